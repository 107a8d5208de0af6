// Package share moves learned clauses between workers.
//
// A worker talks to its Port alone. Every so often it hands the Hub a packet
// of proof steps, clauses and groups of snapshots, and fetches its mail. The
// hub sends some clauses straight to the other workers, and stages the rest for
// the pool. The scanner owns the pool and the backend: it runs rounds and turns
// reports into mail. Hub.accept is the one door into the pool.
//
// Work goes in shifts, from Begin to End. Between shifts nothing runs, and the
// variables may change.
package share

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Config is what a Hub is made of.
type Config struct {
	Options *Options
	// Direct sends units and low-glue clauses straight to all.
	Direct bool
	// Backend runs the trigger test; with none there is no pool.
	Backend       *failover.Backend
	Deterministic bool
	Cores         int // that the workers can keep busy
	Proof         *proof.Writer
	Warn          func(error)
}

// desk is the hub's side of one worker.
type desk struct {
	mail   mail
	groups []*group // wait for a round, oldest first
}

// Hub connects the ports.
type Hub struct {
	opts    *Options
	cfg     Config
	ports   []*Port
	scanner *scanner // nil without a backend

	// These stay as they are during a shift.
	sharing  bool
	maxBatch int // the literals at which a batch takes only units
	lockstep *lockstep

	over   atomic.Bool
	mu     sync.Mutex // guards the fields below, and the proof writer
	desks  []desk
	staged batch  // waits to enter the pool
	units  []bool // by literal: it has been through accept
	prover proof.Prover
	stats  Stats // the scanner's, as of its last round
	bytes  int64 // likewise
}

// The bounds on maxBatch.
const (
	leastBatch = 1 << 12
	mostBatch  = 1 << 20
)

// NewHub returns a hub with no ports.
func NewHub(cfg Config) *Hub {
	h := &Hub{opts: cfg.Options, cfg: cfg, maxBatch: mostBatch}
	h.prover.Log = cfg.Proof.NewLog()
	if cfg.Backend != nil {
		h.scanner = newScanner(h)
	}
	return h
}

// AddPort makes the port of the next worker. Call it between shifts.
func (h *Hub) AddPort() *Port {
	p := &Port{hub: h, index: len(h.ports), intake: newIntake()}
	p.out.log = h.cfg.Proof.NewLog()
	p.prover = proof.Prover{Log: p.out.log, Names: h.prover.Names}
	h.ports, h.desks = append(h.ports, p), append(h.desks, desk{})
	return p
}

// DropPort removes the last port. Call it between shifts.
func (h *Hub) DropPort() {
	last := len(h.ports) - 1
	h.ports[last], h.desks[last] = nil, desk{}
	h.ports, h.desks = h.ports[:last], h.desks[:last]
}

func (h *Hub) direct(size, glue int) bool {
	return h.cfg.Direct && (size <= 2 || glue <= h.directGlue() && size <= h.opts.DirectSize)
}

// directGlue is higher for a pair, in which a worker has only one sender to keep up with.
func (h *Hub) directGlue() int {
	if len(h.ports) == 2 {
		return h.opts.PairGlue
	}
	return h.opts.DirectGlue
}

func (h *Hub) pooled(size int) bool {
	return h.scanner != nil && size <= h.opts.PoolSize && (size > 1 || !h.cfg.Direct)
}

// overflows reports whether a batch that nobody is emptying must go without a clause.
func (h *Hub) overflows(b *batch, lits []cnf.Lit) bool {
	return len(lits) > 1 && b.clauses.Literals() >= h.maxBatch
}

// Shift says how a shift goes.
type Shift struct {
	// Names has an entry for each variable, and does not change in the shift.
	Names proof.Names
	// Sharing is false when the first worker runs alone on a call that may be
	// easy. What it exports then waits in its port, and no round runs.
	Sharing bool
	// Bytes bounds the pool and the batches; 0 is no bound.
	Bytes int64
}

