package portfolio

// This file puts the clause that failed assumptions give into the proof. When a worker has just found them, unit
// propagation refutes them. A simplification may then delete the clauses for that before the call returns, so
// a checker can confirm the answer only by this lemma. It stays until the next call.

import (
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// proveFailed takes the user's literals. Pre: the workers have submitted their steps.
func (p *Portfolio) proveFailed(failed []dimacs.Lit) {
	if p.steps == nil || len(failed) == 2 && failed[0] == -failed[1] { // Some checkers refuse a tautology.
		return
	}
	for _, l := range failed {
		negation := proof.LocalVar(dimacs.Lit(l.Var())).Pos()
		if l > 0 {
			negation = negation.Not()
		}
		p.failedLemma = append(p.failedLemma, negation)
	}
	(&proof.Prover{Log: p.steps}).AddLocal(p.failedLemma)
}

// forgetFailed deletes the last call's lemma, if it has one.
func (p *Portfolio) forgetFailed() {
	(&proof.Prover{Log: p.steps}).DeleteLocal(p.failedLemma)
	p.failedLemma = p.failedLemma[:0]
}
