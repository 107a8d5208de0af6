package cli

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cli/option"
)

func parseModels(text string) (uint64, error) {
	if strings.EqualFold(text, "all") {
		return math.MaxUint64, nil
	}
	n, err := option.Whole[uint64](1, math.MaxUint64)(text)
	if err != nil {
		return 0, errors.New(`give a whole number from 1, or "all"`)
	}
	return n, nil
}

// checkModels refuses what cannot go with --models.
func (s *settings) checkModels() error {
	switch {
	case s.models == 0:
	case s.proofPath != "" || s.verify:
		return errors.New("--models has no proof, since the clauses that rule out each model do not follow from the formula; leave out the proof and --verify")
	case s.cubes:
		return errors.New("--models and --cubes ask different questions; give one")
	case s.resultPath != "":
		return errors.New("--minisat-result holds one model; leave it out, or --models")
	}
	return nil
}

// printModels prints each model as it is found. The answer that it returns is printed already, unless
// there is no model or a limit came before the last.
func (j *job) printModels(ctx context.Context) (answer, error) {
	a := answer{status: core.Satisfiable, vars: j.reader.Vars(), projection: j.reader.Projection()}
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
	switch {
	case j.models == 1:
		return j.solver.Models(ctx, nil) // It assumes nothing, as a one-shot solver needs to fix symmetries.
	case a.projection != nil:
		return j.solver.AllModels(ctx, slices.Values(a.projection), a.vars)
	}
	return j.solver.AllModels(ctx, a.allVars, a.vars)
}
