package crew

import (
	"fmt"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/share"
)

// memory is how the limit is shared out.
//
// Before each shift the room is divided by estimates. If the solver passes its
// limit all the same, each time takes a further step: a smaller pool, fewer
// learned clauses, fewer workers, a last worker that starts afresh, and then
// ErrMemory.
type memory struct {
	workers     int
	fitting     int   // how many of them there is room for at present
	pool        int64 // bytes; 0 is no bound
	allowance   int64 // each worker's bytes of learned clauses; 0 is no bound
	canSimplify bool

	pressure  int  // how often the limit has been passed
	restarted bool // the last worker has started afresh in this call
	unchecked int  // literals added since the formula was last weighed
}

const (
	// leastLearned is the room for learned clauses without which a worker is no use.
	leastLearned = 1 << 20
	// leastPool keeps a bound from being 0, which is none.
	leastPool = 1 << 16
	// weighEvery is how many literals are added between two looks at the limit.
	weighEvery = 1 << 12
	// newLiteralBytes is the most that a literal takes, when its variable is new.
	newLiteralBytes = 48
)

// admit reports whether the formula has room for another clause.
func (c *Crew) admit(size int) error {
	z := &c.memory
	if z.unchecked += size + 1; c.cfg.Memory == 0 || z.unchecked < weighEvery {
		return nil
	}
	// A worker's copy needs the other half at least, and so does a list as it grows.
	if c.formula.Bytes()+newLiteralBytes*int64(size) > c.cfg.Memory/2 {
		return fmt.Errorf("%w: the formula does not fit", ErrMemory)
	}
	z.unchecked = 0
	return nil
}

// planMemory divides the room for the next shift.
func (c *Crew) planMemory() error {
	z := &c.memory
	if z.canSimplify, z.fitting = true, z.workers; c.cfg.Memory == 0 {
		return nil
	}
	vars, clauses := c.formula.Vars(), c.formula.Clauses()
	room, each := c.cfg.Memory-c.formula.Bytes(), cdcl.Estimate(vars, clauses)
	if each > room {
		return fmt.Errorf("%w: not one worker's copy of the formula fits", ErrMemory)
	}
	simplifying := 16*int64(clauses.Literals()) + 24*int64(clauses.Len()) + 96*int64(vars)
	if z.canSimplify = simplifying+each <= room; z.canSimplify {
		room -= simplifying
	}
	if c.cfg.Backend != nil {
		each += share.WorkerBytes(vars)
	}
	workers := int(min(max(room/4*3/(each+2*leastLearned), 1), int64(z.workers)))
	if c.call.overLimit.Swap(false) {
		var err error
		if workers, err = c.relieve(workers); err != nil {
			return err
		}
	}
	if z.fitting = workers; c.call.hard || len(c.members) > 1 {
		// Until the others are needed, simplification may yet make room for them.
		c.keepWorkers(workers)
	}
	// Learned clauses lie in arrays that are up to half empty.
	spare := max(room-int64(workers)*each, 0)
	z.pool = max(spare/4>>min(z.pressure, 2), leastPool)
	z.allowance = max(spare/3/int64(workers)>>min(z.pressure/2, 1), leastLearned/8)
	return nil
}

// relieve takes the next step after the limit was passed, and returns how many
// workers may stay.
func (c *Crew) relieve(workers int) (int, error) {
	z := &c.memory
	switch z.pressure++; {
	case z.pressure <= 2:
	case workers > 1:
		return workers - (workers+7)/8, nil
	case z.restarted:
		return 0, ErrMemory
	default:
		z.restarted = true
		c.members[0].replace()
	}
	return workers, nil
}

func (c *Crew) keepWorkers(n int) {
	if n == c.memory.workers {
		return
	}
	c.cfg.Warn(fmt.Errorf("going on with %d of %d workers, to stay within the memory limit", n, c.cfg.Workers))
	c.memory.workers = n
	for last := len(c.members) - 1; last >= n; last-- {
		c.board.dismiss(c.members[last])
		c.members[last], c.members = nil, c.members[:last]
		c.hub.DropPort()
	}
	c.publish()
}
