package formula

import (
	"iter"
	"reflect"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

// Between the saves come simplifications, and further clauses that restore variables and
// rule models out.
func TestExactlyTheModelsOfASavedFormulaExtend(t *testing.T) {
	extended, refused := 0, 0
	for seed := range uint64(150) {
		given := gen.GateSoup(seed, 10, 5).Formula()
		f, simplifier := New(nil), newSimplifier()
		for clause := range given.All() {
			f.Add(clause)
		}
		first := f.Save()
		var (
			saves    []*Saved
			formulas []*dimacs.Formula
		)
		for round := 0; round < 3 && !f.Refuted() && len(first.owners) > 3; round++ {
			saves, formulas = append(saves, f.Save()), append(formulas, workers(f, nil))
			if round == 1 {
				var further cnf.Clauses
				further.Add(cnf.Lit(2+seed%2), cnf.Lit(4+seed%4))
				f.Constrain(first, &further, true)
			}
			if !f.Refuted() {
				simplifyOnce(f, simplifier)
			}
		}
		for i, saved := range saves {
			values := make([]cnf.Lit, len(saved.owners)-1)
			for bits := range min(1<<len(values), 1<<10) {
				for v := range values {
					values[v] = cnf.Var(v+1).Pos() | cnf.Lit(bits>>v&1)
				}
				isModel := gen.Satisfies(formulas[i], func(l dimacs.Lit) bool { return dimacsOf(values[l.Var()-1]) == l })
				m, err := saved.Extend(values)
				switch {
				case isModel && err != nil, err == nil && !gen.Satisfies(given, m.Value):
					t.Fatalf("seed %d, save %d: %v is a model: %v; the check says %v", seed, i, values, isModel, err)
				case err != nil:
					refused++
				case i > 0:
					extended++
				}
			}
		}
	}
	if extended < 50 || refused < 50 {
		t.Errorf("only %d models of simplified formulas were extended, and %d assignments refused", extended, refused)
	}
}

// Later additions and simplifications move or release each of the formula's arrays.
func TestSavedOutlivesChangesToTheFormula(t *testing.T) {
	contents := func(s *Saved) (all [5]lits) {
		for clause := range s.Clauses.All() {
			for _, l := range clause {
				all[0] = append(all[0], s.Names.Lit(l))
			}
		}
		for i, list := range []iter.Seq[lits]{s.GivenClauses(), s.GivenXORs(), s.Witnesses} {
			for clause := range list {
				all[1+i] = append(append(all[1+i], clause...), 0)
			}
		}
		all[4] = slices.Clone(s.Names)
		return all
	}
	var (
		f, simplifier = New(nil), newSimplifier()
		saves         []*Saved
		want          [][5]lits
	)
	for round := range dimacs.Lit(6) {
		for clause := range gen.KSAT(uint64(round), 200<<round, 200<<round, 3).Formula().All() {
			// Each round has variables of its own, so that most removed ones stay removed.
			var shifted lits
			for _, l := range clause {
				shifted = append(shifted, signed(dimacs.Lit(l.Var())+10_000*round, l > 0))
			}
			f.Add(shifted)
		}
		f.AddXOR(lits{1 + round, 10 + round, 20 + round})
		f.EncodeXORs(false, 0, func() bool { return false })
		saves = append(saves, f.Save())
		want = append(want, contents(saves[round]))
		if simplifyOnce(f, simplifier); f.Refuted() {
			t.Fatalf("round %d refutes the formula", round)
		}
	}
	for i, saved := range saves {
		if got := contents(saved); !reflect.DeepEqual(got, want[i]) || i > 0 && len(got[3]) == 0 {
			t.Errorf("save %d has changed, or has no removed variable", i)
		}
	}
}

func TestSavedRefusesAModelThatBreaksAnXOR(t *testing.T) {
	f := New(nil)
	f.AddXOR(lits{1, -2, 3})
	f.EncodeXORs(false, 0, func() bool { return false })
	saved := f.Save()
	for bits := range 8 {
		var values []cnf.Lit
		for v := range 3 {
			values = append(values, cnf.Var(v+1).Pos()|cnf.Lit(bits>>v&1))
		}
		m, err := saved.Extend(values)
		if odd := m.Value(1) != m.Value(-2) != m.Value(3); odd != (err == nil) {
			t.Errorf("%v: the check says %v", values, err)
		}
	}
}
