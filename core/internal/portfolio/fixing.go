package portfolio

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/symmetry"
)

// Symmetry fixing reads the clauses as they were given, since simplification hides their symmetry. It has
// a turn before each simplification, until it ends. Most formulas have no symmetry, so its credit is a small
// share of one worker's ticks, of which it gets a little in advance. Its clauses join the formula between phases, as the later
// clauses of an incremental solver would. What the workers have learned by then stays implied.
//
// An SR proof must have the fixing before any step of a simplification, so there it has only one turn, with
// enough credit to come to the first generator.
//
// A few fixed literals can spoil a counting argument, and yet leave the formula hard. So clauses that
// come before the first simplification wait until counting has seen the formula without them.

// Credit in advance, in ticks for each literal of the formula.
const (
	// advance is about the fixing's share of the first simplification.
	advance = 0.5
	// provingAdvance is that with an SR proof.
	provingAdvance = 30
)

// fixing is the run of symmetry fixing.
type fixing struct {
	job
	steps   // of counting
	loan    formula.Loan
	preface *proof.Preface // nil without a proof

	credit  uint64 // in ticks, so far
	taken   uint64 // of that
	waiting bool   // for credit
	late    bool   // it has let a simplification go first

	stats  symmetry.Stats
	result *symmetry.Result
}

// mayFix reports whether a call may lose models, and has a way to prove that right.
func (p *Portfolio) mayFix(assumptions []dimacs.Lit) bool {
	keepsModels := !p.cfg.OneShot || len(assumptions) > 0 || p.learn != nil || len(p.preferences.lits) > 0
	return p.cfg.Settings.Symmetry && !keepsModels && (p.cfg.Proof == nil || p.cfg.SRProof)
}

// beginFixing sets the run up. Pre: no worker has begun.
func (p *Portfolio) beginFixing() {
	x := &fixing{steps: p.newSteps(nil), loan: p.formula.Lend()}
	in := symmetry.Input{Vars: p.formula.Vars(), Clauses: x.loan.Clauses, Credit: x.takeCredit, Pace: x.pace}
	x.credit = max(uint64(p.cfg.Settings.SymmetryTicks), uint64(advance*float64(in.Clauses.Literals())))
	x.preface = p.cfg.Proof.NewPreface(slices.Clip(p.formula.Names()))
	if x.preface != nil {
		in.Proof = x.preface
		x.credit += provingAdvance * uint64(in.Clauses.Literals())
	}
	unfixed := p.simplifyInput(&x.job, &x.steps)
	simplifier := p.simplifier
	p.start(&x.job, func() {
		x.result = symmetry.Fix(in, &x.stats)
		if !x.late && !x.stopped && !x.result.Refuted && x.result.Clauses.Len() > 0 {
			x.preface.End() // Otherwise all of counting's proof would wait in memory.
			x.result.Refuted = simplifier.RefutesByCounting(unfixed)
		}
	})
	p.fixing = x
}

func (x *fixing) takeCredit() uint64 {
	for x.taken == x.credit {
		x.waiting = true
		if x.preface != nil || !x.suspend() {
			return 0
		}
	}
	credit := x.credit - x.taken
	x.taken = x.credit
	return credit
}

// fix gives the run its turn. It reports whether that is over and has left the formula as it is,
// so that the phase goes on.
func (w *worker) fix() bool {
	p, x := w.portfolio, w.portfolio.fixing
	ticks := w.done().ticks + p.simplifier.Stats().Ticks
	x.credit = max(x.credit, uint64(p.cfg.Settings.SymmetryEffort*float64(ticks)))
	x.waiting = false
	w.resumeJob(&x.job, &x.steps)
	p.board.postSymmetry(x.stats)
	p.board.postSimplifier(p.simplifier.Stats(), p.simplifications)
	switch {
	case !x.ended:
		x.late = x.late || x.waiting
		return x.waiting
	case x.result.Refuted:
		w.prover.Add(nil)
		w.answer = cdcl.Refuted
	case x.result.Clauses.Len() == 0:
		p.dropFixing()
		return true
	}
	return false
}

// adoptFixing adds the clauses of a run that has ended to the formula.
func (p *Portfolio) adoptFixing() {
	x := p.fixing
	if x == nil || !x.ended {
		return
	}
	p.formula.Constrain(x.loan, &x.result.Clauses, x.result.Wide)
	p.span += uint64(x.result.Clauses.Literals())
	p.dropFixing()
}

func (p *Portfolio) dropFixing() {
	if x := p.fixing; x != nil {
		x.resume(nil)
		x.preface.End()
		p.fixing = nil
		p.board.postSymmetry(x.stats)
	}
}
