package core

// This file lists models. A blocking clause rules out each model that has been found, and every such clause slows
// the search for the next. So an Enumeration divides the space into cubes, and only the blocking clauses of the current
// cube are active. A cube that has gathered many is split in two, on the variable that parts its models most evenly.
// That takes spare variables, which Models cannot have since its caller goes on with the solver.

import (
	"context"
	"errors"
	"iter"
	"slices"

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
		over, err := s.projection(over)
		for clause := []Lit(nil); err == nil; err = s.AddClause(clause...) {
			var status Status
			var model Model
			if status, err = s.Solve(ctx, assumptions...); status != Satisfiable {
				break
			}
			if model, err = s.Model(); err != nil || !yield(model, nil) {
				break
			}
			clause = appendNegated(clause[:0], assumptions)
			for _, l := range over {
				clause = append(clause, falseOne(l, model.Value(l)))
			}
		}
		if err != nil {
			yield(Model{}, err)
		}
	}
}

func appendNegated(clause, lits []Lit) []Lit {
	for _, l := range lits {
		clause = append(clause, -l)
	}
	return clause
}

// falseOne returns whichever is false of a literal and its negation.
func falseOne(l Lit, isTrue bool) Lit {
	if isTrue {
		return -l
	}
	return l
}

// AllModels yields the models of an [Enumeration], which leaves the solver of no further use.
// After an error it yields no more.
func (s *Solver) AllModels(ctx context.Context, over iter.Seq[Lit], vars int) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		e, err := s.Enumerate(over, vars)
		for err == nil {
			var model Model
			var found bool
			if model, found, err = e.Next(ctx); !found || !yield(model, nil) {
				break
			}
		}
		if err != nil {
			yield(Model{}, err)
		}
	}
}

// Enumeration lists one model for each way to set some variables that agrees with the clauses. Unlike
// Solver.Models it does not slow down or grow as the models add up, and a variable that no constraint
// names costs no search.
type Enumeration struct {
	solver *Solver
	named  []Lit // the variables that tell models apart, and that a constraint names
	unused []Lit // the others, ascending; each of them doubles the models without a search
	vars   int   // the highest variable that is the caller's
	spare  Lit   // the highest variable that is taken

	cubes []cube // that may have more models; the last is the current one
	last  Model  // that Next has returned, if its unused variables have more values to take

	clause []Lit  // scratch space
	bits   []byte // likewise
}

// cube is a part of the space of assignments.
type cube struct {
	lits  []Lit // the literals that are true in it
	open  []int // the other variables that tell models apart, as indexes of Enumeration.named
	found []row // its models so far

	// These are set when the cube becomes the current one.
	guard       []Lit // its blocking clauses hold only while all of these are true
	assumptions []Lit
	blocked     map[row]bool // the first so many of found
}

// row has a bit for each variable of Enumeration.named, which is its value in one model.
type row string

func (r row) isTrue(i int) bool { return r[i/8]>>(i%8)&1 != 0 }

// Enumerate turns the solver over to listing the models that differ on the given variables. The solver
// then takes no more clauses and no Solve, since the enumeration takes spare variables for itself:
// those above vars, the given ones and all that have been named.
func (s *Solver) Enumerate(over iter.Seq[Lit], vars int) (*Enumeration, error) {
	if err := s.enterWith(nil); err != nil {
		return nil, err
	}
	defer s.leave()
	switch {
	case s.opts.OneShot:
		return nil, errors.New("a OneShot solver makes a single call, and so cannot list models")
	case s.opts.proves():
		return nil, errors.New("a proof cannot show that a list of models is complete; go without the proof")
	}
	e := &Enumeration{solver: s, vars: min(max(vars, 0), dimacs.MaxVar), cubes: make([]cube, 1)}
	named := s.workers.Load().UserVars()
	if slices.Sort(named); len(named) > 0 {
		e.vars = max(e.vars, named[len(named)-1].Var())
	}
	for l := range over {
		if err := checkLits([]Lit{l}); err != nil {
			return nil, err
		}
		v := Lit(l.Var())
		if _, ok := slices.BinarySearch(named, v); ok {
			e.cubes[0].open, e.named = append(e.cubes[0].open, len(e.named)), append(e.named, v)
		} else if len(e.unused) < mostUnused && !slices.Contains(e.unused, v) {
			e.unused = append(e.unused, v)
		}
		e.vars = max(e.vars, l.Var())
	}
	slices.Sort(e.unused)
	e.spare, e.bits = Lit(e.vars), make([]byte, (len(e.named)+7)/8)
	s.listing, s.status = true, Unknown
	return e, nil
}

