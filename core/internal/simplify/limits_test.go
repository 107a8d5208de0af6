package simplify

// Tests of what the techniques leave undone for the size of a proof or for memory.

import (
	"runtime"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

// stepCounter is a Prover that counts what it is given.
type stepCounter struct{ counted, local, localDeleted, vars, localVars int }

func (c *stepCounter) Add([]cnf.Lit)         { c.counted++ }
func (c *stepCounter) Delete([]cnf.Lit)      {}
func (c *stepCounter) AddVar(cnf.Var)        { c.vars++ }
func (c *stepCounter) AddLocal([]cnf.Lit)    { c.local++ }
func (c *stepCounter) DeleteLocal([]cnf.Lit) { c.localDeleted++ }
func (c *stepCounter) LocalVar() cnf.Var     { c.localVars++; return firstLocal + cnf.Var(c.localVars) }

// registerMiter compares two feedback shift registers. One takes its data bit by bit, and
// the other takes all at the start. Each pair of outputs depends on most of the gates.
func registerMiter(width int) problem {
	var p problem
	shift := func(state []cnf.Lit, feedback cnf.Lit) []cnf.Lit {
		next := append(slices.Clone(state[1:]), feedback)
		for i := range width - 1 {
			if i*i%7 < 2 {
				next[i] = p.xor(next[i], feedback)
			}
		}
		return next
	}
	serial, data := p.inputs(width), p.inputs(width)
	parallel := make([]cnf.Lit, width)
	for i := range width {
		parallel[i] = p.xor(serial[i], data[i])
	}
	for i := range width {
		serial, parallel = shift(serial, p.xor(serial[0], data[i])), shift(parallel, parallel[0])
	}
	var differences clause
	for i := range width {
		differences = append(differences, p.xor(serial[i], parallel[i]))
	}
	p.add(differences...)
	return p
}

func TestRepetitiveSumsWaitForTheSearch(t *testing.T) {
	p := registerMiter(20)
	run := func(searchTicks uint64, proof Prover) *Result {
		return New(only(t, "gauss")).Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true, SearchTicks: searchTicks, Proof: proof})
	}
	if !run(0, nil).Unsat {
		t.Error("not refuted without a proof")
	}
	var none, some, all stepCounter
	if run(0, &none).Unsat || none.local > 20_000 {
		t.Errorf("%d steps before any search", none.local)
	}
	if run(2e7, &some).Unsat || some.local <= none.local || some.local > 120_000 {
		t.Errorf("%d steps after some search", some.local)
	}
	if !run(1e10, &all).Unsat || all.local < 2*some.local {
		t.Errorf("%d steps after a long search", all.local)
	}
	if left := all.local - all.localDeleted; all.vars > 0 || left > all.local/50 || all.counted > all.local/100 {
		t.Errorf("the proof takes memory: %+v", all)
	}
}

func TestSumsThatShareNoConstraintAreProvedAtOnce(t *testing.T) {
	p := fromRecipe(gen.ParityMiter(1, 400, 3, gen.XORGate, false))
	var proof stepCounter
	in := Input{Vars: p.vars, Clauses: p.flat(), AddVars: true, Searchers: 1, Proof: &proof}
	if !New(knob.Defaults[Options]()).Run(in).Unsat || proof.local < 500_000 {
		t.Errorf("not refuted, or too small a case: %+v", proof)
	}
}

func TestLongRefutationsArePostponedOnce(t *testing.T) {
	for name, c := range map[string]struct {
		recipe gen.Recipe
		long   bool
	}{
		"short chains": {gen.ParityChains(1, 100, false), false},
		"long chains":  {gen.ParityChains(1, 1500, false), true},
		"few pigeons":  {gen.Pigeonhole(21, 20), false},
		"many pigeons": {gen.Pigeonhole(66, 65), true},
	} {
		var proof stepCounter
		p, s := fromRecipe(c.recipe), New(knob.Defaults[Options]())
		in, searched := Input{Vars: p.vars, Clauses: p.flat(), AddVars: true, Searchers: 1, Proof: &proof}, 0
		for res := s.Run(in); !res.Unsat; res = s.Run(in) {
			if !res.Postponed || !res.Unchanged || proof.local > 0 {
				t.Fatalf("%s: the run goes on after %d ticks, with %d steps", name, searched, proof.local)
			}
			in.SearchTicks = 100_000
			searched += int(in.SearchTicks)
		}
		if c.long && (searched < proof.local || searched > 10*proof.local) || !c.long && searched > 0 {
			t.Errorf("%s: a proof of %d steps has waited for %d ticks", name, proof.local, searched)
		}
		if proof.vars > 0 || proof.counted > 100 {
			t.Errorf("%s: the proof takes memory: %+v", name, proof)
		}
	}
}

func TestGaussStaysWithinItsMemory(t *testing.T) {
	p := fromRecipe(gen.CutXORSystem(1, 300, 280, 3, 3, true))
	for memory, solved := range map[int64]bool{0: true, 1 << 28: true, 1 << 10: false} {
		res := New(only(t, "gauss")).Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true, Memory: memory})
		if res.Unsat || (res.Vars == 0) != solved {
			t.Errorf("within %d bytes: %d variables are left", memory, res.Vars)
		}
	}
}

// Vivification moves its watches from list to list, and the array of the lists grows with that.
func TestTechniqueEndsWhenItsArraysOutgrowTheMemory(t *testing.T) {
	p := fromRecipe(gen.CutXORSystem(1, 200, 100, 50, 4, true))
	allocated := func(memory int64) uint64 {
		s := New(only(t, "vivify-irredundant"))
		s.state.History.Runs = 1
		in := Input{Vars: p.vars, Clauses: p.flat(), SearchTicks: 1e8, Memory: memory}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s.Run(in)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if free, tight := allocated(0), allocated(1); 3*tight > 2*free {
		t.Errorf("%d bytes with no limit, and %d with no spare memory", free, tight)
	}
}

func TestRepeatedClausesGo(t *testing.T) {
	for _, c := range []struct{ size, copies int }{{2, 5000}, {3, 3}, {3, 60}, {3, 1500}, {5, 5000}, {1200, 3}} {
		var p problem
		rng, lits := gen.Rand(1), p.inputs(c.size+2)
		for range c.copies {
			// Three different clauses, of which none subsumes or strengthens another.
			for _, base := range []clause{lits[:c.size], lits[1 : c.size+1], lits[2:]} {
				base = slices.Clone(base)
				rng.Shuffle(len(base), func(i, j int) { base[i], base[j] = base[j], base[i] })
				p.add(base...)
			}
		}
		var steps recorder
		in := Input{Vars: p.vars, Clauses: p.flat(), Proof: &steps}
		res := New(only(t, "subsume")).Run(in)
		if res.Clauses.Len() != 3 || len(steps) != 3*(c.copies-1) {
			t.Errorf("%+v: %d clauses are left after %d steps", c, res.Clauses.Len(), len(steps))
		}
	}
}
