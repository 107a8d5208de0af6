package share

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/failover"
)

// link is the way to a device, for one of its terms and one layout. The backend is
// reset for each, so a worker's first group on it spells out all values.
type link struct {
	term   failover.Term
	layout *layout
	onHost bool
	served atomic.Int64         // the workers that the device has room for
	queues []chan *group        // by worker; each has room for all its groups
	pinned atomic.Pointer[view] // the one to test, in deterministic mode
}

// flight is a round between Launch and Collect.
type flight struct {
	round    backend.Round
	groups   []*group
	view     *view
	launched time.Time
}

// driver runs a device's rounds, on a goroutine that lasts while groups wait. It
// hands groups to the device and reports to their groups, and updates the pool meanwhile. Nobody waits for
// it, except in deterministic mode.
type driver struct {
	hub             *Hub
	device          *failover.Device
	link            atomic.Pointer[link]
	wanted, running atomic.Bool
	progress        chan struct{} // signalled after each round, and at the end
	uploaded        atomic.Uint64 // the generation that the device may be reading
	busy            cputime.Stopwatch

	mu        sync.Mutex // guards the fields below
	stats     Stats
	costs     regression // of the rounds since the pool last asked
	poolBytes int64      // the most that the device should be given; 0 is no bound

	// The goroutine owns the rest.
	ready     *link // for which the backend has been reset
	epoch     uint32
	flights   []*flight // oldest first
	reports   []backend.Report
	collected time.Time
	served    int   // as the last warning gave it
	tooMuch   int64 // the smallest pool with which the device has failed
}

func newDriver(h *Hub) *driver {
	return &driver{hub: h, device: h.cfg.Device, progress: make(chan struct{}, 1)}
}

// linkFor returns the link for a worker's groups, or nil if no device serves it.
func (d *driver) linkFor(worker int, lay *layout) *link {
	term, l := d.device.Term(), d.link.Load()
	if term == 0 {
		return nil
	}
	if l == nil || l.term < term || l.layout != lay {
		info, _ := d.device.Info()
		fresh := &link{term: term, layout: lay, onHost: info.OnHost, queues: make([]chan *group, lay.Workers)}
		fresh.served.Store(int64(lay.Workers))
		for i := range fresh.queues {
			fresh.queues[i] = make(chan *group, lay.Depth)
		}
		d.link.CompareAndSwap(l, fresh) // Another worker may have been first.
		l = d.link.Load()
	}
	if !d.serves(l, worker) {
		return nil
	}
	return l
}

func (d *driver) serves(l *link, worker int) bool {
	return l != nil && l.term == d.device.Term() && int64(worker) < l.served.Load()
}

// wake sees to it that the groups in the queues get their round.
func (d *driver) wake() {
	d.wanted.Store(true)
	if !d.running.Load() && d.running.CompareAndSwap(false, true) {
		go d.run()
	}
}

func (d *driver) run() {
	for again := true; again; again = d.wanted.Load() && d.running.CompareAndSwap(false, true) {
		d.wanted.Store(false)
		for d.reset() && (d.launch() || d.collect()) {
			d.signal()
		}
		d.running.Store(false)
		d.signal()
	}
}

func (d *driver) signal() {
	select {
	case d.progress <- struct{}{}:
	default:
	}
}

