package gen

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/require"
)

func TestModelsAreExactlyTheSatisfyingAssignments(t *testing.T) {
	for seed := range uint64(300) {
		vars := 1 + int(seed%10)
		f := NearTrivial(seed, vars, int(seed%7)).Formula()
		assumption := signed(Lit(1+int(seed/10)%vars), seed%3 == 0)
		var want []Assignment
		for a := range Assignment(1) << vars {
			if a.Value(assumption) && Satisfies(f, a.Value) {
				want = append(want, a)
			}
		}
		if got := slices.Collect(Models(f, assumption)); !slices.Equal(got, want) {
			t.Fatalf("seed %d: models %v, want %v", seed, got, want)
		}
		if got := BruteForce(f, assumption); got != (len(want) > 0) {
			t.Fatalf("seed %d: BruteForce is %v with %d models", seed, got, len(want))
		}
	}
}

func TestGatesComputeTheirFunctions(t *testing.T) {
	functions := map[gateKind]func(x, y, z bool) bool{
		and2: func(x, y, _ bool) bool { return x && y },
		and3: func(x, y, z bool) bool { return x && y && z },
		xor:  func(x, y, _ bool) bool { return x != y },
		ite:  func(x, y, z bool) bool { return x && y || !x && z },
	}
	for kind := range gateKinds {
		var direct, ofAnds Lit
		f := Recipe(func(b *Builder) {
			b.Vars(3)
			direct, ofAnds = b.gate(kind, 1, 2, 3), b.gateOfAnds(kind, 1, 2, 3)
		}).Formula()
		models := slices.Collect(Models(f))
		if len(models) != 8 {
			t.Errorf("gate %d: %d models for 8 inputs", kind, len(models))
		}
		for _, a := range models {
			if want := functions[kind](a.Value(1), a.Value(2), a.Value(3)); a.Value(direct) != want || a.Value(ofAnds) != want {
				t.Errorf("gate %d is wrong in %b", kind, a)
			}
		}
	}
}

func TestKnownAnswers(t *testing.T) {
	cadical := require.Tool(t, "cadical", "cadical")
	expect := func(name string, r Recipe, satisfiable bool) {
		t.Helper()
		var text bytes.Buffer
		if err := r.Write(&text); err != nil {
			t.Fatal(err)
		}
		cmd := exec.Command(cadical, "-q", "-n")
		cmd.Stdin = &text
		want := map[bool]int{true: 10, false: 20}[satisfiable]
		var exit *exec.ExitError
		if out, err := cmd.CombinedOutput(); !errors.As(err, &exit) || exit.ExitCode() != want {
			t.Errorf("%s: cadical ends with %v, want status %d\n%s", name, err, want, out)
		}
	}
	for _, yes := range []bool{false, true} {
		for seed := range uint64(4) {
			n := int(seed)
			expect("parity", ParityChains(seed, 1+4*n, yes), yes)
			expect("unrolled", Unrolled(seed, 4+3*n, 5, yes), yes)
			expect("aliased", Aliased(seed, 1+n, ParityChains(seed, 5, yes)), yes)
			expect("miter", Shuffled(seed, Miter(2+n/2, 2+n, yes)), yes)
		}
	}
	for n := 1; n <= 4; n++ {
		expect("pigeonhole", Pigeonhole(n, n), true)
		expect("pigeonhole", Pigeonhole(n, n-1), false)
		expect("planning", Planning(4, n, 7-n), true)
		expect("planning", Planning(4, n, 6-n), false)
		expect("circuit miter", CircuitMiter(uint64(n), 6, 10*n, 0), false)
	}
	for _, known := range [][3]int{{3, 3, 9}, {3, 5, 22}, {4, 4, 35}} { // van der Waerden numbers
		expect("waerden", Waerden(known[0], known[1], known[2]-1), true)
		expect("waerden", Waerden(known[0], known[1], known[2]), false)
	}
	for seed := range uint64(4) {
		expect("planted colouring", PlantedColouring(seed, 30, 300, 3), true)
		expect("edge matching", EdgeMatching(seed, 1+int(seed), 5), true)
		expect("preimage", Preimage(seed, 3, 9, 12), true)
	}
	// Sixteen triples are primitive up to 100, and their multiples make 52.
	if clauses := len(Pythagorean(100).Clauses()); clauses != 2*52 {
		t.Errorf("the Pythagorean triples up to 100 have %d clauses", clauses)
	}
	expect("faulty circuit miter", CircuitMiter(1, 8, 20, 20), true)
	for product := range uint64(70) {
		composite := false
		for x := uint64(2); x < 8; x++ {
			composite = composite || product%x == 0 && product/x >= 2 && product/x < 8
		}
		expect(fmt.Sprint("factor ", product), Factor(3, product), composite)
	}
}

func TestRandomFamiliesFollowTheSeedAndHaveBothAnswers(t *testing.T) {
	for name, family := range map[string]func(uint64) Recipe{
		"ksat":     func(seed uint64) Recipe { return KSAT(seed, 12, 56, 3) },
		"bounds":   func(seed uint64) Recipe { return Bounds(seed, 4, 3, 30) },
		"xor":      func(seed uint64) Recipe { return XORSystem(seed, 10, 10, 3) },
		"matching": func(seed uint64) Recipe { return Matching(seed, 6, 6, 2) },
		"circuit":  func(seed uint64) Recipe { return Circuit(seed, 4, 10) },
		"soup":     func(seed uint64) Recipe { return GateSoup(seed, 12, 16) },
		"trivial":  func(seed uint64) Recipe { return NearTrivial(seed, 4, 8) },
	} {
		satisfiable := 0
		for seed := range uint64(100) {
			r := family(seed)
			var text bytes.Buffer
			if err := r.Write(&text); err != nil {
				t.Fatal(err)
			}
			f, err := dimacs.Read(&text, name, dimacs.Options{Strict: true})
			if err != nil {
				t.Fatal(err)
			}
			if !slices.EqualFunc(slices.Collect(f.All()), r.Clauses(), slices.Equal) {
				t.Fatalf("%s, seed %d: two runs differ", name, seed)
			}
			if BruteForce(f) {
				satisfiable++
			}
		}
		if satisfiable < 15 || satisfiable > 85 {
			t.Errorf("%s: %d of 100 are satisfiable", name, satisfiable)
		}
	}
}
