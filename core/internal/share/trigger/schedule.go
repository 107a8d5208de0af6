package trigger

// This file runs the rounds of a deterministic run. It decides which view tests which groups,
// and when their reports arrive. It follows the CPU's policy or that of a model device, and
// never the speed of the backend that does the testing.

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/share/pool"
)

const (
	// modelGroups is the groups that the model device tests in one pass over the pool.
	modelGroups = 32
	// modelRoundTicks is what its round takes whatever the pool's size: an H100's 0.1 ms.
	modelRoundTicks = 100_000 / nanosecondsPerTick
	// modelReportTicks is what a worker spends on each of its reports, by a profile of 15 workers beside an H100.
	modelReportTicks = 8
	// deviceCheck is how often a commit that waits for a device checks whether the device hangs.
	deviceCheck = 100 * time.Millisecond
)

// Schedule implements lockstep.Rounds, which explains the methods. Times are in ticks.
type Schedule struct {
	tester *Tester

	// These belong to the running commit.
	ctx     context.Context //nolint:containedctx // the stage's
	layout  *pool.Layout
	waiting [][]*group // by worker: the groups that wait for a round
	rounds  []round    // whose reports have not arrived, oldest first
	idle    uint64     // the time at which the model device ends its last round

	mu       sync.Mutex
	posted   [][][]*group  // by worker and meeting: the groups that no commit has taken yet
	arrivals [][]arrival   // by worker, oldest first
	views    [2]*pool.View // of the last two commits, by parity
}

type round struct {
	end    uint64
	view   *pool.View
	groups []int // how many of each worker's
}

// arrival lets a worker retire so many of its oldest groups, when it gets a commit's result.
type arrival struct {
	groups int
	view   *pool.View
	commit int
}

// NewSchedule returns the schedule of a deterministic tester.
func (t *Tester) NewSchedule() *Schedule { return &Schedule{tester: t} }

// Begin lets all reports of the last stage arrive at once, if their layout still holds.
func (s *Schedule) Begin(ctx context.Context) {
	layout := s.tester.View().Layout
	if layout != s.layout {
		s.layout, s.rounds = layout, nil
		s.waiting, s.arrivals = make([][]*group, layout.Workers), make([][]arrival, layout.Workers)
	}
	s.ctx, s.idle, s.posted, s.views = ctx, 0, make([][][]*group, layout.Workers), [2]*pool.View{}
	for _, arrivals := range s.arrivals {
		for i := range arrivals {
			arrivals[i].commit = -1
		}
	}
	s.endRounds(math.MaxUint64, -1)
}

// Post takes the worker's groups that are due.
func (s *Schedule) Post(worker int) {
	w := s.tester.workers[worker]
	groups := slices.Clone(w.send(w.findConnection()))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.posted[worker] = append(s.posted[worker], groups)
}

// Commit updates the pool, and tests the waiting groups if a round can start in the period.
func (s *Schedule) Commit(commit int, heads []uint64, from, to uint64) {
	s.mu.Lock()
	for i, posted := range s.posted {
		s.waiting[i] = append(s.waiting[i], posted[0]...)
		s.posted[i] = slices.Delete(posted, 0, 1)
	}
	s.mu.Unlock()
	s.tester.Update(heads)
	v := s.tester.View()
	if s.idle < to {
		s.launch(v, from)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.views[commit&1] = v
	s.endRounds(to, commit)
}

// Deliver gives the worker the commit's view, and the reports that have arrived by then.
func (s *Schedule) Deliver(worker, commit int) {
	s.mu.Lock()
	v, due := s.views[commit&1], s.arrivals[worker]
	if later := slices.IndexFunc(due, func(a arrival) bool { return a.commit > commit }); later >= 0 {
		due = due[:later]
	}
	s.arrivals[worker] = s.arrivals[worker][len(due):]
	s.mu.Unlock()
	w := s.tester.workers[worker]
	if v != nil {
		w.view = v
	}
	for _, a := range due {
		w.retire(a.groups, a.view)
	}
}

// End keeps the groups that no commit has taken for the next stage.
func (s *Schedule) End() {
	for i, posted := range s.posted {
		s.waiting[i] = append(s.waiting[i], slices.Concat(posted...)...)
	}
	s.posted = nil
}

// launch starts a round on the waiting groups, no earlier than a given time.
func (s *Schedule) launch(v *pool.View, from uint64) {
	r, groups := round{view: v, groups: make([]int, len(s.waiting))}, slices.Concat(s.waiting...)
	if len(groups) == 0 {
		return
	}
	for i := range s.waiting {
		r.groups[i], s.waiting[i] = len(s.waiting[i]), s.waiting[i][:0]
	}
	if rate, d := s.tester.cfg.ModelDevice, s.tester.dispatcher; rate > 0 {
		passes, clauses := (len(groups)+modelGroups-1)/modelGroups, v.Store.Len()
		ticks := modelRoundTicks + float64(passes)*float64(clauses)*1000/nanosecondsPerTick/rate
		s.idle = max(s.idle, from) + uint64(min(ticks, 1e15))
		r.end = s.idle
		d.mu.Lock()
		d.countRound(uint64(clauses), ticks)
		d.mu.Unlock()
	}
	s.rounds = append(s.rounds, r)
	s.awaitDevice(groups, v)
}

// awaitDevice has a device test the groups that were sent to it, and waits until it has.
// The workers scan any groups that the device leaves untested.
func (s *Schedule) awaitDevice(groups []*group, v *pool.View) {
	d := s.tester.dispatcher
	settled := func(g *group) bool { return !d.serves(g.connection, g.Worker) || g.tested.Load() != nil }
	if groups = slices.DeleteFunc(groups, settled); len(groups) == 0 {
		return
	}
	for _, g := range groups {
		g.connection.pinned.Store(v)
		g.connection.queues[g.Worker] <- g
	}
	d.wake()
	check := time.NewTicker(deviceCheck)
	defer check.Stop()
	for ; len(groups) > 0; groups = slices.DeleteFunc(groups, settled) {
		select {
		case <-d.progress:
		case <-check.C:
			d.device.Check()
		case <-s.ctx.Done():
			// The groups stay in this connection's queues, so the next stage needs another connection.
			s.tester.DropLayout()
			s.tester.Logs.Stop()
			return
		}
	}
}

// endRounds queues the reports of each round that ends by the given time, for delivery with the given commit.
func (s *Schedule) endRounds(by uint64, commit int) {
	for len(s.rounds) > 0 && s.rounds[0].end <= by {
		for i, groups := range s.rounds[0].groups {
			if groups > 0 {
				s.arrivals[i] = append(s.arrivals[i], arrival{groups, s.rounds[0].view, commit})
			}
		}
		s.rounds = slices.Delete(s.rounds, 0, 1)
	}
}