// call makes a timed call to the device. If that fails, it is never again given
// more than half of the view.
func (d *driver) call(v *view, f func(backend.TriggerBackend) error) bool {
	start := time.Now()
	ok := d.device.Call(d.ready.term, f)
	info, _ := d.device.Info()
	if !ok && v != nil && v.store.Len() > 0 {
		d.tooMuch = leastBound(d.tooMuch, v.store.Bytes())
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stats.ScanNanoseconds += uint64(time.Since(start))
	d.poolBytes = leastBound(info.PoolBytes/4*3, d.tooMuch/2)
	return ok
}

// leastBound returns the tighter of two bounds, of which 0 is none.
func leastBound(a, b int64) int64 {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// reset readies the backend for the present link, and reports whether it serves.
func (d *driver) reset() bool {
	l := d.link.Load()
	if l == d.ready {
		return d.serves(l, 0)
	}
	d.ready, d.flights = l, nil
	d.epoch++
	if !d.call(nil, func(b backend.TriggerBackend) error { return b.Reset(l.layout.Shape) }) {
		return false
	}
	if info, _ := d.device.Info(); info.Workers > 0 && info.Workers < l.layout.Workers {
		l.served.Store(int64(info.Workers))
		if info.Workers != d.served {
			d.device.Tell(fmt.Errorf("%s device %q has room for %d of %d workers; the others scan on the CPU",
				info.Backend, info.Device, info.Workers, l.layout.Workers))
		}
		d.served = info.Workers
	}
	return true
}

// launch starts a round on the groups that wait, and reports whether it did.
func (d *driver) launch() bool {
	l := d.ready
	v := l.pinned.Load()
	if v == nil {
		v = d.hub.pool.view.Load()
	}
	queues, waiting := l.queues[:l.served.Load()], 0
	for _, q := range queues {
		waiting += len(q)
	}
	if waiting == 0 || v.layout != l.layout || !d.mayFollow(v, waiting >= len(queues)) {
		return false
	}
	d.busy.Start()
	f := &flight{round: backend.Round{Epoch: d.epoch}, view: v, launched: time.Now()}
	for _, q := range queues {
		for range len(q) {
			g := <-q
			f.groups, f.round.Groups = append(f.groups, g), append(f.round.Groups, g.Group)
		}
	}
	d.flights = append(d.flights, f)
	d.busy.Stop()
	return d.call(v, func(b backend.TriggerBackend) error {
		if err := b.Upload(&v.store); err != nil {
			return err
		}
		d.uploaded.Store(uint64(v.generation))
		return b.Launch(&f.round)
	})
}

// mayFollow reports whether a round may be launched behind those in flight. That
// hides the host's work but delays the reports, so it needs a backlog.
func (d *driver) mayFollow(v *view, backlog bool) bool {
	n := len(d.flights)
	return n == 0 || backlog && n < backend.MaxInFlight && d.flights[n-1].view.store.Generation() == v.store.Generation()
}

// collect ends the oldest round, and reports whether there was one that went well.
func (d *driver) collect() bool {
	if len(d.flights) == 0 {
		return false
	}
	if d.hub.eager(d.ready) && !d.hub.cfg.Deterministic {
		d.hub.pool.takeTurn()
	}
	f := d.flights[0]
	d.flights = slices.Delete(d.flights, 0, 1)
	var out backend.Outcome
	if !d.call(f.view, func(b backend.TriggerBackend) (err error) {
		out, err = b.Collect(d.reports)
		return err
	}) {
		return false
	}
	d.busy.Start()
	defer d.busy.Stop()
	d.busy.Add(out.HostTime)
	d.reports = out.Reports
	invalid := uint64(0)
	for _, r := range out.Reports {
		if out.Epoch != d.epoch || uint64(r.Group) >= uint64(len(f.groups)) {
			invalid++
			continue
		}
		g := f.groups[r.Group]
		g.reports = append(g.reports, r)
	}
	d.count(f, invalid, out.Positives)
	for _, g := range f.groups {
		g.tested.Store(f.view)
	}
	return true
}

func (d *driver) count(f *flight, invalid, positives uint64) {
	clauses, now := uint64(f.view.store.Len()), time.Now()
	took := min(now.Sub(f.launched), now.Sub(d.collected))
	d.collected = now
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stats.ReportsInvalid += invalid
	d.stats.AggregatePositives += min(positives, clauses*uint64(len(f.groups)))
	if !d.hub.cfg.Deterministic {
		d.stats.AggregateTests += clauses * uint64(len(f.groups))
		d.countRound(clauses, float64(took/nanosecondsPerTick))
	}
}

// countRound notes a round of a device, or of its model. The caller holds mu.
func (d *driver) countRound(clauses uint64, ticks float64) {
	d.stats.Rounds++
	d.stats.ClauseTests += clauses
	d.costs.add(float64(clauses), ticks)
}

// takeCosts returns the costs of the rounds since its last call, and the bound on
// the pool's bytes.
func (d *driver) takeCosts() (regression, int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	costs := d.costs
	d.costs = regression{}
	return costs, d.poolBytes
}

func (d *driver) figures() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.stats
}
