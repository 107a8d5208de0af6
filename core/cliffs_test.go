package core_test

// These tests are of easy jobs that must stay easy, whatever their size or the order of their clauses.

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// luckyInOrder returns shuffled clauses that hold in a planted model. If the variables are set true in ascending order,
// then each that is false in that model is forced by earlier ones. Any other order has to search.
func luckyInOrder(vars int) *dimacs.Formula {
	rng := gen.Rand(1)
	planted := lits{1, 2, 3}
	var clauses []lits
	for v := core.Lit(4); int(v) <= vars; v++ {
		if rng.IntN(2) == 0 {
			planted = append(planted, v)
			continue
		}
		clauses = append(clauses, lits{-planted[rng.IntN(len(planted))], -planted[rng.IntN(len(planted))], -v})
		planted = append(planted, -v)
	}
	for len(clauses) < 5*vars {
		clause, holds := make(lits, 3), false
		for i := range clause {
			clause[i] = planted[rng.IntN(vars)]
			if rng.IntN(2) == 0 {
				holds = true
			} else {
				clause[i] = -clause[i]
			}
		}
		if holds {
			clauses = append(clauses, clause)
		}
	}
	rng.Shuffle(len(clauses), func(i, j int) { clauses[i], clauses[j] = clauses[j], clauses[i] })
	return formulaOf(clauses...)
}

func TestLuckyPhasesFollowTheUsersNumbersAndComeBeforeSimplification(t *testing.T) {
	for _, vars := range []int{500, 12_000} { // The second is large enough for a search before its first simplification.
		f := luckyInOrder(vars)
		for _, opts := range []core.Options{{Workers: 1}, {Workers: 1, OneShot: true}, {Workers: 4, OneShot: true}} {
			opts.Conflicts = 1
			s := load(t, opts, f)
			status, err := s.Solve(patient(t))
			if stats := s.Stats(); status != core.Satisfiable || stats.Decisions+stats.Simplifications > 0 {
				t.Errorf("%d variables, %d workers, one shot %v: %v (%v) after %d decisions and %d simplifications",
					vars, opts.Workers, opts.OneShot, status, err, stats.Decisions, stats.Simplifications)
			}
		}
	}
}

func TestRepeatedClausesDoNotSlowLaterCalls(t *testing.T) {
	ticks := func(clause lits, before, calls int) uint64 {
		s := load(t, core.Options{Workers: 1}, formulaOf(slices.Repeat([]lits{clause}, before)...))
		for call := range calls {
			slices.Reverse(clause)
			add(t, s, clause...)
			assumptions := lits{-1, 2, -3}
			if call%2 == 0 {
				slices.Reverse(assumptions) // No level of the last call can be kept.
			}
			if status, err := s.Solve(t.Context(), assumptions...); status != core.Unsatisfiable {
				t.Fatal(status, err)
			}
		}
		return s.Stats().Ticks
	}
	for _, clause := range []lits{{1, -2}, {1, -2, 3}} {
		if few, many := ticks(clause, 200, 200), ticks(clause, 2000, 2000); many > 12*few {
			t.Errorf("%v: %d ticks, and %d with ten times the copies and calls", clause, few, many)
		}
	}
}
