package cli

// This file prints the models that --models asks for. core.Solver.AllModels finds them.

import (
	"context"
	"errors"
	"iter"

	"github.com/trigsat/trigsat/core"
)

// printModels prints each model as it is found. The returned answer is printed already, unless
// the formula has no model or a limit has ended the listing.
func (j *job) printModels(ctx context.Context) (answer, error) {
	a := j.newAnswer(core.Satisfiable)
	j.solving.Store(true)
	defer j.solving.Store(false)
	var failure error
	for model, err := range j.listModels(ctx, a) {
		a.isTrue = model.Value
		if failure = err; err == nil {
			failure = j.publish(func() {
				j.printAnswer(a)
				j.found++
				j.table.rows = 0
			})
		}
		if failure != nil || j.found == j.models {
			break
		}
	}
	stats := j.solver.Stats()
	if err := j.publish(func() {
		j.stats = stats
		if failure == nil && j.found > 0 && j.found < j.models {
			j.out.comment("there is no further model")
		}
	}); err != nil {
		return answer{}, err
	}
	switch {
	case errors.Is(failure, core.ErrConflicts):
		return answer{reason: failure}, nil
	case j.found == 0:
		return answer{status: core.Unsatisfiable}, failure
	}
	a.printed = true
	return a, failure
}

// listModels lists the models that differ on the variables that an answer shows.
func (j *job) listModels(ctx context.Context, a answer) iter.Seq2[core.Model, error] {
	if j.models == 1 {
		return j.solver.Models(ctx, nil) // It assumes nothing, as a one-shot solver needs to fix symmetries.
	}
	return j.solver.AllModels(ctx, a.printedVars(), j.reader.Vars())
}
