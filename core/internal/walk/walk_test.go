package walk

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

// run walks from all false for so many ticks.
func run(f *dimacs.Formula, seed, budget uint64) (w *Walker, best []bool, fewest int) {
	w = New(f.Vars)
	for clause := range f.All() {
		var lits []cnf.Lit
		for _, l := range clause {
			lits = append(lits, cnf.Var(l.Var()).Pos()|cnf.Lit(uint32(l)>>31))
		}
		w.Add(lits)
	}
	best, spent := make([]bool, f.Vars+1), uint64(0)
	return w, best, w.Run(Method(seed%2), best, gen.Rand(seed), func(ticks uint64) bool {
		spent += ticks
		return spent < budget
	})
}

func falseClauses(f *dimacs.Formula, values []bool) (n int) {
	for clause := range f.All() {
		if !slices.ContainsFunc(clause, func(l dimacs.Lit) bool { return values[l.Var()] == (l > 0) }) {
			n++
		}
	}
	return n
}

func TestWalkFindsModelsOfLooseFormulas(t *testing.T) {
	for seed := range uint64(10) {
		f := gen.KSAT(seed, 500, 1800, 3).Formula()
		if _, best, fewest := run(f, seed, 1e7); fewest != 0 || falseClauses(f, best) != 0 {
			t.Errorf("seed %d: %d false clauses claimed, %d found", seed, fewest, falseClauses(f, best))
		}
	}
}

func TestWalkReturnsItsBestAssignment(t *testing.T) {
	for seed := range uint64(30) {
		f := gen.KSAT(seed, 40, 400, 2+int(seed%3)).Formula()
		last := falseClauses(f, make([]bool, f.Vars+1))
		for _, budget := range []uint64{0, 2000, 20_000, 100_000} {
			_, best, fewest := run(f, seed, budget)
			if found := falseClauses(f, best); fewest != found || fewest > last {
				t.Fatalf("seed %d, %d ticks: %d false clauses claimed, %d found, %d in a shorter walk", seed, budget, fewest, found, last)
			}
			last = fewest
		}
	}
}

func TestPromisingTellsFormulasThatSuitLocalSearch(t *testing.T) {
	for seed := range uint64(10) {
		for clauses, want := range map[int]bool{2200: true, 10_000: false} {
			f := gen.KSAT(seed, 500, clauses, 3).Formula()
			if w, _, fewest := run(f, seed, 1e6); w.Promising() != want {
				t.Errorf("seed %d, %d clauses, %d false at best: Promising is not %v", seed, clauses, fewest, want)
			}
		}
	}
}
