package portfolio

// This file keeps the portfolio within its memory limit. It measures what is held, asks
// package memplan for a plan before each stage, and carries that plan out.

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/memplan"
	"github.com/trigsat/trigsat/core/internal/share/trigger"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// memory has the last plan, and the measurements for the next.
type memory struct {
	memplan.Plan
	wanted    int // the workers that the plan was asked for
	announced int // the workers that the user has been told of

	measured  time.Time // when the held bytes were last compared with the limit
	overLimit bool      // a comparison since the last plan has found them above it
	unchecked int       // the literals added since the formula's size was last compared with the limit

	// These two are for other goroutines.
	newLimit     atomic.Pointer[int64] // the last from SetMemory, or nil
	formulaBytes atomic.Int64          // as of the last takeLimit
}

// SetMemory replaces the limit. It is safe at any time: Config.Memory changes only between
// stages, and until then the monitoring worker compares with the new limit.
func (p *Portfolio) SetMemory(bytes int64) {
	p.memory.newLimit.Store(&bytes)
	p.Proof.LimitChecker(bytes)
}

// latestLimit returns the limit that holds from the next stage on.
func (p *Portfolio) latestLimit() int64 {
	if limit := p.memory.newLimit.Load(); limit != nil {
		return *limit
	}
	return p.Memory
}

// takeLimit puts the latest limit in force, and notes the formula's size. No stage may be under way.
func (p *Portfolio) takeLimit() {
	p.Memory = p.latestLimit()
	p.jobs.MaxMemory = p.Memory
	p.memory.formulaBytes.Store(p.sharedBytes())
}

// sharedBytes returns the memory of the formula and its table.
func (p *Portfolio) sharedBytes() int64 {
	if p.table == nil {
		return p.Formula.Bytes()
	}
	return p.Formula.Bytes() + p.table.Bytes() + p.parities.Bytes()
}

// HeldMemory returns about how many bytes the solver holds. It is safe at any time, and may
// miss the latest clauses.
func (p *Portfolio) HeldMemory() int64 { return p.Figures().Bytes + p.memory.formulaBytes.Load() }

const (
	// checkLiterals is how many literals are added between two comparisons with the limit.
	checkLiterals = 1 << 12
	// literalBytes is the most that a literal takes, and variableBytes a new variable.
	literalBytes, variableBytes = 10, 40
)

// admit returns an error unless the formula has room for more literals.
func (p *Portfolio) admit(lits []dimacs.Lit) error {
	m := &p.memory
	if m.unchecked += len(lits) + 1; m.unchecked < checkLiterals {
		return nil
	}
	p.takeLimit()
	highest := 0
	for _, l := range lits {
		highest = max(highest, l.Var())
	}
	need := literalBytes*int64(len(lits)) + variableBytes*int64(min(len(lits), highest))
	// The table and a worker need the other half of the limit at least, and so does a list as it grows.
	if p.Memory > 0 && p.Formula.Bytes()+need > p.Memory/2 {
		return fmt.Errorf("%w: the formula does not fit", memplan.ErrMemory)
	}
	m.unchecked = 0
	return nil
}

// overLimit measures what the solver holds, and reports whether it has passed its limit since the last plan.
func (p *Portfolio) overLimit(now time.Time) bool {
	m, limit := &p.memory, p.latestLimit()
	m.measured, m.overLimit = now, m.overLimit || limit > 0 && p.Figures().Bytes+p.sharedBytes() > limit
	return m.overLimit
}

// wantedWorkers returns how many workers there are cores for. A GPU's dispatcher needs a core: a
// round is over in a millisecond, and the dispatcher would wait for ten behind a worker. The first
// two workers always stay, since they have divided the two modes of search between them.
func (p *Portfolio) wantedWorkers() int {
	if p.LeaveCore && !p.Deterministic && p.Pool {
		if info, serves := p.Device.Info(); serves && !info.OnHost {
			return max(p.Workers-1, min(p.Workers, 2))
		}
	}
	return p.Workers
}

// needs returns what the next stage asks for.
func (p *Portfolio) needs() memplan.Needs {
	n := memplan.Needs{Limit: p.Memory, Workers: p.memory.wanted, Simplifying: p.jobs.Simplifying(), Fixing: p.jobs.Fixing()}
	if n.MaySimplify, _ = p.Role.Simplifies(); n.Limit == 0 {
		return n
	}
	vars, clauses := p.Formula.Vars(), p.Formula.Clauses()
	n.Formula, n.Search, n.Simplifier = p.sharedBytes()+p.Proof.CheckerBytes(), cdcl.Estimate(vars, clauses, p.table), simplify.Estimate(vars, clauses)
	if p.Pool {
		n.Snapshots = trigger.WorkerBytes(vars)
	}
	// In a series of short calls no worker monitors, so the measurement is made here too.
	if m, now := &p.memory, time.Now(); m.measured.IsZero() {
		m.measured = now
	} else {
		n.OverLimit = m.overLimit || now.Sub(m.measured) >= monitorEvery && p.overLimit(now)
	}
	return n
}

// planMemory makes the plan for the next stage, and drops what the plan has no room for.
func (p *Portfolio) planMemory() error {
	m := &p.memory
	p.takeLimit()
	m.wanted = p.wantedWorkers()
	if p.tableDue() {
		p.renewTable()
	}
	plan, err := memplan.Make(p.needs(), m.Pressure)
	if m.overLimit, m.Pressure = false, plan.Pressure; err != nil {
		return err
	}
	m.Plan, p.jobs.MayBegin, p.jobs.Cores = plan, plan.Simplify, m.wanted
	if !plan.Fix {
		p.jobs.DropFixing()
	}
	if plan.StartAfresh {
		p.workers[0].startAfresh()
	}
	for last := len(p.workers) - 1; last >= plan.Workers; last-- {
		p.copies.dropWorker(p.workers[last])
		p.workers[last].search.Close()
		p.workers[last], p.workers, p.lastModel = nil, p.workers[:last], nil
		p.Hub.DropPort()
	}
	return nil
}

// announceWorkers notes how many workers search together, and warns if they are fewer than
// before. It waits for the first simplification, which may yet make room.
func (p *Portfolio) announceWorkers() {
	m := &p.memory
	if m.Workers == m.announced || (p.jobs.Due || p.jobs.Simplifying()) && p.switches == 0 {
		return
	}
	if m.Workers < min(m.announced, m.wanted) {
		p.Warn(fmt.Errorf("going on with %d of %d workers, to stay within the memory limit", m.Workers, p.Workers))
	}
	m.announced = m.Workers
	p.copyFigures()
}
