package cubes

import (
	"cmp"
	"io"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// The differential tester checks the answers and the proofs.
func TestAWholeTreeInAnyOrderLeavesNoSearchForTheRest(t *testing.T) {
	const splits = 8
	solver, err := core.New(core.Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = solver.Close() }()
	for _, clause := range gen.KSAT(1, 130, 650, 3).Clauses() {
		if err := solver.AddClause(clause...); err != nil {
			t.Fatal(err)
		}
	}
	c := Conquest{Solver: solver}
	for _, signs := range gen.Rand(1).Perm(1 << splits) {
		var cube []core.Lit
		for v := range splits {
			cube = append(cube, core.Lit((v+1)*(1-2*(signs>>v&1))))
		}
		if err := c.Take(t.Context(), cube); err != nil {
			t.Fatal(err)
		}
	}
	if c.Refuted != 1<<splits || c.Status() != core.Unknown {
		t.Fatalf("%d cubes are refuted, and the status is %v", c.Refuted, c.Status())
	}
	before := solver.Stats().Conflicts
	if status, err := c.SolveRest(t.Context()); status != core.Unsatisfiable || solver.Stats().Conflicts != before {
		t.Errorf("the rest is %v (%v) after %d conflicts", status, err, solver.Stats().Conflicts-before)
	}
}

func TestALaterClauseBreaksTheModelOfACube(t *testing.T) {
	solver, err := core.New(core.Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = solver.Close() }()
	c := Conquest{Solver: solver}
	err = c.TakeAll(t.Context(), func() ([]core.Lit, error) {
		if c.Cubes == 0 {
			return []core.Lit{1}, solver.AddClause(1)
		}
		return nil, cmp.Or(solver.AddClause(-1), io.EOF)
	})
	if status, last := c.SolveRest(t.Context()); err != nil || c.Satisfied != 1 || status != core.Unsatisfiable {
		t.Errorf("cube %d had a model (%v), and the formula is %v (%v)", c.Satisfied, err, status, last)
	}
}
