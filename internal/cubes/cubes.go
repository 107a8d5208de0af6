// Package cubes is the conquering half of cube and conquer (Heule, Kullmann, Wieringa
// and Biere, 2011). A cube is a list of literals to assume.
//
// The cubes only guide the search, and nothing is taken on trust from them. Each
// refuted cube is ruled out by a clause, which is also a lemma of the proof. A last
// call without assumptions then solves what the cubes leave uncovered. So the answer
// and the proof are the formula's, whichever cubes come and in whichever order.
package cubes

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/trigsat/trigsat/core"
)

// Solver is the part of core.Solver that a Conquest calls.
type Solver interface {
	AddClause(...core.Lit) error
	Solve(context.Context, ...core.Lit) (core.Status, error)
	Model() (core.Model, error)
	Failed() ([]core.Lit, error)
}

// Conquest takes a solver through a series of cubes. The caller adds the formula's
// clauses to the solver, and may add more between cubes. After the last cube,
// SolveRest gives the formula's answer.
type Conquest struct {
	Solver    Solver
	Proof     io.Writer // the solver's Options.Proof, which may be nil
	TextProof bool      // the solver's Options.TextProof
	Checker   io.Writer // the solver's Options.Checker, which may be nil

	Cubes     int // taken so far
	Refuted   int // the cubes that RuleOut will rule out
	Satisfied int // the number, from 1, of the last cube that had a model

	cover         cover
	unsatisfiable bool // a refutation needed no literal of its cube
}

// Status is what the cubes have shown about the clauses so far. The solver drops its
// model when it gets another clause, and the status is then Unknown again.
func (c *Conquest) Status() core.Status {
	if c.unsatisfiable {
		return core.Unsatisfiable
	}
	if _, err := c.Solver.Model(); err == nil {
		return core.Satisfiable
	}
	return core.Unknown
}

// TakeAll takes the cubes that next returns, up to io.EOF or until the clauses are refuted.
// next may add clauses to the solver. TakeAll reads on after a cube that has a model,
// since a later clause may break that model.
func (c *Conquest) TakeAll(ctx context.Context, next func() ([]core.Lit, error)) error {
	for !c.unsatisfiable {
		cube, err := next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = c.Take(ctx, cube)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Take solves the next cube, unless the status is known. A cube that meets the
// solver's limit on conflicts or memory stays uncovered.
func (c *Conquest) Take(ctx context.Context, cube []core.Lit) error {
	if c.Cubes++; c.Status() != core.Unknown {
		return nil
	}
	status, err := c.Solver.Solve(ctx, cube...)
	switch {
	case errors.Is(err, core.ErrConflicts), errors.Is(err, core.ErrMemory):
		return nil
	case status == core.Satisfiable:
		c.Satisfied = c.Cubes
	case status == core.Unsatisfiable:
		failed, err := c.Solver.Failed()
		if err != nil {
			return err
		}
		if c.unsatisfiable = len(failed) == 0; !c.unsatisfiable {
			return c.record(cube, failed)
		}
	}
	return err
}

// record adds a refuted cube to the cover, and writes the lemmas for that. Until its next call the solver
// keeps the negation of the failed assumptions in the proof. It writes only whole steps, so these lemmas split none.
func (c *Conquest) record(cube, failed []core.Lit) error {
	clause := make([]core.Lit, len(failed))
	for i, l := range failed {
		clause[i] = -l
	}
	if c.cover == nil {
		c.cover = cover{}
	}
	c.Refuted++
	for _, derived := range c.cover.add(cube, clause) {
		// The empty clause ends a proof, so it is left to the solver, which gets it from RuleOut.
		if len(derived) == 0 {
			continue
		}
		if err := cmp.Or(writeLemma(c.Proof, derived, c.TextProof), writeLemma(c.Checker, derived, false)); err != nil {
			return err
		}
	}
	return nil
}

// SolveRest returns the formula's status. Unless the cubes have shown it, SolveRest rules out
// the refuted cubes and solves what they leave uncovered.
func (c *Conquest) SolveRest(ctx context.Context) (core.Status, error) {
	if status := c.Status(); status != core.Unknown {
		return status, nil
	}
	if err := c.RuleOut(); err != nil {
		return core.Unknown, err
	}
	return c.Solver.Solve(ctx)
}

// RuleOut gives the solver the clauses that rule out the refuted cubes. They come only after
// the last cube, since they would slow the others down and say nothing about them.
func (c *Conquest) RuleOut() error {
	for _, clause := range c.cover.clauses() {
		// A clause that does not fit in memory only leaves its cube uncovered.
		if err := c.Solver.AddClause(clause...); err != nil && !errors.Is(err, core.ErrMemory) {
			return err
		}
	}
	c.cover = nil
	return nil
}

// writeLemma adds a clause to a proof, which may be nil.
func writeLemma(proof io.Writer, clause []core.Lit, text bool) (err error) {
	if proof != nil {
		_, err = proof.Write(lemma(clause, text))
	}
	return err
}

// lemma returns the DRAT step that adds a clause.
func lemma(clause []core.Lit, text bool) (step []byte) {
	if text {
		for _, l := range clause {
			step = fmt.Appendf(step, "%d ", l)
		}
		return append(step, "0\n"...)
	}
	step = append(step, 'a')
	for _, l := range clause {
		step = binary.AppendUvarint(step, 2*uint64(l.Var())+uint64(uint32(l)>>31))
	}
	return append(step, 0)
}
