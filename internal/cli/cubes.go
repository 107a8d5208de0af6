package cli

// This file answers for an iCNF file whose queries are cubes, as --cubes asks.

import (
	"context"
	"errors"
	"io"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cubes"
)

// solveCubes gives one answer, which is the formula's. It reads on after a cube that
// has a model, since a later clause may break that model.
func (j *job) solveCubes(ctx context.Context) (answer, error) {
	c := cubes.Conquest{Solver: cubeSolver{j.solver, j}, TextProof: j.textProof}
	if j.proof.wanted() {
		c.Proof = j.proof
	}
	for c.Status() != core.Unsatisfiable {
		cube, err := j.readClauses()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = c.Take(ctx, cube)
		}
		if err != nil {
			return answer{}, err
		}
	}
	status := c.Status()
	if err := j.publish(func() {
		switch status {
		case core.Satisfiable:
			j.out.comment("cube %d is satisfiable", c.Satisfied)
		case core.Unknown:
			j.out.comment("refuted %d of %s; solving the rest, which those leave uncovered", c.Refuted, count(c.Cubes, "cube"))
		}
	}); err != nil {
		return answer{}, err
	}
	if status != core.Unknown {
		return j.answerOf(status, nil)
	}
	if err := c.RuleOut(); err != nil {
		return answer{}, err
	}
	return j.solve(ctx, nil)
}

// cubeSolver is the job's solver, whose calls keep the run's proof and figures up to date.
type cubeSolver struct {
	*core.Solver
	job *job
}

func (s cubeSolver) Solve(ctx context.Context, cube ...core.Lit) (core.Status, error) {
	return s.job.search(ctx, cube)
}
