package core

// This file puts the clauses, queries and answers of the calls into an IDRUP proof.

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// interactions is what a solver keeps for Options.IDRUPProof.
type interactions struct {
	idrup   *proof.IDRUP  // nil unless the proof is IDRUP
	written formula.Place // the proof has the given clauses up to here
}

// stepWriter returns the writer of the proof's steps, which is nil if there is no proof.
func (s *Solver) stepWriter() io.Writer {
	if !s.opts.IDRUPProof || s.opts.Proof == nil {
		return s.opts.Proof
	}
	s.idrup = proof.NewIDRUP(s.opts.Proof)
	return s.idrup
}

// writeInputs must come before each call that may write steps.
func (s *Solver) writeInputs() {
	if s.idrup != nil {
		s.idrup.Inputs(s.workers.Load().Formula.GivenFrom(&s.written))
	}
}

// query has the workers answer for some assumptions, and puts that query in an IDRUP proof.
func (s *Solver) query(ctx context.Context, assumptions []Lit) (portfolio.Answer, error) {
	workers := s.workers.Load()
	if s.idrup == nil {
		return workers.Solve(ctx, assumptions)
	}
	s.writeInputs()
	s.idrup.Query(assumptions)
	answer, err := workers.Solve(ctx, assumptions)
	switch {
	case err != nil:
		return answer, cmp.Or(s.idrup.GiveUp(), err)
	case !answer.Satisfiable:
		return answer, s.idrup.Failed(answer.Failed)
	}
	model := workers.UserVars()
	slices.Sort(model)
	for i, v := range model {
		if !answer.Model.Value(v) {
			model[i] = -v
		}
	}
	return answer, s.idrup.Satisfied(model)
}
