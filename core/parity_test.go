package core_test

// These tests are of Gauss-Jordan elimination in the search, and of exactly-one constraints as XORs.

import (
	"errors"
	"maps"
	"math/bits"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// matrixKinds has the knobs for each way in which a matrix treats the variables that link an XOR's pieces.
var matrixKinds = []knobs{{"parity-hide": 0, "parity-inner": 0}, {"parity-hide": 2, "parity-inner": 0}, {"parity-inner": 2}}

func TestDenseXORsAmongClausesTakeFewConflicts(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes tens of thousands of conflicts")
	}
	f := gen.Hashed(1, 70, 140, 47)
	// The XORs leave so few variables free that sweeping could try all their patterns.
	for _, opts := range []core.Options{{Workers: 1, OneShot: true}, {Workers: 1}, {Workers: 8, OneShot: true}} {
		opts.Conflicts, opts.Deterministic, opts.Knobs = 15_000, true, knobs{"solo-conflicts": 0, "fraig": 0}
		if got := solve(t, loadXORs(t, opts, f)); got != core.Unsatisfiable {
			t.Errorf("%+v: got %v", opts, got)
		}
	}
	plain := loadXORs(t, core.Options{Workers: 1, OneShot: true, Conflicts: 15_000, Knobs: knobs{"parity": 0, "fraig": 0}}, f)
	if _, err := plain.Solve(patient(t)); !errors.Is(err, core.ErrConflicts) {
		t.Errorf("the formula is easy without the matrices: %v", err)
	}
}

// The reading of a large formula has to wait for its credit, and so needs a stage to end.
func TestMatricesComeLateToALargeFormula(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes tens of thousands of conflicts")
	}
	f := gen.Hashed(1, 64, 128, 42)
	for v := core.Lit(100); v < 60_000; v++ {
		f.Add(v, -v-1, v+2, -v-3, v+4, -v-5, v+6, -v-7, v+8, -v-9, v+10, -v-11, v+12, -v-13, v+14)
	}
	opts := core.Options{Workers: 1, Conflicts: 100_000, Knobs: knobs{"simplify-repeat": 0, "lucky": 0, "parity-effort": 0.02}}
	s := loadXORs(t, opts, f)
	if got, c := solve(t, s), s.Stats().Counters; got != core.Unsatisfiable || c["search_propagator_conflicts"] == 0 || c["search_propagator_hidden"] > 0 {
		t.Errorf("got %v with %v", got, c)
	}
}

func TestModelsUnderXORsAreListedOnceEach(t *testing.T) {
	const vars = 18
	sums := tally{}
	seeds := uint64(12)
	if testing.Short() {
		seeds = 3
	}
	for seed := range seeds {
		f, over := gen.Hashed(seed, vars, 18, 7), vars-int(seed%2)*6
		want, got := map[gen.Assignment]int{}, map[gen.Assignment]int{}
		for a := range gen.Models(f) {
			if oddOnes(f, a.Value) {
				want[a&(1<<over-1)] = 1
			}
		}
		s := loadXORs(t, core.Options{Workers: 1 + int(seed%2), Knobs: eager(oftenSimplified, quickSimplification, matrixKinds[seed%3])}, f)
		var shown []core.Lit
		for v := range core.Lit(over) {
			shown = append(shown, v+1)
		}
		for model, err := range s.AllModels(t.Context(), slices.Values(shown), vars) {
			if err != nil {
				t.Fatal(err)
			}
			var a gen.Assignment
			for i, v := range shown {
				if model.Value(v) {
					a |= 1 << i
				}
			}
			got[a]++
		}
		if !maps.Equal(got, want) {
			t.Errorf("seed %d: got %d models, want %d, and each once", seed, len(got), len(want))
		}
		sums.add(s.Stats())
	}
	sums.wantSome(t, "search_propagator_hidden", "search_propagator_reasons", "simplify_runs")
}

func TestMatricesThatFindNothingCostLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes tens of thousands of conflicts")
	}
	s := load(t, core.Options{Workers: 1, OneShot: true, Conflicts: 20_000}, withUselessXORs(endless()))
	_, _ = s.Solve(patient(t)) // It ends at the limit.
	stats := s.Stats()
	if c := stats.Counters; c["search_propagator_ticks"] == 0 || 100*(c["search_propagator_ticks"]+c["parity_ticks"]) > 2*stats.Ticks {
		t.Errorf("the search has taken %d ticks for the matrices, and %d for making them, of %d", c["search_propagator_ticks"], c["parity_ticks"], stats.Ticks)
	}
}

// withUselessXORs adds a ring of XORs on 60 variables. Only the sum of all says more than each does.
func withUselessXORs(f *dimacs.Formula) *dimacs.Formula {
	for v := core.Lit(1); v < 60; v += 2 {
		lits := [3]core.Lit{v, v + 1, (v+1)%60 + 1}
		for signs := range uint(8) {
			if clause := lits; bits.OnesCount(signs)%2 == 0 {
				for i := range clause {
					clause[i] *= 1 - 2*core.Lit(signs>>i&1)
				}
				f.Add(clause[:]...)
			}
		}
	}
	return f
}

func TestOddMatchingIsRefutedWithNoSearch(t *testing.T) {
	few := core.Options{Workers: 1, OneShot: true, Conflicts: 10, Knobs: knobs{"symmetry": 0}}
	if got, _ := certify(t, few, gen.PerfectMatching(1, 41, 2).Formula()); got != core.Unsatisfiable {
		t.Errorf("with a proof: got %v", got)
	}
	// The second has too many vertices for a matrix, and the third too many edges at each for the simplifier.
	for _, size := range [][2]int{{61, 3}, {5001, 2}, {101, 6}} {
		if got := solve(t, load(t, few, gen.PerfectMatching(1, size[0], size[1]).Formula())); got != core.Unsatisfiable {
			t.Errorf("%d vertices: got %v", size[0], got)
		}
	}
}

// A matching that lacks one clause may have a model, although it has an odd number of vertices.
func TestMatchingsAgreeWithThePlainSearch(t *testing.T) {
	answers := map[core.Status]int{}
	for seed := range uint64(60) {
		clauses := gen.PerfectMatching(seed, 3+int(seed%9), 2).Clauses()
		if at := gen.Rand(seed).IntN(2 * len(clauses)); at < len(clauses) {
			clauses = slices.Delete(clauses, at, at+1)
		}
		f := gen.Shuffled(seed, gen.Of(clauses)).Formula()
		want, _ := certify(t, core.Options{Workers: 1, Knobs: knobs{"gauss": 0}}, f)
		proved, _ := certify(t, core.Options{Workers: 1, OneShot: true, Knobs: unlucky}, f)
		if got := solve(t, load(t, core.Options{Workers: 1, Knobs: unlucky}, f)); got != want || proved != want {
			t.Fatalf("seed %d: got %v in the search and %v with a proof, want %v", seed, got, proved, want)
		}
		answers[want]++
	}
	if min(answers[core.Satisfiable], answers[core.Unsatisfiable]) < 12 {
		t.Errorf("the answers are one-sided: %v", answers)
	}
}
