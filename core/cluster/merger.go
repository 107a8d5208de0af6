package cluster

// The merger makes one broadcast of all nodes' parcels, and keeps the best clauses for
// nodes that join later.
//
// It also decides when the proof may lose what the nodes rely on. Each clause that it
// has is a copy in the proof. That of a broadcast clause is deleted when all nodes have
// absorbed the broadcast. A simplification's deletions are written when all nodes have
// let go of the formula before it. A node that is given up relies on nothing, since no
// more of its steps are accepted.

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// bestLiterals is the size of the best clauses that a new node gets, at least.
const bestLiterals = 1 << 17

// revision is what the leader keeps of a formula while some node may be on it.
type revision struct {
	number    remote.Revision
	names     proof.Names
	images    cnf.Renumbering // of the last revision's variables
	step      []byte          // that renumbering, encoded
	stage     *formula.Saved
	deletions *proof.Log // that end the last revision
}

// lease has the deletions of a broadcast's clauses.
type lease struct {
	serial    wire.Serial
	before    int64 // the literals of all earlier broadcasts
	deletions *proof.Log
}

// outlet is where a merger's broadcasts go.
type outlet interface {
	status() wire.Status
	room() int
	broadcast(*wire.Broadcast)
	// marks are those of the leader's own workers.
	marks() wire.Watermarks
}

type merger struct {
	out   outlet
	proof *proof.Writer

	// These can be read and fed while mu waits for the proof's disk.
	serial, revision atomic.Uint64
	bytes            atomic.Int64 // of the encoded formula
	dropped          atomic.Uint64
	ticks            atomic.Uint64 // of the leader, since the last merge
	waiting          struct {
		sync.Mutex
		parcels  []*remote.Parcel
		literals int
	}
	claims claims

	mu        sync.Mutex // guards the rest
	stopped   bool
	log       *proof.Log
	revisions []*revision // oldest first
	formula   []byte      // the last one's, encoded
	highest   int         // of the names so far
	leases    []lease     // oldest first
	sent      int64       // literals
	selector  remote.Selector
	best      *remote.Parcel
	bestClass int // the highest that stands a chance of staying there
	bestLimit int // the literals at which it is next reduced
	image     []cnf.Lit
}

func newMerger(out outlet, writer *proof.Writer) *merger {
	return &merger{out: out, proof: writer, log: writer.NewLog(), claims: claims{open: map[*claim]struct{}{}}, best: new(remote.Parcel)}
}

func (m *merger) current() *revision { return m.revisions[len(m.revisions)-1] }

func (m *merger) at(number remote.Revision) *revision {
	return m.revisions[number-m.revisions[0].number]
}

func (m *merger) prover(log *proof.Log, number remote.Revision) *proof.Prover {
	return &proof.Prover{Log: log, Names: m.at(number).names}
}

// offer queues a parcel for the next merge. Its clauses must be in the proof, and its
// sender must not have let go of its revision. The prover is the caller's own.
func (m *merger) offer(parcel *remote.Parcel, prover proof.Prover) {
	w := &m.waiting
	w.Lock()
	full := w.literals > mostWaiting
	w.Unlock()
	if full || parcel.Len() == 0 {
		m.dropped.Add(uint64(parcel.Len()))
		return
	}
	for lits := range parcel.All() {
		prover.Add(lits)
	}
	m.proof.Submit(prover.Log)
	w.Lock()
	defer w.Unlock()
	w.parcels, w.literals = append(w.parcels, parcel), w.literals+parcel.Literals()
}

// publish makes a revision the current one, and tells the nodes.
func (m *merger) publish(e *revision, formula []byte) {
	highest := int(slices.Max(e.names))
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped {
		return
	}
	m.revisions, m.formula, m.highest = append(m.revisions, e), formula, max(m.highest, highest)
	m.bytes.Store(int64(cap(formula)))
	best := &remote.Parcel{Revision: e.number}
	m.carry(m.best, best)
	m.best, m.bestClass, m.bestLimit = best, math.MaxInt, 2*max(best.Literals(), bestLiterals)
	m.selector.Forget()
	m.revision.Store(uint64(e.number))
	m.send(&remote.Parcel{Revision: e.number})
}

