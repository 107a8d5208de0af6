package portfolio

import (
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/share"
)

// state says who works in a call's next phase. A call only moves down this list.
type state int

const (
	// tryingLucky has the first worker try the lucky phases on a small formula as it was
	// given. If they fail, the worker starts afresh, so the search owes nothing to the try.
	tryingLucky state = iota
	// scouting takes its place on a large formula, which one worker also searches up to its
	// first conflict. It may be easy, and then simplification would take its time and
	// memory for nothing.
	scouting
	// alone has the first worker search or simplify on the caller's goroutine, so that
	// an easy call wakes nobody.
	alone
	// together has all workers that fit search and share, while one simplifies when
	// that is due.
	together
)

// scoutConflicts is the conflicts after which scouting ends.
const scoutConflicts = 1

// firstState returns the state in which a call starts. One that follows an
// interrupted call probably goes on with the same question.
func (p *Portfolio) firstState() state {
	if p.cfg.Settings.SoloConflicts == 0 || p.call.interrupted && p.call.state == together {
		return together
	}
	return alone
}

// runPhase runs the workers of the call's state until one stops, moves the state
// on, and returns those that took part.
func (p *Portfolio) runPhase() []*worker {
	c, settings := &p.call, &p.cfg.Settings
	workers, sharing := p.first(1), false
	task := task{conflicts: c.conflicts}
	switch count := p.memory.workers; {
	case c.state == tryingLucky:
		task.onlyLucky = true
	case c.state == scouting:
		// Where there is a second worker, the first need not load what it will simplify.
		workers, task.conflicts = p.first(min(count, 2))[min(count, 2)-1:], scoutConflicts
	case c.state == alone:
		task.conflicts, task.simplifyTicks = min(c.conflicts, uint64(settings.SoloConflicts)), uint64(settings.SoloTicks)+1
	case c.conflicts >= uint64(count) && (count > 1 || p.cfg.Host != nil || p.cfg.Cluster != nil):
		workers, sharing, task.conflicts = p.first(count), true, c.conflicts/uint64(count)
	}
	if c.state == together {
		p.announceWorkers()
	}
	task.workers = len(workers)
	for i, w := range workers {
		// The workers take turns to simplify, so that each one's best clauses get a say.
		task.chores, task.simplifies = i == 0, c.state >= alone && p.member == nil && i == p.switches%len(workers)
		w.assign(task)
	}
	p.run(workers, sharing)

	for _, w := range workers {
		c.conflicts -= min(w.spent(), c.conflicts)
	}
	if first := workers[0]; task.onlyLucky && first.answer == cdcl.Stopped {
		first.startAfresh()
	}
	switch {
	case c.state < alone && settings.SoloConflicts > 0:
		c.state = alone
	case c.state < alone || workers[0].exhausted():
		c.state = together
	}
	return workers
}

// first returns the first so many workers.
func (p *Portfolio) first(count int) []*worker {
	for len(p.workers) < count {
		p.workers = append(p.workers, newWorker(p, len(p.workers)))
	}
	return p.workers[:count]
}

// run takes workers that have their tasks through a phase.
func (p *Portfolio) run(workers []*worker, sharing bool) {
	p.cfg.Proof.Submit(p.log)
	if sharing && p.leader != nil {
		p.publishAdditions()
	}
	p.hub.Begin(p.call.ctx, share.Phase{Names: p.formula.Names(), Sharing: sharing, Bytes: p.memory.pool, Epoch: p.published.number})
	if !p.call.stopped.IsZero() {
		p.paused += time.Since(p.call.stopped)
	}
	p.board.postFormula(p.formula.Vars(), p.formula.Clauses().Len())
	p.inParallel(workers, (*worker).work)
	p.call.stopped = time.Now()
	p.hub.End()
}

// inParallel runs a job for each worker, the first on the caller's goroutine. The
// job returns its ticks, and the most go into the span.
func (p *Portfolio) inParallel(workers []*worker, job func(*worker) uint64) {
	if len(workers) == 1 {
		p.span += job(workers[0])
		return
	}
	var others sync.WaitGroup
	ticks := make([]uint64, len(workers))
	for i := 1; i < len(workers); i++ {
		others.Go(func() { ticks[i] = job(workers[i]) })
	}
	ticks[0] = job(workers[0])
	others.Wait()
	p.span += slices.Max(ticks)
}
