package core

// This file lists models. A blocking clause rules out each model that has been found, and every such clause slows
// the search for the next. So AllModels divides the space into cubes, and only the blocking clauses of the current
// cube are active. A cube that has gathered many is split in two, on the variable that parts its models most evenly.
// That takes spare variables, which Models cannot have since its caller goes on with the solver: it has one cube.

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/trigsat/trigsat/core/dimacs"
)

const (
	// mostActive is the number of models at which a cube is split.
	mostActive = 256
	// mostUnused is how many unused variables vary. The others stay false, since no run can list that many models.
	mostUnused = 63
)

// Models yields one model for each way to set the given variables that agrees
// with the clauses and the assumptions. With no variables given, it takes all
// that have been named. After an error it yields no more.
//
// Each model is ruled out, before the next is sought, by a clause that stays
// in the solver. That clause has no effect unless the assumptions all hold, so
// assume a spare variable to keep the solver fit for other questions.
func (s *Solver) Models(ctx context.Context, over []Lit, assumptions ...Lit) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		e := enumeration{solver: s, yield: yield}
		open, err := s.projection(over)
		if err == nil {
			err = e.list(ctx, &cube{open: open, guard: assumptions}, math.MaxInt)
		}
		e.end(err)
	}
}

// AllModels yields one model for each way to set the given variables that agrees with the clauses. Unlike
// Models it does not slow down as the models add up, and a variable that no constraint names costs no search.
// It takes spare variables for itself, above vars, the given ones and all that have been named, and
// leaves the solver of no further use. After an error it yields no more.
func (s *Solver) AllModels(ctx context.Context, over iter.Seq[Lit], vars int) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		e := enumeration{solver: s, yield: yield, spare: Lit(min(max(vars, 0), dimacs.MaxVar))}
		e.end(e.searchAll(ctx, over))
	}
}

// errBreak says that the caller has left its loop over the models.
var errBreak = errors.New("no more models are wanted")

type enumeration struct {
	solver *Solver
	yield  func(Model, error) bool
	unused []Lit // ascending; each of these variables doubles the models without a search
	spare  Lit   // the highest variable that is taken
	clause []Lit // scratch space of block
}

// cube is a part of the space of assignments.
type cube struct {
	lits  []Lit            // the literals that are true in it
	open  []Lit            // the other variables that tell models apart
	guard []Lit            // the cube's blocking clauses hold only while all of these are true
	found []*bitset.BitSet // the values of open in the first mostActive models
}

func (e *enumeration) end(err error) {
	if err != nil && !errors.Is(err, errBreak) {
		e.yield(Model{}, err)
	}
}

// list yields and blocks further models of a cube, until there is none or the cube has had the most.
func (e *enumeration) list(ctx context.Context, c *cube, most int) error {
	assumptions := slices.Concat(c.lits, c.guard)
	for range most - len(c.found) {
		if status, err := e.solver.Solve(ctx, assumptions...); status != Satisfiable {
			return err
		}
		model, err := e.solver.Model()
		if err != nil {
			return err
		}
		values := bitset.New(uint(len(c.open)))
		for i, l := range c.open {
			values.SetTo(uint(i), model.Value(l))
		}
		if len(c.found) < mostActive {
			c.found = append(c.found, values)
		}
		for model.unused = e.unused; model.count < 1<<len(e.unused); model.count++ {
			if model.count > 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if !e.yield(model, nil) {
				return errBreak
			}
		}
		if err := e.block(c.guard, c.open, values); err != nil {
			return err
		}
	}
	return nil
}

// block adds the clause that a literal of the guard is false, or an open variable differs from its value.
func (e *enumeration) block(guard, open []Lit, values *bitset.BitSet) error {
	e.clause = e.clause[:0]
	for _, l := range guard {
		e.clause = append(e.clause, -l)
	}
	for i, l := range open {
		if values.Test(uint(i)) {
			l = -l
		}
		e.clause = append(e.clause, l)
	}
	return e.solver.AddClause(e.clause...)
}

// searchAll sets the unused variables apart, and searches the cube that leaves all others open.
func (e *enumeration) searchAll(ctx context.Context, over iter.Seq[Lit]) error {
	named, err := e.solver.NamedVars()
	if err != nil {
		return err
	}
	if len(named) > 0 {
		e.spare = max(e.spare, named[len(named)-1])
	}
	var whole cube
	for l := range over {
		if err := checkLits([]Lit{l}); err != nil {
			return err
		}
		v := Lit(l.Var())
		if _, ok := slices.BinarySearch(named, v); ok {
			whole.open = append(whole.open, v)
		} else if len(e.unused) < mostUnused && !slices.Contains(e.unused, v) {
			e.unused = append(e.unused, v)
		}
		e.spare = max(e.spare, v)
	}
	slices.Sort(e.unused)
	return e.search(ctx, whole)
}

// search yields the models of a cube that have not been found.
func (e *enumeration) search(ctx context.Context, c cube) error {
	// With no spare variable left, the cube's own literals are its guard.
	c.guard = c.lits
	hasSpare := e.spare < dimacs.MaxVar
	if hasSpare {
		e.spare++
		c.guard = []Lit{e.spare}
	}
	for _, values := range c.found {
		if err := e.block(c.guard, c.open, values); err != nil {
			return err
		}
	}
	err := e.list(ctx, &c, mostActive)
	exhausted := len(c.found) < mostActive
	if err == nil && (hasSpare || exhausted) {
		err = e.block(c.guard, nil, nil) // This satisfies the cube's blocking clauses for good.
	}
	if err != nil || exhausted {
		return err
	}
	halves := c.split()
	if err := e.search(ctx, halves[0]); err != nil {
		return err
	}
	return e.search(ctx, halves[1])
}

// split moves the cube's models to two halves. Each half gets some, since no two models are equal.
func (c *cube) split() [2]cube {
	best, bestSide := 0, 0
	for i := range c.open {
		trues := 0
		for _, values := range c.found {
			if values.Test(uint(i)) {
				trues++
			}
		}
		if side := min(trues, len(c.found)-trues); side > bestSide {
			best, bestSide = i, side
		}
	}
	v, open := c.open[best], slices.Concat(c.open[:best], c.open[best+1:])
	halves := [2]cube{{lits: append(slices.Clip(c.lits), -v), open: open}, {lits: append(slices.Clip(c.lits), v), open: open}}
	for _, values := range c.found {
		half := &halves[0]
		if values.Test(uint(best)) {
			half = &halves[1]
		}
		half.found = append(half.found, values.DeleteAt(uint(best)))
	}
	return halves
}
