// Package merge is the part of a cluster's leader that merges the learned clauses of all nodes into
// broadcasts. It also keeps the best clauses for members that join later, and each revision of the
// formula that some node is still on.
//
// The merger decides when the proof may delete the clauses that nodes rely on. It holds a copy in
// the proof of each clause that it has. The copy of a broadcast clause is deleted when all nodes
// have absorbed the broadcast, that is, made their own copies. A simplification's deletions are
// written when all nodes have released the revision before the simplification. A member that is
// given up relies on nothing, since the leader accepts no more of its proof steps.
package merge

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// bestLiterals is how many literals the best clauses keep when they are reduced.
const bestLiterals = 1 << 17

// Revision is what the leader keeps of a formula while some node may be on it.
type Revision struct {
	Names proof.Names
	Saved *formula.Saved // extends the revision's models to the input

	number      remote.Revision
	images      cnf.Renumbering // of the variables of the revision before
	renumbering []byte          // the encoded wire.Renumbering from the revision before
	deletions   *proof.Log      // of the clauses that only the revision before has
}

// unabsorbed is a broadcast whose clauses must stay in the proof, since some node has yet to copy them.
type unabsorbed struct {
	serial    wire.Serial
	before    int64 // the literals of all earlier broadcasts
	deletions *proof.Log
}

// Merger is safe for concurrent use.
type Merger struct {
	proof     *proof.Writer
	broadcast func(*remote.Parcel)

	// These fields need no mu, so they can be used while a merge waits for the proof's disk.
	Serial   atomic.Uint64 // of the last broadcast
	Revision atomic.Uint64 // the newest
	Bytes    atomic.Int64  // of the encoded formula
	Dropped  atomic.Uint64 // clauses, for want of budget or room
	Ticks    atomic.Uint64 // of the leader since the last merge; they earn the budget
	members  sync.Map      // its keys are the *Progress of each member
	queue    struct {
		sync.Mutex
		parcels  []*remote.Parcel
		literals int
	}

	mu         sync.Mutex // guards the fields after it
	stopped    bool
	log        *proof.Log
	revisions  []*Revision  // oldest first
	formula    []byte       // of the newest revision, encoded
	highest    int          // the highest variable in any revision's Names
	unabsorbed []unabsorbed // oldest first
	sent       int64        // the literals of all broadcasts
	selector   remote.Selector
	best       *remote.Parcel // the clauses for a new member
	bestClass  int            // the highest remote.Class that stands a chance of staying in best
	bestLimit  int            // the literals at which best is next reduced
	image      []cnf.Lit      // scratch
}

// New returns a merger, whose writer may be nil. The merger advances Serial before each call of broadcast.
func New(writer *proof.Writer, broadcast func(*remote.Parcel)) *Merger {
	return &Merger{proof: writer, broadcast: broadcast, log: writer.NewLog(), best: new(remote.Parcel)}
}

func (m *Merger) newest() remote.Revision { return remote.Revision(m.Revision.Load()) }

func (m *Merger) at(number remote.Revision) *Revision {
	return m.revisions[number-m.revisions[0].number]
}

func (m *Merger) prover(log *proof.Log, number remote.Revision) *proof.Prover {
	return &proof.Prover{Log: log, Names: m.at(number).Names}
}

// Offer queues a parcel for the next merge, and copies its clauses in the proof with the caller's
// prover. Pre: the clauses are in the proof, and their sender has not released their revision.
func (m *Merger) Offer(parcel *remote.Parcel, prover proof.Prover) {
	q := &m.queue
	q.Lock()
	full := q.literals > node.MaxQueued
	q.Unlock()
	if full || parcel.Len() == 0 {
		m.Dropped.Add(uint64(parcel.Len()))
		return
	}
	for lits := range parcel.All() {
		prover.Add(lits)
	}
	m.proof.Submit(prover.Log)
	q.Lock()
	defer q.Unlock()
	q.parcels, q.literals = append(q.parcels, parcel), q.literals+parcel.Literals()
}

// Publish makes a formula the newest revision, and tells the nodes with an empty broadcast.
func (m *Merger) Publish(f remote.Formula) {
	r := &Revision{Names: f.Names, Saved: f.Saved, number: f.Revision, images: f.Map, deletions: f.Deletions}
	r.renumbering = wire.Append(nil, &wire.Renumbering{Map: f.Map, Old: f.Old})
	encoded, highest := wire.Append(nil, &wire.Formula{Revision: f.Revision, Names: f.Names, Clauses: f.Clauses}), int(slices.Max(f.Names))
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped {
		return
	}
	m.revisions, m.formula, m.highest = append(m.revisions, r), encoded, max(m.highest, highest)
	m.Bytes.Store(int64(cap(encoded)))
	best := &remote.Parcel{Revision: r.number}
	m.carry(m.best, best)
	m.best, m.bestClass, m.bestLimit = best, math.MaxInt, 2*max(best.Literals(), bestLiterals)
	m.selector.Forget()
	m.Revision.Store(uint64(r.number))
	m.send(&remote.Parcel{Revision: r.number})
}

