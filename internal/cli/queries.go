package cli

// This file answers for an iCNF file: each query in turn or, with --cubes, the formula once.

import (
	"context"
	"errors"
	"io"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cubes"
)

// answerQueries prints each answer before it reads on, so that a program can
// choose its next query by it. It returns the overall answer, which gives the exit status:
// of the answers since the last clause, the last with the highest weight.
func (j *job) answerQueries(ctx context.Context) (answer, error) {
	var overall answer
	for {
		before := j.loader.Clauses
		assumptions, err := j.readClauses()
		if j.loader.Clauses > before {
			overall = answer{}
		}
		switch {
		case errors.Is(err, io.EOF) && !overall.printed: // No query follows the last clause, so the formula itself is the question.
			return j.answerOf(j.search(ctx))
		case errors.Is(err, io.EOF):
			return overall, nil
		case err != nil:
			return answer{}, err
		}
		a, err := j.answerOf(j.search(ctx, assumptions...))
		if err != nil {
			return answer{}, err
		}
		a.isQuery, a.printed = true, true
		if err := j.publish(func() { j.printAnswer(a) }); err != nil {
			return answer{}, err
		}
		if !overall.printed || a.weight() >= overall.weight() {
			overall = a
		}
	}
}

// verifyFailed has the checker confirm that a query has no model.
func (j *job) verifyFailed(assumptions []core.Lit) error {
	failed, err := j.solver.Failed()
	if err == nil {
		err = j.checker.Refutes(assumptions, failed)
	}
	if err == nil {
		j.checked++
	}
	return err
}

// weight ranks the answers to queries about the same clauses. An answer that decides the
// clauses themselves weighs most. A query that met a limit may have a model, so it weighs
// more than a query whose assumptions failed.
func (a answer) weight() int {
	switch {
	case a.status == core.Unknown:
		return 1
	case len(a.failed) > 0:
		return 0
	}
	return 2
}

// solveCubes takes the queries for cubes, and gives one answer, which is the formula's.
func (j *job) solveCubes(ctx context.Context) (answer, error) {
	c := cubes.Conquest{Solver: cubeSolver{j.solver, j}, TextProof: j.textProof}
	if j.proof.Target != nil {
		c.Proof = j.proof
	}
	if j.checker != nil { // It gets the clauses that rule out the cubes as lemmas, and not as part of the formula.
		c.Checker = j.checker
	}
	err := c.TakeAll(ctx, j.readClauses)
	switch {
	case err != nil:
	case c.Status() == core.Satisfiable:
		err = j.comment("cube %d is satisfiable", c.Satisfied)
	case c.Status() == core.Unknown:
		err = j.comment("refuted %d of %s; solving the rest, which those leave uncovered", c.Refuted, count(c.Cubes, "cube"))
	}
	if err != nil {
		return answer{}, err
	}
	return j.answerOf(c.SolveRest(ctx))
}

// cubeSolver is the job's solver, whose calls keep the run's proof and figures up to date.
type cubeSolver struct {
	*core.Solver
	job *job
}

func (s cubeSolver) Solve(ctx context.Context, cube ...core.Lit) (core.Status, error) {
	return s.job.search(ctx, cube...)
}
