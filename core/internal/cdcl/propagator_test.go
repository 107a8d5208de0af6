package cdcl

import (
	"iter"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
)

// hider is a Propagator that implies nothing, and completes every model with the same literals.
type hider []lit

func (hider) Propagate([]lit, bool) ([]lit, uint64)   { return nil, 0 }
func (hider) Backtrack(int)                           {}
func (hider) Explain(dst []lit, _ lit) []lit          { return dst }
func (h hider) Complete(func(lit) bool) iter.Seq[lit] { return slices.Values(h) }

func (h hider) Hidden() (vars []variable) {
	for _, l := range h {
		vars = append(vars, l.Var())
	}
	return vars
}

// A member of a cluster may import a unit that follows only with the leader's symmetry clauses.
func TestModelTakesHiddenVariablesFromThePropagatorAlone(t *testing.T) {
	f := new(dimacs.Formula)
	f.Add(1, -2)
	f.Add(-1, 2)
	f.Add(3, 4)
	r := newRig(t, eagerOptions(), 0, f)
	r.prover, r.ledger = nil, nil
	r.post(litsOf(1))
	if r.Search(nil) != Satisfied {
		t.Fatal("there is no model")
	}
	r.Model()
	f.Add(5, -2)
	f.Add(-5, 2)
	clauses := clausesOf(f)
	r.Grow(f.Vars)
	r.UsePropagator(hider(litsOf(-1, -2, -5)))
	r.Load(clauses, 0, never)
	for range 2 {
		answer := r.Search(nil)
		model, unchanged := r.Model()
		broken := func(l lit) bool { return !slices.Contains(model, l) }
		if answer != Satisfied || len(model) != f.Vars || unchanged > 0 || slices.ContainsFunc(litsOf(-1, -2, -5), broken) {
			t.Fatalf("got %v with the model %v, of which %d are unchanged", answer, dimacsOf(model...), unchanged)
		}
	}
}
