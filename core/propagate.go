package core

// This file has the call that tells what follows from some literals without a search.

import (
	"context"
	"errors"
)

// Propagate assumes the literals in turn, and runs unit propagation after each. It reports whether
// that ends without a conflict, and returns the literals that it has set, the assumptions included.
// It leaves out those that the solver knows to hold without any assumption. Learned clauses take part,
// so it may find more than the given clauses would. The last Solve's answer stays as it is.
//
// Variables that simplification has removed come back for good, unless there is no assumption.
func (s *Solver) Propagate(ctx context.Context, assumptions ...Lit) (implied []Lit, holds bool, err error) {
	if err := s.enterWith(assumptions); err != nil {
		return nil, false, err
	}
	defer s.leave()
	switch {
	case ctx == nil:
		return nil, false, errNoContext
	case s.opts.OneShot || s.cluster != nil:
		return nil, false, errors.New("only an incremental solver on one machine can propagate, and no OneShot solver")
	}
	if err := s.tellClauses(); err != nil {
		return nil, false, err
	}
	implied, holds, err = s.workers.Load().Imply(ctx, assumptions)
	return implied, holds, s.explainCheck(err)
}
