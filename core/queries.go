package core

// This file certifies the answers of the calls. It puts the clauses, queries and answers into
// an IDRUP proof, and for Options.Verify it has a checker confirm each refutation.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// certifiers are the readers of a proof that also need the user's clauses. Each is nil unless its option is set.
type certifiers struct {
	idrup    *proof.IDRUP
	verifier *check.Live
	stop     func()        // ends the verifier's context
	told     formula.Place // they have the given clauses up to here
}

// newProof makes the certifiers and returns the writer of the proof's steps, which is nil if there is no proof.
func (s *Solver) newProof() *proof.Writer {
	o := &s.opts
	checker, out := o.Checker, o.Proof
	if o.IDRUPProof && out != nil {
		s.idrup = proof.NewIDRUP(out)
		out = s.idrup
	}
	if o.Verify {
		var ctx context.Context
		ctx, s.stop = context.WithCancel(context.Background())
		s.verifier = check.NewLive(ctx, check.LiveOptions{
			Threads: o.Workers, SR: o.SRProof && !o.keepsModels(), Incremental: o.keepsModels(),
		})
		checker = s.verifier
	}
	return proof.NewHintedWriter(checker, out, o.TextProof)
}

// tellClauses gives the certifiers the new clauses. It must come before each call that may write steps.
func (s *Solver) tellClauses() (err error) {
	if s.idrup == nil && s.verifier == nil {
		return nil
	}
	var batch []Lit
	tell := func() {
		if s.idrup != nil {
			s.idrup.Inputs(batch)
		}
		if s.verifier != nil {
			err = cmp.Or(err, s.verifier.AddClauses(batch))
		}
		batch = batch[:0]
	}
	const batchLiterals = 1 << 14
	for l := range s.workers.Load().Formula.GivenFrom(&s.told) {
		if batch = append(batch, l); l == 0 && len(batch) >= batchLiterals {
			tell()
		}
	}
	tell()
	return s.explainCheck(err)
}

// query has the workers answer for some assumptions, and certifies that answer.
func (s *Solver) query(ctx context.Context, assumptions []Lit) (portfolio.Answer, error) {
	if err := s.tellClauses(); err != nil {
		return portfolio.Answer{}, err
	}
	if s.idrup != nil {
		s.idrup.Query(assumptions)
	}
	// A one-shot proof may take far longer to check than to find. A solver that has later calls needs each step checked.
	if s.verifier != nil && s.opts.OneShot {
		defer context.AfterFunc(ctx, s.stop)()
	}
	answer, err := s.workers.Load().Solve(ctx, assumptions)
	if s.verifier != nil && err == nil && !answer.Satisfiable {
		if err = s.verifier.Refutes(assumptions, answer.Failed); errors.Is(err, context.Canceled) {
			err = cmp.Or(ctx.Err(), err)
		}
	}
	switch err = s.explainCheck(err); {
	case s.idrup == nil:
		return answer, err
	case err != nil:
		return answer, cmp.Or(s.idrup.GiveUp(), err)
	case !answer.Satisfiable:
		return answer, s.idrup.Failed(answer.Failed)
	}
	model := s.workers.Load().UserVars()
	slices.Sort(model)
	for i, v := range model {
		if !answer.Model.Value(v) {
			model[i] = -v
		}
	}
	return answer, s.idrup.Satisfied(model)
}

// explainCheck says what an error of the verifier means to the user, and passes on any other.
func (s *Solver) explainCheck(err error) error {
	switch _, wrong := errors.AsType[*check.Failure](err); {
	case s.verifier == nil:
	case wrong:
		return fmt.Errorf("the solver's proof does not hold, which is a bug in trigsat: %w", err)
	case errors.Is(err, check.ErrMemory):
		return fmt.Errorf("%w: %w", ErrMemory, err)
	}
	return err
}