// Begin starts a shift. If it is sharing, every port takes part. A device does
// not hold it up for long once ctx has ended.
func (h *Hub) Begin(ctx context.Context, s Shift) {
	h.setNames(s.Names)
	h.sharing = s.Sharing
	h.over.Store(false)
	if h.maxBatch = mostBatch; s.Bytes > 0 {
		// A worker has three batches of 4-byte literals, which may be half empty.
		h.maxBatch = int(min(max(s.Bytes/4/24/int64(len(h.ports)), leastBatch), mostBatch))
	}
	if !s.Sharing {
		return
	}
	if n := 2 * len(s.Names); n > len(h.units) {
		h.units = flat.Extend(h.units, n)
	}
	recording := false
	if h.scanner != nil {
		h.scanner.watch(ctx)
		recording = h.scanner.begin(len(s.Names)-1, s.Bytes*3/4)
	}
	for _, p := range h.ports {
		p.recording, p.lean, p.period = recording, h.lean(), 0
	}
	if h.cfg.Deterministic {
		h.lockstep = newLockstep(h)
	}
}

func (h *Hub) setNames(names proof.Names) {
	h.prover.Names = names
	for _, p := range h.ports {
		p.prover.Names = names
	}
	if h.scanner != nil {
		h.scanner.prover.Names = names
	}
}

// Abort ends the shift as soon as can be, at the price of determinism.
func (h *Hub) Abort() {
	h.over.Store(true)
	if h.lockstep != nil {
		h.lockstep.wake()
	}
}

// End follows a shift that all workers have left. Their steps are then in the
// proof, and no round is in flight.
func (h *Hub) End() {
	if h.sharing && h.scanner != nil {
		h.scanner.end()
	}
	if h.lockstep != nil {
		h.lockstep.drain()
		h.lockstep = nil
	}
	for i, p := range h.ports {
		if h.sharing {
			h.accept(i, &p.out)
		}
		p.recording = false
		h.write(p.out.log)
	}
}

// accept takes in and empties a worker's packet. The caller holds mu.
func (h *Hub) accept(worker int, p *packet) {
	h.write(p.log)
	for lits, n := range p.clauses.all() {
		if len(lits) == 1 {
			if h.units[lits[0]] {
				continue
			}
			h.units[lits[0]] = true
		}
		if h.direct(len(lits), int(n.glue)) {
			h.broadcast(worker, lits, n)
		}
		if h.pooled(len(lits)) && !h.overflows(&h.staged, lits) {
			h.staged.add(lits, n)
		} else {
			h.prover.Delete(lits)
		}
	}
	h.write(h.prover.Log)
	h.desks[worker].groups = append(h.desks[worker].groups, p.groups...)
	p.clauses.clear()
	p.groups = p.groups[:0]
}

func (h *Hub) broadcast(author int, lits []cnf.Lit, n note) {
	for i := range h.desks {
		if to := &h.desks[i].mail.clauses; i != author && !h.overflows(to, lits) {
			h.prover.Add(lits)
			to.add(lits, n)
		}
	}
}

// write puts a log in the proof. A proof that cannot be written ends the shift.
func (h *Hub) write(log *proof.Log) {
	if h.cfg.Proof.Write(log); h.cfg.Proof.Err() != nil {
		h.over.Store(true)
	}
}

// Renumber takes the pool and all clauses on their way to a new numbering,
// and writes every port's log. Call it between shifts.
func (h *Hub) Renumber(images cnf.Renumbering, names proof.Names) {
	r := &rewriting{images: images, from: h.prover, to: proof.Prover{Log: h.prover.Log, Names: names}}
	for i, p := range h.ports {
		h.write(p.out.log)
		p.out.clauses = r.batch(p.out.clauses.all())
		p.in.clauses = r.batch(p.in.clauses.from(p.read, p.unread))
		p.read, p.unread = 0, 0
		h.desks[i].mail.clauses = r.batch(h.desks[i].mail.clauses.all())
	}
	h.staged, h.units = r.batch(h.staged.all()), h.units[:0]
	if h.scanner != nil {
		h.scanner.renumber(r)
	}
	h.write(h.prover.Log)
	h.setNames(names)
}

// Stats returns the figures of the pool and its rounds, and about how much
// memory the hub and the proof writer hold. It is safe at any time in a shift.
func (h *Hub) Stats() (Stats, int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	bytes := h.bytes + h.staged.bytes() + h.cfg.Proof.Bytes()
	for i := range h.desks {
		bytes += h.desks[i].mail.clauses.bytes()
	}
	return h.stats, bytes
}
