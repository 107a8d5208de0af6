package trigger

// This file runs a device's rounds. The dispatcher hands the workers' groups to the device and the
// reports back to their groups, on a goroutine that lasts while groups wait. No worker waits
// for the dispatcher, except in deterministic mode.

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// connection carries the workers' groups to a device. A new connection starts whenever the
// device reopens or the pool gets a new layout. The backend is then reset, so a worker's first
// group on a connection spells out all values.
type connection struct {
	term   failover.Term
	layout *pool.Layout
	onHost bool                      // the device computes on the CPU
	served atomic.Int64              // the workers that the device has room for
	queues []chan *group             // by worker; each has room for all its groups
	pinned atomic.Pointer[pool.View] // the view to test, in deterministic mode
}

// flight is a round between Launch and Collect.
type flight struct {
	round    backend.Round
	groups   []*group
	view     *pool.View
	launched time.Time
}

// dispatcher is the one user of a device.
type dispatcher struct {
	tester          *Tester
	device          *failover.Device
	connection      atomic.Pointer[connection]
	wanted, running atomic.Bool
	progress        chan struct{} // signalled after each round, and at the end
	uploaded        atomic.Uint64 // the generation that the device may be reading
	busy            cputime.Stopwatch

	mu        sync.Mutex // guards the fields below
	stats     exchange.Stats
	costs     pool.Regression // of the rounds since the pool last asked
	poolBytes int64           // the most that the device should be given; 0 is no bound

	// The goroutine owns the rest.
	ready     *connection // for which the backend has been reset
	resets    uint32      // so far; a round carries the count as its epoch
	flights   []*flight   // oldest first
	reports   []backend.Report
	collected time.Time
	served    int   // the workers that the last warning named
	tooMuch   int64 // the smallest pool with which the device has failed
}

// connectionFor returns the connection for a worker's groups, or nil if no device serves it.
func (d *dispatcher) connectionFor(worker int, lay *pool.Layout) *connection {
	term, c := d.device.Term(), d.connection.Load()
	if term == 0 {
		return nil
	}
	if c == nil || c.term < term || c.layout != lay {
		info, _ := d.device.Info()
		fresh := &connection{term: term, layout: lay, onHost: info.OnHost, queues: make([]chan *group, lay.Workers)}
		fresh.served.Store(int64(lay.Workers))
		for i := range fresh.queues {
			fresh.queues[i] = make(chan *group, lay.Depth)
		}
		d.connection.CompareAndSwap(c, fresh) // Another worker may have been first.
		c = d.connection.Load()
	}
	if !d.serves(c, worker) {
		return nil
	}
	return c
}

func (d *dispatcher) serves(c *connection, worker int) bool {
	return c != nil && c.term == d.device.Term() && int64(worker) < c.served.Load()
}

// wake sees to it that the groups in the queues get their round.
func (d *dispatcher) wake() {
	d.wanted.Store(true)
	if !d.running.Load() && d.running.CompareAndSwap(false, true) {
		go d.run()
	}
}

func (d *dispatcher) run() {
	for again := true; again; again = d.wanted.Load() && d.running.CompareAndSwap(false, true) {
		d.wanted.Store(false)
		for d.reset() && (d.launch() || d.collect()) {
			d.signal()
		}
		d.running.Store(false)
		d.signal()
	}
}

func (d *dispatcher) signal() {
	select {
	case d.progress <- struct{}{}:
	default:
	}
}

