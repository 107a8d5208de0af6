package portfolio

import (
	"errors"
	"math"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// One worker simplifies the shared formula while the others go on searching it. Only
// the switch to a result that differs stops them all.

func (p *Portfolio) canSimplify() bool { return p.memory.canSimplify && !p.tooLarge }

// goodGain is the share of the formula that a simplification removes when it does well.
const goodGain = 0.03

// untilSimplification returns how many conflicts will pass at least before one is due.
//
// The interval grows with their count. While they do well it counts the conflicts of
// all workers, since what one worker does then speeds up all. Otherwise it counts one
// worker's. A switch costs every worker a pass over its clauses, which sets a least gap.
func (w *worker) untilSimplification() uint64 {
	p := w.portfolio
	settings, done := &p.cfg.Settings, w.done()
	next := w.simplified.conflicts + uint64(float64(settings.SimplifyInterval*max(p.simplifications, 1))/w.counted())
	switch {
	case !settings.SimplifyRepeat || !p.canSimplify():
		return math.MaxInt64
	case done.conflicts < next:
		return next - done.conflicts
	case float64(done.ticks-w.simplified.ticks) < max(p.shippingTicks(), settings.SimplifyGap*float64(max(p.formula.Clauses().Literals(), w.search.LearnedWords()/2))):
		return math.MaxInt64 // Its next exchange looks again.
	}
	return 0
}

// counted returns for how many workers this one's conflicts count toward the interval.
func (w *worker) counted() float64 {
	return 1 + float64(float64(max(w.task.workers, 1)+w.portfolio.remoteWorkers()-1)*min(w.portfolio.gain/goodGain, 1))
}

// briefTicks is work that delays no simplification by much, whatever the formula.
const briefTicks = 4_000_000

// searchTicks returns the work of which a simplification's efforts are shares. That is
// one worker's, so that results come soon. Where it is brief the others' counts too,
// or the techniques would stop before their first success.
func (w *worker) searchTicks() uint64 {
	own := float64(w.done().ticks - w.simplified.ticks)
	return uint64(w.portfolio.cfg.Settings.SimplifyScale * max(own, min(own*w.counted(), briefTicks)))
}

// simplify goes on with the simplification. It reports whether that has ended and
// changed nothing, so that the phase goes on.
func (w *worker) simplify() bool {
	p, s := w.portfolio, w.portfolio.simplification
	w.resumeJob(&s.job, &s.steps)
	stats := p.simplifier.Stats()
	if s.ended {
		p.simplifications++
	} else {
		stats.Ticks += s.ticks
	}
	p.board.postSimplifier(stats, p.simplifications)
	switch {
	case !s.ended:
	case s.result.Unsat:
		w.answer = cdcl.Refuted
	case s.result.TooLarge:
		p.cfg.Warn(errors.New("going on without simplification: the formula is too large for its 32-bit references"))
		p.simplification, p.tooLarge = nil, true
		return true
	case s.result.Unchanged:
		w.Log().Take(s.deletions.Log)
		s.result.Clauses.Release()
		p.simplification, p.gain, w.simplified = nil, 0, w.done()
		return true
	}
	return false
}

// switchFormula takes the formula, all workers and the pool to the result of a
// simplification that has ended, if there is one.
func (p *Portfolio) switchFormula() {
	s := p.simplification
	if s == nil || !s.ended {
		return
	}
	p.simplification = nil
	p.switches++
	p.forgetPreferredImages()
	p.settleUnits()
	vars, literals := p.formula.Vars(), p.formula.Clauses().Literals()
	to, ticks := p.formula.Adopt(s.result, s.adds.Names, s.end)
	p.span += ticks
	p.gain = max(1-float64(p.formula.Vars()+1)/float64(vars+1), 1-float64(to.Clauses.Literals()+1)/float64(literals+1), 0)
	s.result.Removed.Release()
	p.cfg.Proof.Submit(p.log)
	if p.published.number != 0 {
		p.switchCluster(to, s.deletions.Log)
		return
	}
	p.switchWorkers(to, func() { p.cfg.Proof.Submit(s.deletions.Log) })
}

// settleUnits has the workers export their last units, which needs the old numbering.
func (p *Portfolio) settleUnits() {
	for _, w := range p.workers {
		w.search.Units()
	}
}

// switchWorkers takes the workers and the pool to the formula's new numbering. It calls
// released as share.Hub.Renumber does.
func (p *Portfolio) switchWorkers(to cnf.Renumbered, released func()) {
	names := p.formula.Names()
	p.inParallel(p.workers, func(w *worker) uint64 { return w.renumber(to, names) })
	p.hub.Renumber(to.Map, names, released)
	p.publish()
}

// renumber returns the ticks that it took.
func (w *worker) renumber(to cnf.Renumbered, names proof.Names) uint64 {
	defer w.survive()
	w.started.ticks, w.loadTicks, w.simplifyTicks = w.done().ticks, 0, 0
	w.Renumber(to.Map, names)
	w.prover = &proof.Prover{Log: w.Log(), Names: names}
	if w.search.Vars() > 0 {
		// A worker that has only scouted has not yet tried its luck on a simplified formula.
		w.triedLucky = w.triedLucky && w.done().conflicts > scoutConflicts
		w.loadTicks = uint64(w.search.LearnedWords())
		w.loaded = w.search.Renumber(to, w.searchProver(), w.portfolio.cancelled)
	} else {
		w.startAfresh()
		w.load()
	}
	w.simplified = w.done()
	if w.meter != nil {
		w.meter.Forget()
	}
	return w.clock()
}
