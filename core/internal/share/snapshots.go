package share

import (
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/litorder"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// scans is a port's side of the trigger test. A group is open, then sealed, then
// sent for a round, and at last retired: its reports go to the inbox.
type scans struct {
	layout    *layout // nil before the first sharing phase
	view      *view   // the latest that the port has seen
	recording bool
	// eager is a device's policy: snapshots at any cost, and a round as soon
	// as may be. The other is the CPU's, whose scans cost the worker its own time.
	eager bool

	recorder recorder
	same     int     // the trail's prefix that is unchanged since the last snapshot
	skip     int     // conflicts until the next snapshot
	walkable float64 // literals of trails that snapshots may yet cost
	serial   serial
	ranker   *litorder.Ranker // nil while the pool is too small to repay it

	sealed []*group // oldest first
	sent   int      // how many of them
	free   []*group
	link   *link  // over which the last was sent; nil for the worker's own scan
	base   values // as of the last group retired

	host     *host
	hits     []hit
	credit   float64 // literals of reported clauses that it may yet take
	credited serial  // the snapshots so far that have earned some
}

// WorkerBytes is about what one worker's snapshots take, in its groups and in
// the CPU backend's tables.
func WorkerBytes(vars int) int64 { return 96 * int64(vars) }

func (s *scans) bytes() int64 {
	if s.layout == nil {
		return 0
	}
	return WorkerBytes(s.layout.Vars)
}

// oldestView returns the oldest generation of the pool that the port may yet read.
func (s *scans) oldestView() generation {
	switch {
	case s.sent > 0:
		return s.sealed[0].generation
	case s.view != nil:
		return s.view.generation
	}
	return 0
}

// joinScans starts afresh if the variables or the workers have changed.
func (p *Port) joinScans() {
	s, v := &p.scans, p.hub.pool.view.Load()
	if s.layout != v.layout {
		// A device may still be reading the groups that were sent to it.
		*s = scans{layout: v.layout, recorder: s.recorder, serial: s.serial, credited: s.serial, free: append(s.free, s.sealed[s.sent:]...), host: s.host}
		s.recorder.reset(v.layout.Vars)
		s.base, s.host.current = make(values, v.layout.Vars+1), false
		p.usage.triggered = p.usage.triggered[:0]
	}
	s.view, s.recording = v, !s.host.broken
	s.eager = p.hub.eager(p.hub.driver.linkFor(p.index, s.layout))
}

// eager says which policy goes with a link. A deterministic run must not depend
// on its device.
func (h *Hub) eager(l *link) bool {
	if h.cfg.Deterministic {
		return h.opts.ModelDevice > 0
	}
	return l != nil && !l.onHost
}

// Snapshot offers the worker's trail, whose first unchanged literals are those
// of its last offer. It is dropped if too many groups wait for their round.
func (p *Port) Snapshot(trail []cnf.Lit, unchanged int) {
	s, opts := &p.scans, p.hub.opts
	s.same = min(s.same, unchanged)
	s.skip--
	if !s.recording || s.skip > 0 || s.walkable < 0 {
		return
	}
	s.skip = p.stride()
	p.stats.Snapshots++
	p.usage.snapshots++
	if s.recorder.open == nil {
		if len(s.sealed) >= opts.RoundDepth {
			p.stats.SnapshotsDropped++
			return
		}
		s.recorder.open = s.blank()
	}
	walked := s.recorder.record(trail, s.same)
	if !s.eager && p.hub.cfg.Direct {
		s.walkable -= float64(walked)
	}
	s.same = len(trail)
	s.serial++
	if s.recorder.open.Snapshots == opts.GroupSize {
		p.seal()
	}
}

// stride returns the conflicts from one snapshot to the next. Successive ones are much
// alike, so a worker saves more time by skipping some than their reports would save it.
// One that scans a pool of a device's size takes fewer still, and stays within its share.
func (p *Port) stride() int {
	s, onHost, onDevice := &p.scans, 1, 1
	if p.hub.cfg.Direct {
		onHost, onDevice = p.hub.opts.ScanStride, p.hub.opts.RoundStride
	}
	if s.eager {
		return onDevice
	}
	return max(s.view.store.Len()/s.view.hostLimit, onHost)
}

// walkedPerTick is how many literals of trails the recorder goes through in a tick.
const walkedPerTick = 5

// earn allows snapshots half of what scans may take. Where trails are long, taking
// them all would cost more than the scans. A device's workers have no such bound, nor have
// those that have no other way to share.
func (s *scans) earn(ticks float64, opts *Options) {
	rate := opts.ScanShare / 2 * walkedPerTick
	s.walkable = min(s.walkable+float64(ticks*rate), savedTicks*rate)
}

func (s *scans) blank() *group {
	g := &group{first: s.serial}
	if last := len(s.free) - 1; last >= 0 {
		g, s.free = s.free[last], s.free[:last]
		*g = group{Group: backend.Group{Changes: g.Changes[:0]}, first: s.serial, reports: g.reports[:0]}
	}
	return g
}

func (p *Port) seal() {
	s := &p.scans
	g := s.recorder.close()
	g.changes, s.sealed = len(g.Changes), append(s.sealed, g)
	if s.ranker == nil && p.orderPays() {
		s.ranker = litorder.New(backend.Shape{Vars: s.layout.Vars, Workers: 1})
	}
	if s.ranker != nil {
		s.ranker.Observe(&backend.Round{Groups: []backend.Group{g.Group}})
	}
}

// orderPays reports whether to order the literals of the pool's new clauses. That makes
// scans cheaper, and takes about 2% of a worker's time. A GPU has time to spare until
// the pool comes near its limit.
func (p *Port) orderPays() bool {
	v, least := p.scans.view, p.hub.opts.OrderFrom
	if p.scans.eager {
		return v.store.Len() >= max(least, v.limit/2)
	}
	return v.limit >= least
}

// send returns the groups that are due for a round, ready to go over a link.
func (p *Port) send(to *link) []*group {
	s, opts := &p.scans, p.hub.opts
	if s.eager && len(s.sealed) == 0 && s.recorder.open != nil {
		p.seal() // Most clauses are used again within 100 conflicts, or not for long.
	}
	due := s.sealed[s.sent:]
	if !s.eager {
		// A vector holds so many groups, and costs the same with fewer.
		due = due[:len(due)-len(due)%min(opts.ScanGroups, opts.RoundDepth)]
	}
	for _, g := range due {
		if to != nil && to != s.link {
			before := slices.Clone(s.base)
			for _, earlier := range s.sealed[:s.sent] {
				before.apply(earlier.Changes)
			}
			g.Changes = before.spellOut(g.Changes)
		}
		g.Worker, g.link, g.generation, s.link = p.index, to, s.view.generation, to
		s.sent++
	}
	return due
}

// tendScans is the trigger test's part of an exchange, outside deterministic mode.
func (p *Port) tendScans() {
	h, s := p.hub, &p.scans
	s.view = h.pool.view.Load()
	for s.sent > 0 && s.sealed[0].tested.Load() != nil {
		v, n := s.sealed[0].tested.Load(), 1
		for n < s.sent && s.sealed[n].tested.Load() == v {
			n++
		}
		p.retire(n, v)
	}
	to := h.driver.linkFor(p.index, s.layout)
	if to != s.link {
		p.retire(s.sent, nil) // The device has gone, and its pool is no size for a worker.
	}
	s.eager = h.eager(to)
	due := p.send(to)
	if to == nil {
		p.retire(len(due), s.view)
		return
	}
	s.host.close()
	for _, g := range due {
		to.queues[p.index] <- g
	}
	if s.sent > 0 {
		h.driver.wake()
		if h.crowded {
			runtime.Gosched() // The driver gets no core otherwise.
		}
	}
}
