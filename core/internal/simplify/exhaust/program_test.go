package exhaust

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

func TestFindReturnsTheLowestPattern(t *testing.T) {
	var outcomes [2]int
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 0))
		inputs := 1 + rng.IntN(blockInputs+3)
		// Each signal has its truth table beside it, worked out one pattern at a time.
		p, signals, tables := New(inputs), []cnf.Lit{cnf.False}, [][]bool{make([]bool, 1<<inputs)}
		define := func(signal cnf.Lit, value func(pattern int) bool) {
			table := make([]bool, 1<<inputs)
			for i := range table {
				table[i] = value(i)
			}
			signals, tables = append(signals, signal), append(tables, table)
		}
		for v := range inputs {
			define(cnf.Var(1+v).Pos(), func(i int) bool { return i>>v&1 == 1 })
		}
		for range 1 + rng.IntN(30) {
			a, b := rng.IntN(len(signals)), len(signals)-1-rng.IntN(2)
			switch rng.IntN(4) {
			case 0:
				define(signals[a].Not(), func(i int) bool { return !tables[a][i] })
			case 1:
				define(p.Xor(signals[a], signals[b]), func(i int) bool { return tables[a][i] != tables[b][i] })
			default:
				define(p.And(signals[a], signals[b]), func(i int) bool { return tables[a][i] && tables[b][i] })
			}
		}
		want := slices.Index(tables[len(tables)-1], true)
		got, found := p.Find(signals[len(signals)-1], new(budget.Budget))
		if found != (want >= 0) || found && int(got) != want {
			t.Fatalf("seed %d: found is %v, at pattern %d; want %d", seed, found, got, want)
		}
		outcomes[min(want+1, 1)]++
	}
	if min(outcomes[0], outcomes[1]) < 10 {
		t.Errorf("the outcomes %v are too one-sided", outcomes)
	}
}

func TestVectorCodeAgreesWithGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	memory := make([]block, 8)
	for range 100 {
		for i := range memory {
			for w := range memory[i] {
				memory[i][w] = rng.Uint64()
			}
		}
		steps := make([]step, rng.IntN(8))
		for i := range steps {
			steps[i] = step{operation(rng.IntN(4)), rng.Uint32N(8), rng.Uint32N(8), rng.Uint32N(8)}
		}
		want := slices.Clone(memory)
		runPortably(steps, want)
		if run(steps, memory); !slices.Equal(memory, want) {
			t.Fatalf("the steps %v give other blocks", steps)
		}
	}
}
