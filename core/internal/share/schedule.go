package share

import (
	"context"
	"slices"
	"time"
)

const (
	// modelGroups is the groups that the model device tests in one pass over the pool.
	modelGroups = 32
	// modelRoundTicks is what its round takes whatever the pool's size: an H100's 0.1 ms.
	modelRoundTicks = 100_000 / nanosecondsPerTick
	// deviceCheck is how often a step that waits for a device sees whether it hangs.
	deviceCheck = 100 * time.Millisecond
)

// modelWorkerTicks is what a worker itself spends on a round of the model device, in taking
// snapshots and reading reports. It follows a profile of 15 workers beside an H100.
func modelWorkerTicks(changes, reports uint64) uint64 { return changes + 8*reports }

// schedule decides, in deterministic mode, which view tests which groups and when
// their reports arrive. It follows the CPU's policy, or that of a model device, and
// never the backend that does the testing.
type schedule struct {
	hub     *Hub
	ctx     context.Context //nolint:containedctx // the phase's
	layout  *layout
	waiting [][]*group // by worker
	rounds  []round    // whose reports have not arrived, oldest first
	free    uint64     // the time at which the model device ends its last round
}

type round struct {
	end    uint64
	view   *view
	groups []int // how many of each worker's
}

// release lets a worker retire its oldest groups.
type release struct {
	groups int
	view   *view
	step   int // whose result it goes with
}

// begin starts a phase, and reports whether the last one's groups are still good.
func (s *schedule) begin(ctx context.Context) bool {
	s.ctx, s.free = ctx, 0
	var lay *layout
	if s.hub.pool != nil {
		lay = s.hub.pool.layout
	}
	if lay != nil && lay == s.layout {
		return true
	}
	s.layout, s.waiting, s.rounds = lay, make([][]*group, len(s.hub.ports)), nil
	return false
}

// launch tests the waiting groups, if a round starts between two times.
func (s *schedule) launch(v *view, from, to uint64) {
	if s.free >= to {
		return
	}
	r, groups := round{view: v, groups: make([]int, len(s.waiting))}, slices.Concat(s.waiting...)
	if len(groups) == 0 {
		return
	}
	for i := range s.waiting {
		r.groups[i], s.waiting[i] = len(s.waiting[i]), s.waiting[i][:0]
	}
	if rate, d := s.hub.opts.ModelDevice, s.hub.driver; rate > 0 {
		passes, clauses := (len(groups)+modelGroups-1)/modelGroups, v.store.Len()
		ticks := modelRoundTicks + float64(passes)*float64(clauses)*1000/nanosecondsPerTick/rate
		s.free = max(s.free, from) + uint64(min(ticks, 1e15))
		r.end = s.free
		d.mu.Lock()
		d.countRound(uint64(clauses), ticks)
		d.mu.Unlock()
	}
	s.rounds = append(s.rounds, r)
	s.offload(groups, v)
}

// offload has a device test the groups that were sent its way, and waits for it.
// Any that it does not test are left to their workers.
func (s *schedule) offload(groups []*group, v *view) {
	d := s.hub.driver
	settled := func(g *group) bool { return !d.serves(g.link, g.Worker) || g.tested.Load() != nil }
	if groups = slices.DeleteFunc(groups, settled); len(groups) == 0 {
		return
	}
	for _, g := range groups {
		g.link.pinned.Store(v)
		g.link.queues[g.Worker] <- g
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
			// The groups stay with this link, whose queues could overflow with more.
			s.hub.pool.layout = nil
			s.hub.over.Store(true)
			return
		}
	}
}

// release appends, by worker, the groups whose rounds end by a time.
func (s *schedule) release(due [][]release, by uint64, step int) {
	for len(s.rounds) > 0 && s.rounds[0].end <= by {
		for i, groups := range s.rounds[0].groups {
			if groups > 0 {
				due[i] = append(due[i], release{groups, s.rounds[0].view, step})
			}
		}
		s.rounds = slices.Delete(s.rounds, 0, 1)
	}
}
