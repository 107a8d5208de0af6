package portfolio

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// memory is how the limit is shared out.
//
// Before each phase the room is divided by estimates, so workers come back when a
// simplification has made room. If the solver passes its limit all the same, each
// time takes a further step: no symmetry fixing and a smaller pool, fewer learned clauses, fewer workers, a
// last worker that starts afresh, and then ErrMemory.
type memory struct {
	wanted      int   // workers, as of the last plan
	workers     int   // that there is room for at present
	ceiling     int   // that passing the limit has left
	announced   int   // that the user has been told of
	pool        int64 // bytes; 0 is no bound
	allowance   int64 // each worker's bytes of learned clauses; 0 is no bound
	canSimplify bool

	weighed   time.Time // when what is held was last compared with the limit
	overLimit bool      // by that
	pressure  int       // how often the limit has been passed
	restarted bool      // the last worker has started afresh in this call
	unchecked int       // literals added since the formula was last weighed

	// These two are for other goroutines.
	newLimit     atomic.Pointer[int64] // the last from SetMemory, or nil
	formulaBytes atomic.Int64          // as of the last plan, or the last look at added literals
}

// SetMemory replaces the limit. It is safe at any time, since Config.Memory changes
// only between phases. Until then the chores compare with the new limit.
func (p *Portfolio) SetMemory(bytes int64) { p.memory.newLimit.Store(&bytes) }

// latestLimit returns the limit that holds from the next phase on.
func (p *Portfolio) latestLimit() int64 {
	if limit := p.memory.newLimit.Load(); limit != nil {
		return *limit
	}
	return p.cfg.Memory
}

// updateLimit takes a new limit up, and notes the formula's size. No phase may be under way.
func (p *Portfolio) updateLimit() {
	p.cfg.Memory = p.latestLimit()
	p.memory.formulaBytes.Store(p.formula.Bytes())
}

// HeldMemory is heldBytes for any goroutine. It may miss the latest clauses.
func (p *Portfolio) HeldMemory() int64 {
	_, workers := p.board.sum()
	return workers + p.hub.Figures().Bytes + p.memory.formulaBytes.Load()
}

const (
	// leastLearned is the room for learned clauses without which a worker is no use.
	leastLearned = 1 << 20
	// leastPool keeps a bound from being 0, which is none.
	leastPool = 1 << 16
	// weighEvery is how many literals are added between two looks at the limit.
	weighEvery = 1 << 12
	// literalBytes is the most that a literal takes, and variableBytes a new variable.
	literalBytes, variableBytes = 10, 40
)

// admit reports whether the formula has room for more literals.
func (p *Portfolio) admit(lits []dimacs.Lit) error {
	z := &p.memory
	if z.unchecked += len(lits) + 1; z.unchecked < weighEvery {
		return nil
	}
	p.updateLimit()
	highest := 0
	for _, l := range lits {
		highest = max(highest, l.Var())
	}
	need := literalBytes*int64(len(lits)) + variableBytes*int64(min(len(lits), highest))
	// A worker's copy needs the other half at least, and so does a list as it grows.
	if p.cfg.Memory > 0 && p.formula.Bytes()+need > p.cfg.Memory/2 {
		return fmt.Errorf("%w: the formula does not fit", ErrMemory)
	}
	z.unchecked = 0
	return nil
}

// weigh reports whether the solver holds more than its limit.
func (p *Portfolio) weigh(now time.Time) bool {
	z, limit := &p.memory, p.latestLimit()
	z.weighed, z.overLimit = now, z.overLimit || limit > 0 && p.heldBytes() > limit
	return z.overLimit
}

// wantedWorkers returns how many workers the cores are for. A GPU's thread needs a core:
// a round is over in a millisecond, and it would wait for ten behind a worker.
// The first two workers always stay, since they have divided the two modes of search between them.
func (p *Portfolio) wantedWorkers() int {
	if c := &p.cfg; c.LeaveCore && !c.Deterministic && c.Host != nil {
		if info, serves := c.Device.Info(); serves && !info.OnHost {
			return max(c.Workers-1, min(c.Workers, 2))
		}
	}
	return p.cfg.Workers
}

// planMemory divides the room for the next phase.
func (p *Portfolio) planMemory() error {
	z := &p.memory
	z.canSimplify, z.wanted = true, p.wantedWorkers()
	if p.updateLimit(); p.cfg.Memory == 0 {
		z.pool, z.allowance, z.overLimit = 0, 0, false
		p.keepWorkers(z.wanted)
		return nil
	}
	vars, clauses := p.formula.Vars(), p.formula.Clauses()
	room, each := p.cfg.Memory-p.formula.Bytes(), cdcl.Estimate(vars, clauses)
	if each > room {
		return fmt.Errorf("%w: not one worker's copy of the formula fits", ErrMemory)
	}
	simplifying := simplify.Estimate(vars, clauses)
	z.canSimplify = p.member == nil && simplifying+each <= room
	if z.canSimplify || p.simplification != nil {
		room -= simplifying
	}
	// The graph is about as large again, and stays while the fixing waits for credit.
	if p.fixing != nil && simplifying+each <= room {
		room -= simplifying
	} else {
		p.dropFixing()
	}
	if p.cfg.Host != nil {
		each += share.WorkerBytes(vars)
	}
	workers := int(min(max(room/4*3/(each+2*leastLearned), 1), int64(min(z.ceiling, z.wanted))))
	// A series of short calls has no chores.
	if now := time.Now(); z.weighed.IsZero() {
		z.weighed = now
	} else if z.overLimit || now.Sub(z.weighed) >= choresEvery && p.weigh(now) {
		z.overLimit = false
		var err error
		if workers, err = p.relieve(workers); err != nil {
			return err
		}
	}
	p.keepWorkers(workers)
	// Learned clauses lie in arrays that are up to half empty.
	spare := max(room-int64(workers)*each, 0)
	z.pool = max(spare/4>>min(z.pressure, 2), leastPool)
	z.allowance = max(spare/3/int64(workers)>>min(z.pressure/2, 1), leastLearned/8)
	return nil
}

// relieve takes the next step after the limit was passed, and returns how many
// workers may stay.
func (p *Portfolio) relieve(workers int) (int, error) {
	z := &p.memory
	p.dropFixing() // With it go the proof steps that wait for its end.
	switch z.pressure++; {
	case z.pressure <= 2:
	case workers > 1:
		z.ceiling = workers - (workers+7)/8
		return z.ceiling, nil
	case z.restarted:
		return 0, ErrMemory
	default:
		z.restarted = true
		p.workers[0].startAfresh()
	}
	return workers, nil
}

// keepWorkers drops the workers that there is no room for.
func (p *Portfolio) keepWorkers(n int) {
	p.memory.workers = n
	for last := len(p.workers) - 1; last >= n; last-- {
		p.board.drop(p.workers[last])
		p.workers[last], p.workers, p.lastModel = nil, p.workers[:last], nil
		p.hub.DropPort()
	}
}

// announceWorkers notes how many workers search together, and warns if that is fewer
// than before. It waits for the first simplification, which may yet make room.
func (p *Portfolio) announceWorkers() {
	z := &p.memory
	if z.workers == z.announced || (p.simplifyNow || p.simplification != nil) && p.switches == 0 {
		return
	}
	if z.workers < min(z.announced, z.wanted) {
		p.cfg.Warn(fmt.Errorf("going on with %d of %d workers, to stay within the memory limit", z.workers, p.cfg.Workers))
	}
	z.announced = z.workers
	p.publish()
}