// carry moves clauses to a parcel of the same revision or a later one, and with them
// their copies in the proof.
func (m *merger) carry(from, to *remote.Parcel) {
	for lits, glue := range from.All() {
		if from.Revision == to.Revision {
			to.Add(lits, glue)
			continue
		}
		image, keep := lits, true
		for number := from.Revision + 1; number <= to.Revision && keep; number++ {
			m.image, keep = m.at(number).images.Clause(m.image, image)
			image = m.image
		}
		// An empty image is left for the workers to find.
		if keep && len(image) > 0 {
			m.prover(m.log, to.Revision).Add(image)
			to.Add(image, min(glue, len(image)))
		}
		m.prover(m.log, from.Revision).Delete(lits)
	}
}

// merge broadcasts the best of the parcels that wait, and writes the deletions that are due.
func (m *merger) merge() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped || len(m.revisions) == 0 {
		return
	}
	// A parcel comes ahead of the marks that let go of its revision, so these are read first.
	needed := m.needed()
	w := &m.waiting
	w.Lock()
	parcels := w.parcels
	w.parcels, w.literals = nil, 0
	w.Unlock()

	all := &remote.Parcel{Revision: m.current().number}
	for _, parcel := range parcels {
		m.carry(parcel, all)
	}
	m.selector.Earn(m.ticks.Swap(0), float64(m.out.status().Budget)/budgetTicks)
	m.choose(all)
	if m.best.Literals() > m.bestLimit {
		m.reduceBest()
	}
	m.proof.Submit(m.log)
	m.release(needed)
}

// choose sends what the budget allows, in as many broadcasts as that takes.
func (m *merger) choose(all *remote.Parcel) {
	prover, room := m.prover(m.log, all.Revision), m.out.room()/wire.LiteralBytes
	out := &remote.Parcel{Revision: all.Revision}
	for lits, glue := range all.BestFirst() {
		affordable := m.selector.Affords(lits)
		if !affordable {
			m.dropped.Add(1)
		}
		if !affordable || !m.selector.Take(lits) {
			prover.Delete(lits)
			continue
		}
		if out.Literals()+len(lits) > room {
			m.send(out)
			out = &remote.Parcel{Revision: all.Revision}
		}
		out.Add(lits, glue)
		if remote.Class(len(lits), glue) <= m.bestClass {
			prover.Copy(lits)
			m.best.Add(lits, glue)
		}
	}
	if out.Len() > 0 {
		m.send(out)
	}
}

// send broadcasts a parcel, whose clauses' copies go to a lease.
func (m *merger) send(parcel *remote.Parcel) {
	m.proof.Submit(m.log)
	b := &wire.Broadcast{Status: m.out.status(), Parcel: parcel}
	b.Serial = wire.Serial(m.serial.Add(1))
	if m.proof != nil {
		m.leases = append(m.leases, lease{b.Serial, m.sent, m.deletionsOf(parcel)})
		m.sent += int64(parcel.Literals())
	}
	m.out.broadcast(b)
}

func (m *merger) deletionsOf(parcel *remote.Parcel) *proof.Log {
	prover := m.prover(m.proof.NewLog(), parcel.Revision)
	for lits := range parcel.All() {
		prover.Delete(lits)
	}
	return prover.Log
}

func (m *merger) reduceBest() {
	kept, prover := &remote.Parcel{Revision: m.best.Revision}, m.prover(m.log, m.best.Revision)
	for lits, glue := range m.best.BestFirst() {
		if len(lits) > 1 && kept.Literals() >= bestLiterals {
			prover.Delete(lits)
			continue
		}
		kept.Add(lits, glue)
		m.bestClass = remote.Class(len(lits), glue)
	}
	m.best, m.bestLimit = kept, 2*kept.Literals()
}

// needed returns the marks of the node that is furthest behind in each.
func (m *merger) needed() wire.Watermarks {
	least := m.out.marks()
	m.claims.Lock()
	defer m.claims.Unlock()
	for c := range m.claims.open {
		least.Absorbed = min(least.Absorbed, c.Absorbed)
		if c.Oldest != 0 {
			least.Oldest = min(least.Oldest, c.Oldest)
		}
	}
	return least
}

func (m *merger) release(needed wire.Watermarks) {
	for len(m.leases) > 0 && m.leases[0].serial <= needed.Absorbed {
		m.proof.Submit(m.leases[0].deletions)
		m.leases[0] = lease{}
		m.leases = m.leases[1:]
	}
	for len(m.revisions) > 1 && m.revisions[0].number < needed.Oldest {
		m.revisions = slices.Delete(m.revisions, 0, 1)
		e := m.revisions[0]
		m.proof.Submit(e.deletions)
		e.deletions, e.images, e.step = nil, nil, nil
	}
}

// stop returns once the merger has touched the proof for the last time.
func (m *merger) stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stopped = true
}
