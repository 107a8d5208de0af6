// Package enumerate lists a formula's models, in time that grows as their number does.
//
// A clause rules out each model that has been found, and every such clause slows the search for the next.
// So the space is divided into cubes, and only the clauses of the cube in hand are active. One that has
// gathered many is split in two, on the variable that parts its models most evenly.
// Variables that the formula does not name never reach the solver; unused.go counts through their values.
package enumerate

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

// mostActive is the models of a cube at which it is split.
const mostActive = 256

// values has a bit for each variable that tells models apart.
type values []uint64

func (v values) has(i int) bool { return v[i/64]>>(i%64)&1 != 0 }

// cube is a part of the space, with the models in it that have been yielded.
type cube struct {
	lits  []core.Lit
	open  []int // the indices of the other variables
	found []values
}

type enumeration struct {
	solver *core.Solver
	over   []core.Lit
	// active is a spare variable. While it is assumed, the clauses of the cube in hand hold.
	active core.Lit
	clause []core.Lit
}

// solvedModels is Models with a call of the solver for each model.
func solvedModels(ctx context.Context, s *core.Solver, over []core.Lit, vars int) iter.Seq2[core.Model, error] {
	return func(yield func(core.Model, error) bool) {
		e := &enumeration{solver: s, over: over, active: core.Lit(vars)}
		whole := cube{open: make([]int, len(over))}
		for i, v := range over {
			whole.open[i], e.active = i, max(e.active, v)
		}
		for pending := []cube{whole}; len(pending) > 0; {
			last := len(pending) - 1
			halves, goOn, err := e.search(ctx, pending[last], yield)
			if err != nil {
				yield(core.Model{}, err)
			}
			if !goOn {
				return
			}
			pending = append(pending[:last], halves...)
		}
	}
}

// search yields the further models of a cube, until there are no more or it has to be split.
func (e *enumeration) search(ctx context.Context, c cube, yield func(core.Model, error) bool) (halves []cube, goOn bool, err error) {
	// With no spare variable left, the clauses of each cube stay, beside its literals.
	guard := c.lits
	if e.active < dimacs.MaxVar {
		e.active++
		guard = []core.Lit{e.active}
	}
	assumptions := slices.Concat(c.lits, guard)
	for _, v := range c.found {
		if err := e.ruleOut(guard, c, v); err != nil {
			return nil, false, err
		}
	}
	for len(c.found) < mostActive {
		status, err := e.solver.Solve(ctx, assumptions...)
		if status != core.Satisfiable {
			err = cmp.Or(err, e.ruleOut(guard, cube{}, nil))
			return nil, err == nil, err
		}
		model, err := e.solver.Model()
		if err != nil || !yield(model, nil) {
			return nil, false, err
		}
		c.found = append(c.found, e.valuesOf(model))
		if err := e.ruleOut(guard, c, c.found[len(c.found)-1]); err != nil {
			return nil, false, err
		}
	}
	if !slices.Equal(guard, c.lits) {
		err = e.ruleOut(guard, cube{}, nil)
	}
	return e.split(c), err == nil, err
}

func (e *enumeration) valuesOf(model core.Model) values {
	v := make(values, len(e.over)/64+1)
	for i, l := range e.over {
		if model.Value(l) {
			v[i/64] |= 1 << (i % 64)
		}
	}
	return v
}

// ruleOut adds that the guard's literals and the values of a cube's open variables do not all hold.
func (e *enumeration) ruleOut(guard []core.Lit, c cube, v values) error {
	e.clause = e.clause[:0]
	for _, l := range guard {
		e.clause = append(e.clause, -l)
	}
	for _, i := range c.open {
		e.clause = append(e.clause, -e.literal(v, i))
	}
	return e.solver.AddClause(e.clause...)
}

// literal returns the one of a variable that is true.
func (e *enumeration) literal(v values, i int) core.Lit {
	if v.has(i) {
		return e.over[i]
	}
	return -e.over[i]
}

// split returns two halves, each with fewer models, since no two models are equal.
func (e *enumeration) split(c cube) []cube {
	best, bestSide := 0, 0
	for at, i := range c.open {
		trues := 0
		for _, v := range c.found {
			trues += int(v[i/64] >> (i % 64) & 1)
		}
		if side := min(trues, len(c.found)-trues); side > bestSide {
			best, bestSide = at, side
		}
	}
	i, open := c.open[best], slices.Concat(c.open[:best], c.open[best+1:])
	var halves []cube
	for _, l := range []core.Lit{e.over[i], -e.over[i]} {
		found := slices.DeleteFunc(slices.Clone(c.found), func(v values) bool { return e.literal(v, i) != l })
		halves = append(halves, cube{append(slices.Clip(c.lits), l), open, found})
	}
	return halves
}
