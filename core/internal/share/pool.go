package share

import (
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// layout is the shape of the rounds for as long as the numbering and the workers
// stay the same. Layouts are told apart by their addresses.
type layout struct{ backend.Shape }

// generation numbers the pool's segments. A clause's id holds within one.
type generation uint64

// view is the pool at one moment. It never changes, so any thread may read it.
type view struct {
	layout     *layout // nil between a renumbering and the next phase
	generation generation
	store      backend.Store
	notes      []note // by id
	// limit is the clauses that the pool may hold, and hostLimit those that a
	// worker can scan.
	limit, hostLimit int
	stats            Stats
	bytes            int64
}

// usage is what a worker tells the pool about a period.
type usage struct {
	ticks, snapshots uint64
	scans            regression // its own scans' ticks over their clauses
	triggered        []backend.ClauseID
	generation       generation // of those ids
	oldest           generation // that the worker may yet read
}

// pool holds the clauses that rounds test, and a copy of each in the proof. The
// workers and a GPU's driver take turns to update it, for a bounded time each. Whoever holds turn owns
// the fields after it.
type pool struct {
	hub  *Hub
	view atomic.Pointer[view]
	busy cputime.Stopwatch

	turn      turn
	reader    reader
	oldest    []generation // by worker, as its last packet gave it
	layout    *layout
	open      bool // a phase is under way
	updated   bool // in this phase
	current   *segment
	next      chan *segment // a larger one that is being allocated, or nil
	quick     bool          // that one is small, and was there at once
	sources   []*source     // earlier segments, oldest first
	clock     stamp
	sizing    sizing
	prover    proof.Prover
	lits      []cnf.Lit
	rewriting rewriting
	stats     Stats

	tailWords, tailsSeen int // for the mean length of a tail
}

func newPool(h *Hub) *pool {
	p := &pool{hub: h, current: &segment{generation: 1}, prover: proof.Prover{Log: h.cfg.Proof.NewLog()}}
	p.view.Store(new(view))
	return p
}

func (p *pool) follow() {
	p.reader.follow(p.hub.logs)
	p.oldest = append(p.oldest, make([]generation, len(p.hub.logs)-len(p.oldest))...)
}

// begin makes a layout for the phase, unless the last one will do.
func (p *pool) begin() {
	p.turn.Lock()
	defer p.turn.Unlock()
	h := p.hub
	p.prover.Names, p.open, p.updated = h.phase.Names, true, false
	vars := len(h.phase.Names) - 1
	if old := p.layout; old == nil || vars > old.Vars || len(h.ports) != old.Workers {
		if old != nil {
			vars += vars / 4 // An incremental caller that adds variables will add more.
		}
		p.layout = &layout{backend.Shape{Vars: vars, Workers: len(h.ports), Depth: h.opts.RoundDepth}}
	}
	p.resize()
	p.publish()
}

// end takes the workers' last packets. Phases that are all too short for an update must
// not leave the pool to grow.
func (p *pool) end() {
	p.turn.Lock()
	defer p.turn.Unlock()
	if p.open = false; !p.updated {
		p.update(nil)
		return
	}
	p.read(nil)
	p.publish()
}

// driversLead is the periods for which the workers leave the pool to a GPU's driver.
// They step in if that is busy with a long round, or has too many workers to keep up with.
const driversLead = 3

// offerTurn has a worker update the pool, if that is due.
func (p *pool) offerTurn(onGPU bool) {
	packets := len(p.hub.ports)
	if onGPU {
		packets *= driversLead
	}
	if p.turn.offer(packets) {
		defer p.turn.Unlock()
		p.update(nil)
	}
}

// takeTurn has a GPU's driver update the pool while the GPU runs a round. That takes no
// time from the search, and keeps the pool's clauses out of a worker's caches.
func (p *pool) takeTurn() {
	if p.turn.take(1) {
		defer p.turn.Unlock()
		if p.open {
			p.update(nil)
		}
	}
}

// update takes in the logs up to the given heads, does a part of any reduction or
// renumbering, and publishes a view.
func (p *pool) update(heads []uint64) {
	p.busy.Start()
	defer p.busy.Stop()
	p.updated = true
	before := p.stats.PoolAdded
	p.read(heads)
	p.resize()
	p.turnOver()
	p.refill(leastRefill + refillFactor*int(p.stats.PoolAdded-before))
	p.publish()
}

// read takes the clauses that are offered, also those that go straight to the workers,
// who will soon have deleted most.
func (p *pool) read(heads []uint64) {
	h, r := p.hub, &p.reader
	p.stats.DroppedUnread += r.hold(h.logs, heads, -1)
	for _, k := range r.held {
		p.hear(k.author, &k.usage)
		for i, n := range k.clauses.notes {
			if n.flags&offered != 0 {
				p.add(k.clauses.clause(i), n)
			}
		}
	}
	h.submit(p.prover.Log)
	r.release()
}

func (p *pool) hear(worker int, u *usage) {
	z := &p.sizing
	z.ticks, z.snapshots = z.ticks+float64(u.ticks), z.snapshots+float64(u.snapshots)
	z.host.merge(u.scans)
	p.oldest[worker] = u.oldest
	if u.generation == p.current.generation {
		bonus := int32(z.limit / 4)
		for _, id := range u.triggered {
			p.current.stamps[id].bump(p.clock, bonus)
		}
	}
}

func (p *pool) add(lits []cnf.Lit, n note) {
	if p.current.full() {
		p.stats.DroppedFull++
		return
	}
	p.prover.Copy(lits)
	p.clock++
	p.current.add(lits, n, p.clock)
	p.stats.PoolAdded++
	p.tailWords += (max(len(lits)-backend.HeadRows, 0) + backend.TailChunk - 1) / backend.TailChunk * backend.TailChunk
	p.tailsSeen++
}

func (p *pool) publish() {
	c := p.current
	v := &view{
		layout: p.layout, generation: c.generation, store: c.store.View(), notes: c.notes,
		limit: p.sizing.limit, hostLimit: p.sizing.hostLimit, stats: p.stats, bytes: c.bytes(),
	}
	v.stats.PoolClauses = p.stats.PoolAdded - p.stats.PoolDeleted
	for _, s := range p.sources {
		v.bytes += s.bytes()
	}
	p.view.Store(v)
}
