package enumerate

// A header or a projection may have far more variables than the clauses name. Each of those doubles
// the models, so the solver lists the models of the named ones, and a counter supplies the rest.

import (
	"context"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core"
)

// mostCounted is how many unused variables vary. The others stay false, since
// no run can come to the end of that many models.
const mostCounted = 63

// Model is a model that the solver found, with other values for some unused variables.
type Model struct {
	solved core.Model
	unused []core.Lit // ascending
	count  uint64     // has a bit for each unused variable
}

// Value reports whether a literal is true.
func (m Model) Value(l core.Lit) bool {
	if i, ok := slices.BinarySearch(m.unused, core.Lit(l.Var())); ok {
		return (m.count>>i&1 != 0) == (l > 0)
	}
	return m.solved.Value(l)
}

// Models yields one model for each way to set some different variables. It uses up the solver, whose
// variables go up to vars. After an error it yields no more.
func Models(ctx context.Context, s *core.Solver, over iter.Seq[core.Lit], vars int) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		used, unused, err := partition(s, over)
		if err != nil {
			yield(Model{}, err)
			return
		}
		if len(unused) > 0 {
			vars = max(vars, unused[len(unused)-1].Var())
		}
		for solved, err := range solvedModels(ctx, s, used, vars) {
			for count := range uint64(1) << len(unused) {
				if count > 0 {
					err = ctx.Err()
				}
				if !yield(Model{solved, unused, count}, err) || err != nil {
					return
				}
			}
		}
	}
}

// First yields one model, if there is any. It assumes nothing, so a one-shot solver is free to lose the others.
func First(ctx context.Context, s *core.Solver) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		for solved, err := range s.Models(ctx, nil) {
			yield(Model{solved: solved}, err)
			return
		}
	}
}

// partition returns the variables that the solver has been told of, and in ascending order
// the first mostCounted of the others.
func partition(s *core.Solver, over iter.Seq[core.Lit]) (used, unused []core.Lit, err error) {
	named, err := s.NamedVars()
	if err != nil {
		return nil, nil, err
	}
	for v := range over {
		if _, ok := slices.BinarySearch(named, v); ok {
			used = append(used, v)
		} else if len(unused) < mostCounted {
			unused = append(unused, v)
		}
	}
	slices.Sort(unused)
	return used, unused, nil
}
