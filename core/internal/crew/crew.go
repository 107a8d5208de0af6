// Package crew runs the workers on a formula.
//
// A call is a series of shifts. In a shift the workers search, the first on the
// caller's goroutine, until one of them has a reason to stop: an answer, a
// limit, a call that has proved hard, or a finished simplification. Whatever
// concerns all workers happens between shifts, when nothing else runs.
package crew

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// The limits that end a call without an answer.
var (
	ErrConflicts = errors.New("the conflict limit is reached")
	ErrMemory    = errors.New("the memory limit is reached")
)

// Config is what a Crew is made of. Package core's Options explains the fields.
type Config struct {
	Settings      Settings
	Workers       int
	Seed          uint64
	Deterministic bool
	OneShot       bool
	Conflicts     uint64
	Memory        int64

	Direct  bool              // units and low-glue clauses go straight to all
	Backend *failover.Backend // nil for no pool
	Proof   *proof.Writer

	Progress    func()
	Warn        func(error)
	Learn       func([]dimacs.Lit)
	LearnLength int
}

// Crew is a formula and its workers. Only Figures may overlap another call.
type Crew struct {
	cfg        Config
	formula    *formula.Formula
	log        *proof.Log // the formula's
	hub        *share.Hub
	members    []*member
	simplifier *simplify.Simplifier // nil until it is needed
	rounds     int                  // simplifications adopted or skipped
	memory     memory

	call  call
	board board
}

// call is the state of one Solve. It does not change during a shift, but for
// the fields that say so.
type call struct {
	ctx         context.Context //nolint:containedctx // workers poll it from their Pace
	assumptions []cnf.Lit
	hard        bool        // the first worker has not managed alone
	lastTick    time.Time   // the first member's
	overLimit   atomic.Bool // set by the first member
}

// New returns a crew with an empty formula. It starts nothing.
func New(cfg Config) *Crew {
	c := &Crew{cfg: cfg, log: cfg.Proof.NewLog()}
	c.formula = formula.New(c.log)
	c.memory.workers = cfg.Workers
	c.hub = share.NewHub(share.Config{
		Options: &c.cfg.Settings.Share, Direct: cfg.Direct, Backend: cfg.Backend,
		Deterministic: cfg.Deterministic, Cores: runtime.GOMAXPROCS(0), Proof: cfg.Proof, Warn: cfg.Warn,
	})
	c.board.figures.Workers = cfg.Workers
	return c
}

// Add adds a clause of valid literals, unless there is no memory for it.
func (c *Crew) Add(lits []dimacs.Lit) error {
	if err := c.admit(len(lits)); err != nil {
		return err
	}
	c.formula.Add(lits)
	return nil
}

// UserVars lists the variables that the user has named.
func (c *Crew) UserVars() []dimacs.Lit { return c.formula.UserVars() }

// Answer is a model, or else the assumptions that cannot all hold.
type Answer struct {
	Satisfiable bool
	Model       formula.Model
	Failed      []dimacs.Lit
}

// Solve looks for a model in which the assumptions hold. It returns an answer
// only once the proof is written up to it.
func (c *Crew) Solve(ctx context.Context, assumptions []dimacs.Lit) (Answer, error) {
	c.call = call{ctx: ctx, assumptions: c.call.assumptions, hard: c.cfg.Settings.SoloConflicts == 0}
	c.memory.restarted = false
	answer, err := c.solve(assumptions)
	c.call.ctx = nil
	c.cfg.Proof.Write(c.log)
	c.publish()
	if failure := c.cfg.Proof.Flush(); failure != nil {
		return Answer{}, failure
	}
	return answer, err
}

func (c *Crew) solve(assumptions []dimacs.Lit) (Answer, error) {
	first := c.cfg.Settings.SimplifyFirst
	simplifying := first == simplifyAlways || first == simplifyOneShot && c.cfg.OneShot
	left := c.cfg.Conflicts
	if left == 0 || left > math.MaxInt64 {
		left = math.MaxInt64 // A worker can add that to its count.
	}
	for !c.formula.Refuted() {
		if failed, ok := c.assume(assumptions); !ok {
			return Answer{Failed: []dimacs.Lit{failed}}, nil
		}
		if err := c.obstacle(left); err != nil {
			return Answer{}, err
		}
		var members []*member
		if simplifying && c.needsScout() {
			members = c.scout()
		} else {
			members, simplifying = c.shift(simplifying, left), false
		}
		for _, m := range members {
			left -= min(m.spent(), left)
		}
		answer, found, err := c.answer(members, assumptions)
		if !c.formula.Refuted() && (!found || !c.cfg.OneShot) {
			c.adopt(members)
		}
		if found {
			return answer, err
		}
	}
	return Answer{}, nil
}

