package portfolio

// This file decides which workers take part in a stage and what each does there, and runs them.

import (
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// state says who works in a call's next stage. A call only moves down this list.
type state int

const (
	// tryingLucky has the first worker try the lucky phases on a small formula as it was given.
	// If they fail, the worker starts afresh, so that the try has no effect on the search.
	tryingLucky state = iota
	// presearching replaces that try on a large formula, which one worker also searches up to its
	// first conflict. The formula may be easy, and simplification would then take time and
	// memory for nothing.
	presearching
	// solo has the first worker search or simplify on the caller's goroutine, so that an easy
	// call wakes no other thread.
	solo
	// together has all workers that fit in memory search and share. One of them simplifies
	// whenever that is due.
	together
)

// presearchConflicts is the conflicts after which presearching ends.
const presearchConflicts = 1

// firstState returns the state in which a call starts. A call that follows an interrupted one
// probably goes on with the same hard question.
func (p *Portfolio) firstState() state {
	if p.Settings.SoloConflicts == 0 || p.call.interrupted && p.call.state == together {
		return together
	}
	return solo
}

// SearchOnce runs one stage of all workers, for a Role whose formula comes from elsewhere. It
// returns their answer, and with cdcl.Satisfied a model in the workers' numbering.
func (p *Portfolio) SearchOnce() (cdcl.Answer, []cnf.Lit, error) {
	p.call.state = together
	workers, err := p.runStage()
	for _, w := range workers {
		switch {
		case w.failure != nil || w.answer == cdcl.Refuted:
			return w.answer, nil, w.failure
		case w.answer == cdcl.Satisfied:
			values, _ := w.search.Model()
			return w.answer, values, nil
		}
	}
	return cdcl.Stopped, nil, err
}

// runStage runs the workers of the call's state until one stops, moves the state on, and
// returns the workers that took part. It returns an error if no stage can start.
func (p *Portfolio) runStage() ([]*worker, error) {
	if err := p.obstacle(); err != nil {
		return nil, err
	}
	c := &p.call
	if beside := min(p.memory.Workers, p.freeCores()); c.state == presearching && p.jobs.Threads() > 1 && beside > 1 && p.hasConflictsForAll() {
		c.state = together // The second worker does what presearching would, beside the simplification's team.
	}
	workers, task, sharing := p.chooseWorkers()
	if c.state == together {
		p.announceWorkers()
	}
	simplifies, _ := p.Role.Simplifies()
	busy := min(len(workers), p.freeCores())
	task.threads, task.ticks = p.jobs.Threads(), p.findParities()
	for i, w := range workers {
		// The workers take turns to simplify, so that the best clauses of each get their say.
		task.workers, task.monitors = busy, i == 0
		task.simplifies = simplifies && c.state >= solo && i == p.switches%busy
		task.rests = i >= busy
		w.assign(task)
	}
	p.run(workers, sharing)

	for _, w := range workers {
		c.conflicts -= min(w.spent(), c.conflicts)
		p.propagated += w.propagationsMade()
	}
	if first := workers[0]; task.onlyLucky && first.answer == cdcl.Stopped {
		first.startAfresh()
	}
	switch {
	case c.state < solo && p.Settings.SoloConflicts > 0:
		c.state = solo
	case c.state < solo || workers[0].exhausted():
		c.state = together
	}
	return workers, nil
}

// obstacle returns what keeps another stage from starting.
func (p *Portfolio) obstacle() error {
	switch {
	case p.call.ctx.Err() != nil:
		return p.call.ctx.Err()
	case p.Proof.Err() != nil:
		return p.Proof.Err()
	case p.call.conflicts == 0 || p.Role.ConflictsSpent():
		return ErrConflicts
	case p.Propagations > 0 && p.propagated >= p.Propagations:
		return ErrPropagations
	}
	return p.planMemory()
}

// chooseWorkers returns the workers of the call's state, their limits, and whether they share.
func (p *Portfolio) chooseWorkers() (workers []*worker, t task, sharing bool) {
	switch c, count := &p.call, p.memory.Workers; {
	case c.state == tryingLucky:
		return p.first(1), task{conflicts: c.conflicts, onlyLucky: true}, false
	case c.state == presearching:
		// If there is a second worker, the first need not load the formula that it will simplify.
		return p.first(min(count, 2))[min(count, 2)-1:], task{conflicts: presearchConflicts}, false
	case c.state == solo:
		s := &p.Settings
		return p.first(1), task{conflicts: min(c.conflicts, uint64(s.SoloConflicts)), jobTicks: uint64(s.SoloTicks) + 1}, false
	case p.hasConflictsForAll() && (count > 1 || p.Hub.HasSubscribers()):
		// A worker that would only rest is not made yet.
		count = min(count, p.freeCores())
		return p.first(max(count, len(p.workers))), task{conflicts: c.conflicts / uint64(count)}, true
	default:
		return p.first(1), task{conflicts: c.conflicts}, false
	}
}

// hasConflictsForAll reports whether the call has a conflict left for each worker.
func (p *Portfolio) hasConflictsForAll() bool { return p.call.conflicts >= uint64(p.memory.Workers) }

// freeCores returns how many workers have a core beside the threads of a simplification. The lending worker is one.
func (p *Portfolio) freeCores() int { return max(p.memory.wanted-p.jobs.Threads(), 0) + 1 }

// first returns the first count workers, and makes those that are not there yet.
func (p *Portfolio) first(count int) []*worker {
	for len(p.workers) < count {
		p.workers = append(p.workers, newWorker(p, len(p.workers)))
	}
	return p.workers[:count]
}

// run takes workers that have their tasks through a stage.
func (p *Portfolio) run(workers []*worker, sharing bool) {
	p.Proof.Submit(p.steps)
	if sharing {
		p.Role.BeginSharing()
	}
	p.Hub.Begin(p.call.ctx, exchange.Stage{Names: p.Formula.Names(), Bytes: p.memory.Pool}, sharing)
	if !p.call.stopped.IsZero() {
		p.paused += time.Since(p.call.stopped)
	}
	p.copyFormulaSize()
	p.inParallel(workers, (*worker).work)
	p.call.stopped = time.Now()
	p.Hub.End()
}

// inParallel calls a function for each worker, for the first on the caller's goroutine. The
// function returns its ticks, and the largest of them goes into the span.
func (p *Portfolio) inParallel(workers []*worker, do func(*worker) uint64) {
	if len(workers) == 1 {
		p.span += do(workers[0])
		return
	}
	var others sync.WaitGroup
	ticks := make([]uint64, len(workers))
	for i := 1; i < len(workers); i++ {
		others.Go(func() { ticks[i] = do(workers[i]) })
	}
	ticks[0] = do(workers[0])
	others.Wait()
	p.span += slices.Max(ticks)
}
