package core_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// Decisions that follow a model meet no conflict, so they end in that model.
func TestPhasesLeadToTheModelThatTheyName(t *testing.T) {
	for seed := range uint64(20) {
		f := gen.KSAT(seed, 12, 25, 3).Formula()
		s := load(t, core.Options{Workers: 1, Knobs: alwaysSimplified}, f)
		if solve(t, s) != core.Satisfiable {
			continue
		}
		for want := range gen.Models(f) {
			var lits []core.Lit
			for v := core.Lit(1); v <= 12; v++ {
				if want.Value(v) {
					lits = append(lits, v)
				} else {
					lits = append(lits, -v)
				}
			}
			if err := s.SetPhases(lits...); err != nil {
				t.Fatal(err)
			}
			if got := wantModel(t, s, f); slices.ContainsFunc(lits, func(l core.Lit) bool { return !got.Value(l) }) {
				t.Fatalf("seed %d: got %v, want %v", seed, trueLits(got), lits)
			}
		}
	}
}

func TestPhasesRuleOutNoModel(t *testing.T) {
	f := formulaOf([]core.Lit{1, 2}, []core.Lit{-1, 3}, []core.Lit{-2, 3})
	s := load(t, core.Options{Workers: 2}, f)
	if err := s.SetPhases(-1, -2, -3); err != nil {
		t.Fatal(err)
	}
	wantModel(t, s, f)
	if err := s.SetPhases(1, 0); !errors.Is(err, core.ErrLiteral) {
		t.Errorf("a phase of 0: got %v", err)
	}
}

func TestConflictLimitChangesBetweenCalls(t *testing.T) {
	s := load(t, core.Options{Workers: 1}, refutable())
	if err := s.SetConflicts(10); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Solve(patient(t)); !errors.Is(err, core.ErrConflicts) || s.Stats().Conflicts > 20 {
		t.Fatalf("got %v after %d conflicts", err, s.Stats().Conflicts)
	}
	if err := s.SetConflicts(0); err != nil {
		t.Fatal(err)
	}
	wantFailed(t, s, nil)
}

func TestAddClausesAddsAllOrNone(t *testing.T) {
	f := formulaOf()
	s := load(t, core.Options{Workers: 1}, f)
	for _, bad := range [][]core.Lit{{1, 0, -1, 0, 2}, {1, 0, -1, 0, -1 << 31, 0}} {
		if err := s.AddClauses(bad); !errors.Is(err, core.ErrLiteral) {
			t.Errorf("%v: got %v", bad, err)
		}
	}
	wantModel(t, s, f)
	if err := s.AddClauses([]core.Lit{1, 2, 0, -1, 0}); err != nil {
		t.Fatal(err)
	}
	wantFailed(t, s, []core.Lit{-2}, -2)
	if err := s.AddClauses([]core.Lit{0}); err != nil {
		t.Fatal(err)
	}
	wantFailed(t, s, nil)
}

// The clauses are x or y, for each x of one set and y of another, which factoring would join by a new variable.
// With a false phase for every variable, a model must not have a true variable that it could do without.
func TestPhasesForAllVariablesGiveAMinimalModel(t *testing.T) {
	const vars, side = 60, 7
	for seed := range uint64(20) {
		f, random := formulaOf(), gen.Rand(seed)
		for range 6 {
			order := random.Perm(vars)
			for _, x := range order[:side] {
				for _, y := range order[side : 2*side] {
					f.Add(core.Lit(x+1), core.Lit(y+1))
				}
			}
		}
		s := load(t, core.Options{Workers: 1, Knobs: knobs{"simplify-first": 2, "random-decisions": 1, "lucky": 0}}, formulaOf())
		if seed%2 == 1 {
			wantModel(t, s, formulaOf()) // The phases then come after a simplification.
		}
		for lits := range f.All() {
			if err := s.AddClause(lits...); err != nil {
				t.Fatal(err)
			}
		}
		for v := range core.Lit(vars) {
			if err := s.SetPhases(-v - 1); err != nil {
				t.Fatal(err)
			}
		}
		wantModel(t, s, f) // The first simplification has no time for factoring.
		model := wantModel(t, s, f)
		for _, l := range trueLits(model) {
			without := func(m core.Lit) bool { return model.Value(m) != (m.Var() == l.Var()) }
			if l > 0 && gen.Satisfies(f, without) {
				t.Fatalf("seed %d: the model %v does not need %d", seed, trueLits(model), l)
			}
		}
	}
}
