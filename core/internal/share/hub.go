// Package share moves learned clauses between workers, with no lock that they
// all need.
//
// A worker talks to its Port alone. Once in each period of ticks it makes an
// exchange: it appends a packet of what it has learned to its own log, and takes
// the best of the other logs' new clauses, within a budget. The pool is one more
// reader, and keeps clauses for far longer than a worker does. It publishes views
// of itself, which never change.
//
// A port also turns its worker's snapshots into groups. A device tests those of
// all workers in one round. With no device each worker scans the pool itself.
// Either way the worker reads the reported clauses from the view.
//
// In a cluster, a gateway stands for all other nodes.
//
// Work goes in phases, from Begin to End. Between phases no worker runs, and the
// variables may change.
package share

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Config is what a Hub is made of.
type Config struct {
	Options *Options
	// Direct sends units and low-glue clauses straight to the other workers.
	Direct bool
	// Host makes a backend for one worker's own scans. With none there is no pool.
	Host func() (backend.TriggerBackend, error)
	// Device runs the rounds whenever it serves. It goes with Host.
	Device        *failover.Device
	Deterministic bool
	Proof         *proof.Writer
	// Network leads to the other nodes of a cluster, or is nil. It needs Workers, the
	// most ports that there will be, and does not go with Deterministic.
	Network Network
	Workers int
}

// Hub connects the ports. Only its atomic fields change during a phase.
type Hub struct {
	opts     *Options
	cfg      Config
	ports    []*Port
	logs     []*log    // by worker; one outlives its port
	pool     *pool     // nil without a pool
	driver   *driver   // likewise
	lockstep *lockstep // nil unless the run is deterministic
	gateway  *gateway  // nil outside a cluster

	phase   Phase
	crowded bool         // there is a worker on every core
	room    int64        // the bytes of a log, an outbox or an inbox
	workers atomic.Int64 // of all nodes
	over    atomic.Bool
}

// The bounds on room.
const leastRoom, mostRoom = 1 << 14, 1 << 22

// NewHub returns a hub with no ports.
func NewHub(cfg Config) *Hub {
	h := &Hub{opts: cfg.Options, cfg: cfg}
	if cfg.Host != nil {
		h.pool, h.driver = newPool(h), newDriver(h)
	}
	if cfg.Deterministic {
		h.lockstep = newLockstep(h)
	}
	if cfg.Network != nil {
		h.gateway = newGateway(h)
	}
	return h
}

// AddPort makes the port of the next worker. Call it between phases.
func (h *Hub) AddPort() *Port {
	if len(h.ports) == len(h.logs) {
		h.logs = append(h.logs, new(log))
	}
	h.ports = append(h.ports, newPort(h, len(h.ports)))
	for _, p := range h.ports {
		p.reader.follow(h.logs)
	}
	if h.pool != nil {
		h.pool.follow()
	}
	return h.ports[len(h.ports)-1]
}

// DropPort removes the last port. Call it between phases.
func (h *Hub) DropPort() {
	last := len(h.ports) - 1
	h.logs[last].serial = h.ports[last].scans.serial
	h.ports[last], h.ports = nil, h.ports[:last]
	if h.pool != nil {
		h.pool.layout = nil // A port that takes its place has none of its groups.
	}
}

// Phase says how a phase goes.
type Phase struct {
	// Names has an entry for each variable, and does not change in the phase.
	Names proof.Names
	// Sharing is false when one worker runs alone on a call that may be easy.
	// What it exports then waits in its outbox, and no round runs.
	Sharing bool
	// Bytes bounds the pool, the logs and the boxes; 0 is no bound.
	Bytes int64
	// Epoch is that of the formula, in a cluster.
	Epoch Epoch
}

// Begin starts a phase. If it is sharing, every port takes part. Once ctx has
// ended, nobody waits for a device.
func (h *Hub) Begin(ctx context.Context, phase Phase) {
	h.phase, h.room = phase, mostRoom
	h.setWorkers(len(h.ports))
	h.over.Store(false)
	if phase.Bytes > 0 {
		// A quarter is for each worker's log and two boxes, which may be half empty.
		h.room = min(max(phase.Bytes/4/6/int64(len(h.ports)), leastRoom), mostRoom)
	}
	if !phase.Sharing {
		return
	}
	if h.gateway != nil {
		h.gateway.begin()
	}
	if h.pool != nil {
		h.crowded = len(h.ports) >= runtime.GOMAXPROCS(0)
		h.cfg.Device.Start()
		h.pool.begin()
	}
	if h.lockstep != nil {
		h.lockstep.begin(ctx)
	}
}

// setWorkers leaves the cache line alone if it can, since every exchange reads it.
func (h *Hub) setWorkers(n int) {
	if h.workers.Load() != int64(n) {
		h.workers.Store(int64(n))
	}
}

// Abort ends the phase as soon as can be, at the price of determinism.
func (h *Hub) Abort() {
	h.over.Store(true)
	if h.lockstep != nil {
		h.lockstep.wake()
	}
}

// End follows a phase that all workers have left. Their steps are then submitted
// to the proof. A device's round may still be under way.
func (h *Hub) End() {
	if !h.phase.Sharing {
		return
	}
	if h.lockstep != nil {
		h.lockstep.end()
	}
	if h.gateway != nil {
		h.gateway.run(true)
	}
	if h.pool != nil {
		h.pool.end()
	}
}

// Renumber takes the pool to a new numbering, in a time that does not depend on
// its size. Call it between phases, after each port's Renumber. It calls released,
// then or in a later phase, once all steps that need the old formula are submitted.
func (h *Hub) Renumber(images cnf.Renumbering, names proof.Names, released func()) {
	for _, p := range h.ports {
		h.submit(p.prover.Log)
		p.reader.release()
	}
	if h.gateway != nil {
		h.gateway.selector.Forget()
	}
	if h.pool != nil {
		h.pool.renumber(images, names, released)
	} else {
		released()
	}
}

// submit puts a log in the proof. A proof that cannot be written ends the phase.
func (h *Hub) submit(steps *proof.Log) {
	if h.cfg.Proof.Submit(steps); h.cfg.Proof.Err() != nil {
		h.over.Store(true)
	}
}

// Figures are what belongs to no one port.
type Figures struct {
	Pool, Device, Gateway Stats
	Bytes                 int64 // that the pool and the proof writer hold
	// Serial is the processor time of the busiest job that one thread does for all.
	Serial time.Duration
}

// Figures returns the latest figures. It is safe at any time.
func (h *Hub) Figures() Figures {
	f := Figures{Bytes: h.cfg.Proof.Bytes(), Serial: h.cfg.Proof.Busy()}
	if h.pool != nil {
		v := h.pool.view.Load()
		f.Pool, f.Device, f.Bytes = v.stats, h.driver.figures(), f.Bytes+v.bytes
		f.Serial = max(f.Serial, h.pool.busy.Total(), h.driver.busy.Total())
	}
	if h.gateway != nil {
		f.Gateway, f.Serial = *h.gateway.figures.Load(), max(f.Serial, h.gateway.busy.Total())
	}
	return f
}
