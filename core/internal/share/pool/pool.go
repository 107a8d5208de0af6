// Package pool keeps the clauses that the trigger test scans, for far longer than a worker does.
//
// The pool reads the workers' logs, and publishes views of itself. A View never changes, so
// any thread scans it with no lock. A clause that triggers gains activity, and a full pool
// drops its less active half (segment.go). The pool may be as large as its scanners keep up
// with (sizing.go).
package pool

import (
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Options are the tuning knobs of the pool.
type Options struct {
	MaxPoolClause int `knob:"pool-size" default:"100" range:"1,100" help:"most literals in a pool clause"`
	PoolMin       int `knob:"pool-min" default:"5000" range:"2,1e8" help:"clauses that the pool may always hold"`
	PoolMax       int `knob:"pool-max" default:"10000000" range:"2,1e8" help:"clauses at which the pool is reduced, whatever the backend keeps up with"`

	NameAll bool `knob:"snapshot-all" default:"0" range:"0,1" help:"snapshots record all variables, and not only those that the pool's clauses name"`
}

// Config is what a Pool is made of.
type Config struct {
	*Options
	Logs          *exchange.Logs
	Scanners      Scanners
	Depth         int  // the most groups of one worker in a round
	Deterministic bool // an update waits for the next segment's allocation, instead of going on with the full one
}

// Scanners is what the pool needs to know of the workers and the device that scan it.
type Scanners interface {
	// Capacity is called once for each update.
	Capacity() Capacity
	// DeviceMayRead reports whether a device may still be reading a generation's memory.
	DeviceMayRead(Generation) bool
}

// Layout is the shape of the rounds for as long as the numbering and the workers stay the
// same. Two layouts are the same only if their addresses are.
type Layout struct{ backend.Shape }

// Generation numbers the pool's segments. A clause's id holds within one generation.
type Generation uint64

// View is the pool at one moment.
type View struct {
	Layout     *Layout // nil between a renumbering and the next stage
	Generation Generation
	Store      backend.Store
	Notes      []exchange.Note // by id
	Vars       []cnf.Var       // has all variables of the store's clauses; a later view of the same layout only appends to it
	Limit      int             // the clauses that the pool may hold
	HostLimit  int             // the clauses that a worker can afford to scan itself

	stats exchange.Stats
	bytes int64
}

// Usage is the feedback in a worker's packet.
type Usage struct {
	Snapshots  uint64
	Scans      Regression // the ticks of the worker's own scans, over their clauses
	Triggered  []backend.ClauseID
	Generation Generation // of those ids
	Oldest     Generation // that the worker may yet read
}

// Bytes implements exchange.Feedback.
func (u *Usage) Bytes() int64 { return flat.Bytes(u.Triggered) }

// Pool holds the clauses, and a copy of each in the proof. Threads take turns to update
// it, for a bounded time each.
type Pool struct {
	Config
	view atomic.Pointer[View]
	busy cputime.Stopwatch

	// The thread that holds the turn owns the fields after it.
	turn     exchange.Turn
	reader   exchange.Reader
	oldest   []Generation // by author, as its last packet gave it
	layout   *Layout
	open     bool // a stage is under way
	updated  bool // in this stage
	current  *segment
	next     chan *segment // brings the segment that is being allocated, or is nil
	quick    bool          // the next segment is small, and was allocated at once
	sources  []*source     // earlier segments, oldest first
	named    named
	clock    stamp
	sizing   sizing
	prover   proof.Prover
	lits     []cnf.Lit
	rewriter exchange.Rewriter
	stats    exchange.Stats

	tailWords, tailsSeen int // for the mean length of a clause's tail in the store
}

// New returns an empty pool.
func New(cfg Config) *Pool {
	p := &Pool{Config: cfg, reader: cfg.Logs.NewReader(exchange.NoLog), current: &segment{generation: 1}}
	p.prover.Log = cfg.Logs.Proof.NewLog()
	p.view.Store(new(View))
	return p
}

// View returns the latest view. It is safe at any time.
func (p *Pool) View() *View { return p.view.Load() }

// AddFigures adds the pool's counters, as of the latest view, to f. It is safe at any time.
func (p *Pool) AddFigures(f *exchange.Figures) {
	v := p.View()
	counter.Add(&f.Stats, &v.stats)
	f.Bytes, f.Serial = f.Bytes+v.bytes, max(f.Serial, p.busy.Total())
}

// DropLayout gives the next stage a new layout, with which all scanners start afresh.
func (p *Pool) DropLayout() { p.layout = nil }

// Begin starts a stage, with a new layout unless the last one will do.
func (p *Pool) Begin() {
	p.turn.Lock()
	defer p.turn.Unlock()
	p.addAuthors()
	p.prover.Names, p.open, p.updated = p.Logs.Stage.Names, true, false
	vars, workers := len(p.prover.Names)-1, len(p.Logs.Mailboxes)
	if old := p.layout; old == nil || vars > old.Vars || workers != old.Workers {
		if old != nil {
			vars += vars / 4 // An incremental caller that adds variables will add more.
		}
		p.layout = &Layout{backend.Shape{Vars: vars, Workers: workers, Depth: p.Depth}}
	}
	p.named.grow(p.layout.Vars)
	for v := len(p.named.list) + 1; p.NameAll && v < len(p.prover.Names); v++ {
		p.named.add(cnf.Var(v).Pos())
	}
	p.resize()
	p.publish()
}

func (p *Pool) addAuthors() {
	p.oldest = append(p.oldest, make([]Generation, p.Logs.Authors()-len(p.oldest))...)
}

// End takes the workers' last packets of a stage.
func (p *Pool) End() {
	p.turn.Lock()
	defer p.turn.Unlock()
	if p.open = false; !p.updated {
		p.Update(nil) // Otherwise a series of short stages would never reduce the pool.
		return
	}
	p.read(nil)
	p.publish()
}

// UpdateAfter is called at the end of each of a worker's periods. It updates the pool if nobody has
// for so many of those, and no other thread is updating it.
func (p *Pool) UpdateAfter(m *exchange.Mailbox, periods int) {
	if p.turn.TakeAfter(m, periods) {
		defer p.turn.Unlock()
		p.Update(nil)
	}
}

// CatchUp is for a thread that is no worker. It updates the pool during a stage, if a log has a new
// packet and no other thread is updating the pool.
func (p *Pool) CatchUp() {
	if p.turn.Take() {
		defer p.turn.Unlock()
		if p.open && p.reader.Behind() {
			p.Update(nil)
		}
	}
}

// Update takes in the logs up to the given heads, does a part of any reduction or
// renumbering, and publishes a view. Pre: no other thread is updating the pool.
func (p *Pool) Update(heads []uint64) {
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

// read takes the clauses that are for the pool, and the workers' feedback. Some of the
// clauses also go straight to the workers, who will soon have deleted most of them.
func (p *Pool) read(heads []uint64) {
	p.stats.DroppedUnread += p.reader.Read(heads, p.prover.Log, func(k *exchange.Packet) {
		if u, ok := k.Feedback.(*Usage); ok {
			p.noteUsage(k.Author, k.Ticks, u)
		}
		for i, n := range k.Clauses.Notes {
			if n.Flags&exchange.ForPool != 0 {
				p.add(k.Clauses.Clause(i), n)
			}
		}
	})
}

func (p *Pool) noteUsage(worker int, ticks uint64, u *Usage) {
	z := &p.sizing
	z.ticks, z.snapshots = z.ticks+float64(ticks), z.snapshots+float64(u.Snapshots)
	z.host.merge(u.Scans)
	p.oldest[worker] = u.Oldest
	if u.Generation == p.current.generation {
		bonus := int32(z.limit / 4)
		for _, id := range u.Triggered {
			p.current.stamps[id].bump(p.clock, bonus)
		}
	}
}

func (p *Pool) add(lits []cnf.Lit, n exchange.Note) {
	if p.current.full() {
		p.stats.DroppedFull++
		return
	}
	p.prover.Copy(lits)
	p.clock++
	p.current.add(lits, n, p.clock)
	p.named.add(lits...)
	p.stats.PoolAdded++
	p.tailWords += (max(len(lits)-backend.HeadRows, 0) + backend.TailChunk - 1) / backend.TailChunk * backend.TailChunk
	p.tailsSeen++
}

func (p *Pool) publish() {
	c := p.current
	v := &View{
		Layout: p.layout, Generation: c.generation, Store: c.store.View(), Notes: c.notes, Vars: p.named.list,
		Limit: p.sizing.limit, HostLimit: p.sizing.hostLimit, stats: p.stats, bytes: c.bytes() + p.named.bytes(),
	}
	v.stats.PoolClauses, v.stats.PoolVariables = p.stats.PoolAdded-p.stats.PoolDeleted, uint64(len(p.named.list))
	for _, s := range p.sources {
		v.bytes += s.bytes()
	}
	p.view.Store(v)
}
