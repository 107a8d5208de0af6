package portfolio

// This file has the call that only propagates. It is one stage of the first worker.

import (
	"cmp"
	"context"
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/memplan"
)

// implications is what Imply keeps from call to call.
type implications struct {
	aliases  formula.Aliases
	switches int       // the portfolio's count when the aliases were listed
	lits     []cnf.Lit // that the last call has set
}

// Imply returns the user's literals that unit propagation sets under the assumptions, and
// whether it has ended without a conflict.
func (p *Portfolio) Imply(ctx context.Context, assumptions []dimacs.Lit) (implied []dimacs.Lit, holds bool, err error) {
	p.call = call{ctx: ctx, assumptions: p.call.assumptions, state: p.call.state, interrupted: p.call.interrupted}
	p.implied.lits = p.implied.lits[:0]
	holds, err = p.imply(assumptions)
	if err = cmp.Or(p.endCall(), err); err != nil {
		return nil, false, err
	}
	return p.Formula.UserLits(p.implied.lits, p.implied.aliases), holds, nil
}

func (p *Portfolio) imply(assumptions []dimacs.Lit) (holds bool, err error) {
	if len(assumptions) > 0 && p.implied.switches != p.switches {
		p.implied.aliases, p.implied.switches = p.Formula.RestoreAll(), p.switches
	}
	if p.Formula.LacksXORs() {
		p.Formula.EncodeXORs(false, p.Memory, p.cancelled)
	}
	if _, ok := p.assume(assumptions); !ok || p.Formula.Refuted() {
		return false, nil
	}
	if err := p.planMemory(); err != nil {
		return false, err
	}
	p.parities.Withdraw() // The caller asks what the clauses imply.
	first := p.first(1)
	w := first[0]
	w.assign(task{onlyImplies: true})
	p.run(first, false)
	switch {
	case w.failure != nil:
		return false, w.failure
	case w.answer == cdcl.Refuted:
		p.Formula.Refute()
	case w.answer == cdcl.Stopped || p.Formula.LacksXORs():
		return false, p.obstacleToLoading()
	}
	return w.answer == cdcl.Satisfied, nil
}

// obstacleToLoading returns why the worker lacks some constraints.
func (p *Portfolio) obstacleToLoading() error {
	return cmp.Or(p.call.ctx.Err(), fmt.Errorf("%w: the XOR constraints do not fit", memplan.ErrMemory))
}

// imply is the worker's part, in place of a search.
func (w *worker) imply() (answer cdcl.Answer) {
	p := w.portfolio
	p.implied.lits, answer = w.search.Imply(p.implied.lits, p.call.assumptions)
	return answer
}