// carry moves clauses to a parcel of the same revision or a later one. It renumbers the clauses,
// and replaces their copies in the proof.
func (m *Merger) carry(from, to *remote.Parcel) {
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
			m.prover(m.log, from.Revision).Hint(lits)
			m.prover(m.log, to.Revision).Add(image)
			to.Add(image, min(glue, len(image)))
		}
		m.prover(m.log, from.Revision).Delete(lits)
	}
}

// Merge broadcasts the best of the queued clauses, and writes the deletions that are due. It takes the
// watermarks of the leader's own workers, the literals to send for each tick, and a broadcast's most bytes.
func (m *Merger) Merge(own wire.Watermarks, budget float64, maxData int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped || len(m.revisions) == 0 {
		return
	}
	// A node offers a parcel before its watermarks release the parcel's revision. So the watermarks
	// are read before the queue: no parcel that is left for the next merge then loses its revision.
	lowest := m.lowestWatermarks(own)
	q := &m.queue
	q.Lock()
	parcels := q.parcels
	q.parcels, q.literals = nil, 0
	q.Unlock()

	all := &remote.Parcel{Revision: m.newest()}
	for _, parcel := range parcels {
		m.carry(parcel, all)
	}
	m.selector.Earn(m.Ticks.Swap(0), budget)
	m.choose(all, maxData/wire.LiteralBytes)
	if m.best.Literals() > m.bestLimit {
		m.reduceBest()
	}
	m.proof.Submit(m.log)
	m.release(lowest)
}

// choose sends the best clauses that the budget allows, in broadcasts of at most so many literals.
func (m *Merger) choose(all *remote.Parcel, maxLiterals int) {
	prover := m.prover(m.log, all.Revision)
	out := &remote.Parcel{Revision: all.Revision}
	for lits, glue := range all.BestFirst() {
		affordable := m.selector.Affords(lits)
		if !affordable {
			m.Dropped.Add(1)
		}
		if !affordable || !m.selector.Take(lits) {
			prover.Delete(lits)
			continue
		}
		if out.Literals()+len(lits) > maxLiterals {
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

// send broadcasts a parcel. The copies of its clauses stay in the proof until all nodes have absorbed it.
func (m *Merger) send(parcel *remote.Parcel) {
	m.proof.Submit(m.log)
	serial := wire.Serial(m.Serial.Add(1))
	if m.proof != nil {
		m.unabsorbed = append(m.unabsorbed, unabsorbed{serial, m.sent, m.deletionsOf(parcel)})
		m.sent += int64(parcel.Literals())
	}
	m.broadcast(parcel)
}

func (m *Merger) deletionsOf(parcel *remote.Parcel) *proof.Log {
	prover := m.prover(m.proof.NewLog(), parcel.Revision)
	for lits := range parcel.All() {
		prover.Delete(lits)
	}
	return prover.Log
}

// reduceBest keeps all units, and the best other clauses up to bestLiterals.
func (m *Merger) reduceBest() {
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

// lowestWatermarks returns, for each watermark, the lowest among the leader's own and the members'.
func (m *Merger) lowestWatermarks(lowest wire.Watermarks) wire.Watermarks {
	for member := range m.members.Range {
		p := member.(*Progress)
		lowest.Absorbed = min(lowest.Absorbed, p.marks.Absorbed)
		if p.marks.Oldest != 0 {
			lowest.Oldest = min(lowest.Oldest, p.marks.Oldest)
		}
	}
	return lowest
}

// release writes the deletions of the broadcasts and revisions that all nodes have passed.
func (m *Merger) release(lowest wire.Watermarks) {
	for len(m.unabsorbed) > 0 && m.unabsorbed[0].serial <= lowest.Absorbed {
		m.proof.Submit(m.unabsorbed[0].deletions)
		m.unabsorbed[0] = unabsorbed{}
		m.unabsorbed = m.unabsorbed[1:]
	}
	for len(m.revisions) > 1 && m.revisions[0].number < lowest.Oldest {
		m.revisions = slices.Delete(m.revisions, 0, 1)
		r := m.revisions[0]
		m.proof.Submit(r.deletions)
		r.deletions, r.images, r.renumbering = nil, nil, nil
	}
}

// Stop returns once the merger has written to the proof for the last time.
func (m *Merger) Stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stopped = true
}