// obstacle returns what keeps another shift from starting.
func (c *Crew) obstacle(conflictsLeft uint64) error {
	switch {
	case c.call.ctx.Err() != nil:
		return c.call.ctx.Err()
	case c.cfg.Proof.Err() != nil:
		return c.cfg.Proof.Err()
	case conflictsLeft == 0:
		return ErrConflicts
	}
	return c.planMemory()
}

// assume takes the assumptions to the workers' numbering, or returns one that
// is false on the root.
func (c *Crew) assume(assumptions []dimacs.Lit) (failed dimacs.Lit, ok bool) {
	c.call.assumptions = c.call.assumptions[:0]
	for _, l := range assumptions {
		switch image := c.formula.Assume(l); image {
		case cnf.True:
		case cnf.False:
			failed = cmp.Or(failed, l)
		default:
			c.call.assumptions = append(c.call.assumptions, image)
		}
	}
	return failed, failed == 0
}

// shift runs the workers until one stops, and returns those that took part.
func (c *Crew) shift(simplifying bool, conflictsLeft uint64) []*member {
	count := c.memory.workers
	sharing := c.call.hard && !simplifying && (count > 1 || c.cfg.Backend != nil)
	if simplifying && c.rounds == 0 && len(c.members) == 2 {
		count, sharing = 2, true // The scout goes on beside the first simplification.
	}
	if sharing = sharing && conflictsLeft >= uint64(count); !sharing {
		count = 1
	}
	members := c.muster(count)
	quota := conflictsLeft / uint64(count)
	if !c.call.hard && !sharing {
		quota = min(quota, uint64(c.cfg.Settings.SoloConflicts))
	}
	for i, m := range members {
		m.brief(quota, i == c.rounds%count)
	}
	members[0].simplifying = simplifying
	c.run(members, sharing)
	c.call.hard = c.call.hard || sharing || members[0].spent() >= quota
	return members
}

// needsScout reports whether a formula is large and as yet untried. It may be
// easy as it is, or lucky only as it is.
func (c *Crew) needsScout() bool {
	return len(c.members) == 0 && c.formula.Clauses().Len() >= c.cfg.Settings.ScoutClauses
}

// scout is a shift in which one worker searches up to its first conflict, before
// simplification takes any memory. Where there is room that is the second
// worker, which leaves the first free to simplify.
func (c *Crew) scout() []*member {
	count := min(c.memory.fitting, 2)
	scouts := c.muster(count)[count-1:]
	scouts[0].brief(1, false)
	c.run(scouts, false)
	return scouts
}

// muster returns the first so many members.
func (c *Crew) muster(count int) []*member {
	for len(c.members) < count {
		c.members = append(c.members, newMember(c, len(c.members)))
	}
	return c.members[:count]
}

// run takes briefed members through a shift.
func (c *Crew) run(members []*member, sharing bool) {
	members[0].ticking = true
	c.cfg.Proof.Write(c.log)
	c.hub.Begin(c.call.ctx, share.Shift{Names: c.formula.Names(), Sharing: sharing, Bytes: c.memory.pool})
	inParallel(members, (*member).work)
	c.hub.End()
}

// inParallel runs a job for each member, the first on the caller's goroutine.
func inParallel(members []*member, job func(*member)) {
	if len(members) == 1 {
		job(members[0])
		return
	}
	var others sync.WaitGroup
	for _, m := range members[1:] {
		others.Go(func() { job(m) })
	}
	job(members[0])
	others.Wait()
}

// answer returns what the members have found, if anything.
func (c *Crew) answer(members []*member, assumptions []dimacs.Lit) (answer Answer, found bool, err error) {
	for _, m := range members {
		if m.answer == cdcl.Refuted {
			c.formula.Refute()
			return Answer{}, true, nil
		}
	}
	for _, m := range members {
		switch m.answer {
		case cdcl.Satisfied:
			model, err := c.formula.Extend(m.worker.Value, assumptions)
			return Answer{Satisfiable: true, Model: model}, true, err
		case cdcl.Failed:
			return Answer{Failed: c.userFailed(m.worker.Failed(), assumptions)}, true, nil
		}
		if m.failure != nil {
			return Answer{}, true, fmt.Errorf("%w: %w", ErrMemory, m.failure)
		}
	}
	return Answer{}, false, nil
}

// userFailed returns, in the user's order, one assumption for each failed image.
func (c *Crew) userFailed(images []cnf.Lit, assumptions []dimacs.Lit) []dimacs.Lit {
	open := make(map[cnf.Lit]bool, len(images))
	for _, l := range images {
		open[l] = true
	}
	failed := make([]dimacs.Lit, 0, len(images))
	for _, l := range assumptions {
		if image := c.formula.Assume(l); open[image] {
			open[image] = false
			failed = append(failed, l)
		}
	}
	return failed
}

// cancelled reports whether the call's context has ended.
func (c *Crew) cancelled() bool {
	select {
	case <-c.call.ctx.Done():
		return true
	default:
		return false
	}
}