// Next returns another model, or false if there is none or there is an error. The errors are
// those of Solve, and after one the next call goes on where this one has stopped.
func (e *Enumeration) Next(ctx context.Context) (model Model, found bool, err error) {
	if ctx == nil {
		return Model{}, false, errNoContext
	}
	if err := e.solver.enter(); err != nil {
		return Model{}, false, err
	}
	defer e.solver.leave()
	if e.last.count+1 < 1<<len(e.last.unused) {
		if err := ctx.Err(); err != nil {
			return Model{}, false, err
		}
		e.last.count++
		return e.last, true, nil
	}
	for len(e.cubes) > 0 && !found && err == nil {
		found, err = e.search(ctx, &e.cubes[len(e.cubes)-1])
	}
	if !found {
		return Model{}, false, err
	}
	return e.last, true, nil
}

// search leaves another model of the current cube in e.last, or else replaces that cube by its halves or by nothing.
func (e *Enumeration) search(ctx context.Context, c *cube) (found bool, err error) {
	if len(c.found) == mostActive {
		return false, e.replace(c, c.split(e.named)...)
	}
	if c.blocked == nil {
		e.begin(c)
	}
	for _, r := range c.found[len(c.blocked):] {
		if err := e.block(c, r); err != nil {
			return false, err
		}
	}
	answer, err := e.solver.workers.Load().Solve(ctx, c.assumptions)
	if err != nil {
		return false, err
	}
	if !answer.Satisfiable {
		return false, e.replace(c)
	}
	clear(e.bits)
	for i, v := range e.named {
		if answer.Model.Value(v) {
			e.bits[i/8] |= 1 << (i % 8)
		}
	}
	// The solver checks a model against the user's clauses and the cube's literals, but not against the blocking clauses.
	if c.blocked[row(e.bits)] {
		return false, errors.New("internal error: a model was found twice; please report this")
	}
	c.found = append(c.found, row(e.bits))
	e.last = Model{values: answer.Model, unused: e.unused}
	e.last.values.Vars = e.vars
	return true, nil
}

// begin gives a cube its guard. With no spare variable left, that is the cube's own literals.
func (e *Enumeration) begin(c *cube) {
	c.guard, c.assumptions, c.blocked = c.lits, c.lits, make(map[row]bool, mostActive)
	if e.spare < dimacs.MaxVar {
		e.spare++
		c.guard, c.assumptions = []Lit{e.spare}, append(slices.Clip(c.lits), e.spare)
	}
}

// block adds the clause that a literal of the guard is false, or an open variable differs from its value.
func (e *Enumeration) block(c *cube, r row) error {
	e.clause = appendNegated(e.clause[:0], c.guard)
	for _, i := range c.open {
		e.clause = append(e.clause, falseOne(e.named[i], r.isTrue(i)))
	}
	err := e.solver.workers.Load().AddTemporary(e.clause)
	if err == nil {
		c.blocked[r] = true
	}
	return err
}

// replace ends the current cube, and satisfies its blocking clauses for good. A cube whose own
// literals are its guard keeps those clauses if it has halves, which must still be searched.
func (e *Enumeration) replace(c *cube, halves ...cube) error {
	if hasSpare := len(c.assumptions) > len(c.lits); hasSpare || len(halves) == 0 {
		if err := e.solver.workers.Load().AddTemporary(appendNegated(nil, c.guard)); err != nil {
			return err
		}
	}
	e.cubes = append(e.cubes[:len(e.cubes)-1], halves...)
	return nil
}

// split divides the cube's models between two halves. Each half gets some, since no two models are equal.
func (c *cube) split(named []Lit) []cube {
	best, bestSide := 0, 0
	for at, i := range c.open {
		trues := 0
		for _, r := range c.found {
			if r.isTrue(i) {
				trues++
			}
		}
		if side := min(trues, len(c.found)-trues); side > bestSide {
			best, bestSide = at, side
		}
	}
	i, open := c.open[best], slices.Concat(c.open[:best], c.open[best+1:])
	halves := []cube{{lits: append(slices.Clip(c.lits), named[i]), open: open}, {lits: append(slices.Clip(c.lits), -named[i]), open: open}}
	for _, r := range c.found {
		half := &halves[1]
		if r.isTrue(i) {
			half = &halves[0]
		}
		half.found = append(half.found, r)
	}
	return halves
}