// call makes a timed call to the device. If the call fails, the device is never again
// given a pool of more than half the view's size.
func (d *dispatcher) call(v *pool.View, f func(backend.TriggerBackend) error) bool {
	start := time.Now()
	ok := d.device.Call(d.ready.term, f)
	info, _ := d.device.Info()
	if !ok && v != nil && v.Store.Len() > 0 {
		d.tooMuch = leastBound(d.tooMuch, v.Store.Bytes())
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

// reset readies the backend for the present connection, and reports whether the device serves.
func (d *dispatcher) reset() bool {
	c := d.connection.Load()
	if c == d.ready {
		return d.serves(c, 0)
	}
	d.ready, d.flights = c, nil
	d.resets++
	if !d.call(nil, func(b backend.TriggerBackend) error { return b.Reset(c.layout.Shape) }) {
		return false
	}
	if info, _ := d.device.Info(); info.Workers > 0 && info.Workers < c.layout.Workers {
		c.served.Store(int64(info.Workers))
		if info.Workers != d.served {
			d.device.Tell(fmt.Errorf("%s device %q has room for %d of %d workers; the others scan on the CPU",
				info.Backend, info.Device, info.Workers, c.layout.Workers))
		}
		d.served = info.Workers
	}
	return true
}

// launch starts a round on the groups that wait, and reports whether it did.
func (d *dispatcher) launch() bool {
	c := d.ready
	v := c.pinned.Load()
	if v == nil {
		v = d.tester.View()
	}
	queues, waiting := c.queues[:c.served.Load()], 0
	for _, q := range queues {
		waiting += len(q)
	}
	if waiting == 0 || v.Layout != c.layout || !d.mayFollow(v, waiting >= len(queues)) {
		return false
	}
	d.busy.Start()
	f := &flight{round: backend.Round{Epoch: d.resets}, view: v, launched: time.Now()}
	for _, q := range queues {
		for range len(q) {
			g := <-q
			f.groups, f.round.Groups = append(f.groups, g), append(f.round.Groups, g.Group)
		}
	}
	d.flights = append(d.flights, f)
	d.busy.Stop()
	return d.call(v, func(b backend.TriggerBackend) error {
		if err := b.Upload(&v.Store); err != nil {
			return err
		}
		d.uploaded.Store(uint64(v.Generation))
		return b.Launch(&f.round)
	})
}

// mayFollow reports whether a round may be launched behind those in flight. Doing so
// hides the host's work but delays the reports, so it pays only with a backlog of groups.
func (d *dispatcher) mayFollow(v *pool.View, backlog bool) bool {
	n := len(d.flights)
	return n == 0 || backlog && n < backend.MaxInFlight && d.flights[n-1].view.Store.Generation() == v.Store.Generation()
}

// collect ends the oldest round, and reports whether there was a round and it succeeded.
func (d *dispatcher) collect() bool {
	if len(d.flights) == 0 {
		return false
	}
	if d.tester.gpuPolicy(d.ready) && !d.tester.cfg.Deterministic {
		// Updating the pool while the GPU runs the round takes no time from the search, and keeps
		// the pool's clauses out of the workers' caches.
		d.tester.CatchUp()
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
		if out.Epoch != d.resets || uint64(r.Group) >= uint64(len(f.groups)) {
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

func (d *dispatcher) count(f *flight, invalid, positives uint64) {
	clauses, now := uint64(f.view.Store.Len()), time.Now()
	took := min(now.Sub(f.launched), now.Sub(d.collected))
	d.collected = now
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stats.ReportsInvalid += invalid
	d.stats.AggregatePositives += min(positives, clauses*uint64(len(f.groups)))
	if !d.tester.cfg.Deterministic {
		d.stats.AggregateTests += clauses * uint64(len(f.groups))
		d.countRound(clauses, float64(took/nanosecondsPerTick))
	}
}

// countRound notes a round of a device, or of its model. The caller holds mu.
func (d *dispatcher) countRound(clauses uint64, ticks float64) {
	d.stats.Rounds++
	d.stats.ClauseTests += clauses
	d.costs.Add(float64(clauses), ticks)
}

// takeCosts returns the costs of the rounds since its last call, and the bound on
// the pool's bytes.
func (d *dispatcher) takeCosts() (pool.Regression, int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	costs := d.costs
	d.costs = pool.Regression{}
	return costs, d.poolBytes
}

func (d *dispatcher) addFigures(f *exchange.Figures) {
	d.mu.Lock()
	defer d.mu.Unlock()
	counter.Add(&f.Stats, &d.stats)
	f.Serial = max(f.Serial, d.busy.Total())
}
