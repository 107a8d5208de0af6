package core

import (
	"context"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/formula"
)

// Model is a value for every variable. Later calls do not change it.
type Model struct{ values formula.Model }

// Value reports whether a literal is true. A variable that no clause or
// assumption has named is false.
func (m Model) Value(l Lit) bool { return m.values.Value(l) }

// Vars returns the highest variable that a clause or assumption had named.
func (m Model) Vars() int { return m.values.Vars }

// Models yields one model for each way to set the given variables that agrees
// with the clauses and the assumptions. With no variables given, it takes all
// that have been named. After an error it yields no more.
//
// Each model is ruled out, before the next is sought, by a clause that stays
// in the solver. That clause has no effect unless the assumptions all hold, so
// assume a spare variable to keep the solver fit for other questions.
func (s *Solver) Models(ctx context.Context, over []Lit, assumptions ...Lit) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		vars, err := s.projection(over)
		for err == nil {
			var status Status
			if status, err = s.Solve(ctx, assumptions...); status != Satisfiable {
				break
			}
			var model Model
			if model, err = s.Model(); err != nil {
				break
			}
			if !yield(model, nil) {
				return
			}
			err = s.AddClause(model.blockingClause(slices.Concat(vars, assumptions))...)
		}
		if err != nil {
			yield(Model{}, err)
		}
	}
}

// NamedVars returns the variables that a clause, an XOR constraint or an assumption has named, in
// ascending order. Any other variable may take either value in any model.
func (s *Solver) NamedVars() ([]Lit, error) {
	vars, err := s.projection(nil)
	slices.Sort(vars)
	return vars, err
}

func (s *Solver) projection(over []Lit) ([]Lit, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	if len(over) == 0 {
		return s.workers.Load().UserVars(), nil
	}
	return over, checkLits(over)
}

// blockingClause turns each literal into the one that is false in the model.
func (m Model) blockingClause(lits []Lit) []Lit {
	for i, l := range lits {
		if m.Value(l) {
			lits[i] = -l
		}
	}
	return lits
}

// MinimizeFailed shrinks the failed assumptions of the last Solve until none
// can be left out, by at most one more Solve for each. Failed then returns the
// same set. With an error, the set still fails but may not be minimal.
func (s *Solver) MinimizeFailed(ctx context.Context) ([]Lit, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	if s.status != Unsatisfiable {
		return nil, ErrNoFailed
	}
	var err error
	failed := s.answer.Failed
	// The first needed literals are in every failing subset, and so stay first.
	for needed := 0; needed < len(failed) && err == nil; {
		var status Status
		if status, err = s.solve(ctx, slices.Concat(failed[:needed], failed[needed+1:])); status == Unsatisfiable {
			failed = s.answer.Failed
		} else {
			needed++
		}
	}
	s.status, s.answer.Failed = Unsatisfiable, failed
	return slices.Clone(failed), err
}
