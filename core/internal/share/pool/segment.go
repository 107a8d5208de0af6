package pool

// This file reduces and renumbers the pool. Neither passes over the pool in one go. Each starts
// an empty segment, which rounds test from then on, and each update moves some of the old
// segment's clauses there. So with a larger pool no worker is held and no round waits for
// longer, and a device is never sent much at once. The price is that rounds miss some clauses
// until the move is done.

import (
	"math"
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

const (
	// An update goes through leastRefill old clauses, and refillFactor more for each
	// new one. So a move ends long before the next is due.
	leastRefill, refillFactor = 4096, 8
	// smallSegment is the most clauses whose memory is allocated and freed with no noticeable pause.
	smallSegment = 1 << 16
	// releasePiece is the literals whose memory goes back to the system in one step.
	releasePiece = 1 << 21
	// samples is the number of clauses from which a reduction finds its threshold.
	samples    = 512
	entryBytes = 12 // a note and a stamp
)

// stamp is a clause's activity, as a time on a clock that counts the pool's new
// clauses. It may wrap: a stamp that falls far behind is deleted.
type stamp uint32

func (s stamp) age(now stamp) int32 { return int32(now - s) }

// bump raises the activity of a clause that has triggered to that of a new clause, and adds
// a bonus. A clause can collect up to four bonuses.
func (s *stamp) bump(now stamp, bonus int32) {
	*s = now - stamp(max(min(s.age(now), 0)-bonus, -4*bonus))
}

// segment is one generation of the pool's clauses. It only grows.
type segment struct {
	generation Generation
	store      backend.Store
	notes      []exchange.Note
	stamps     []stamp
}

func newSegment(clauses, tailWords int) *segment {
	s := &segment{notes: make([]exchange.Note, 0, clauses), stamps: make([]stamp, 0, clauses)}
	s.store.Grow(clauses, tailWords)
	flat.Trim(s.store.Heads())
	flat.Trim(s.store.Tails())
	flat.Trim(s.notes)
	return s
}

func (s *segment) len() int { return len(s.notes) }

func (s *segment) add(lits []cnf.Lit, n exchange.Note, at stamp) {
	s.store.Add(lits)
	s.notes, s.stamps = append(s.notes, n), append(s.stamps, at)
}

func (s *segment) bytes() int64 { return s.store.Bytes() + entryBytes*int64(s.len()) }

// nearlyFull reports whether a large segment will soon have to move its arrays.
func (s *segment) nearlyFull() bool {
	tails := s.store.Tails()
	return s.len() > smallSegment && (s.len() > cap(s.notes)/8*7 || len(tails) > cap(tails)/8*7)
}

// full reports whether one more clause would move a large segment's arrays, which would take too long.
func (s *segment) full() bool {
	tails := s.store.Tails()
	return s.len() > 2*smallSegment && (s.len() == cap(s.notes) || len(tails)+backend.MaxClauseLen > cap(tails))
}

// release gives a segment's memory back without waiting for the collector.
func (s *segment) release() {
	if s.len() <= smallSegment {
		flat.Release(s.store.Heads())
		flat.Release(s.store.Tails())
		return
	}
	go func() {
		releaseInPieces(s.store.Heads())
		releaseInPieces(s.store.Tails())
	}()
}

// releaseInPieces yields between pieces. In one go, a release would keep a core
// from the workers and the rounds for a time that grows with the pool.
func releaseInPieces(lits []backend.Lit) {
	for piece := range slices.Chunk(lits[:cap(lits)], releasePiece) {
		flat.Release(piece)
		runtime.Gosched()
	}
}

// ageOfNth estimates, from a sample, the age of the nth most active clause.
func (s *segment) ageOfNth(n int, now stamp) int32 {
	ages := make([]int32, min(s.len(), samples))
	for i := range ages {
		ages[i] = s.stamps[i*s.len()/len(ages)].age(now)
	}
	slices.Sort(ages)
	return ages[max(n*len(ages)/s.len()-1, 0)]
}

// source is a segment whose clauses are on their way to the current one.
type source struct {
	*segment
	left   int   // clauses that are not yet moved or deleted; the newest go first
	keep   int   // the most of those that may be moved
	now    stamp // when the segment became a source
	oldest int32 // the highest age, at that time, of a clause that stays
	names  proof.Names
	images cnf.Renumbering // nil unless the numbering has changed
	// deferred has the deletions that wait until no worker reads the segment.
	deferred *proof.Log
	// released, unless nil, is told when its clauses no longer need the old formula.
	released func()
}

// finish follows the last use of a source's clauses in their old numbering.
func (p *Pool) finish(s *source) {
	p.Logs.Submit(s.deferred)
	if s.released != nil {
		s.released()
		s.released = nil
	}
}

// turnOver starts a new segment once the current one is full. A large one is
// allocated in the background, while the current one goes on.
func (p *Pool) turnOver() {
	limit := p.sizing.limit
	if p.next == nil && !p.refilling() && (p.current.len() >= limit || p.current.nearlyFull()) {
		p.allocate(p.current.len())
	}
	if p.next == nil || len(p.next) == 0 && !p.Deterministic {
		return
	}
	next := <-p.next
	p.next = nil
	s := p.replace(next)
	if s.len() >= limit {
		s.keep = limit / 2
		s.oldest = s.ageOfNth(s.keep, s.now)
		p.stats.PoolReductions++
	}
	p.sizing.fade()
}

func (p *Pool) refilling() bool {
	return slices.ContainsFunc(p.sources, func(s *source) bool { return s.left > 0 })
}

// allocate orders the segment that is to follow one of so many clauses, with room for the limit to rise.
func (p *Pool) allocate(clauses int) {
	limit := p.sizing.limit
	clauses = min(4*clauses, limit+max(limit/4, min(limit, smallSegment/2)))
	next, tailWords := make(chan *segment, 1), clauses*(p.tailWords/max(p.tailsSeen, 1)+1)
	p.next, p.tailWords, p.tailsSeen = next, p.tailWords/2, p.tailsSeen/2
	p.quick = clauses <= 2*smallSegment
	if p.quick {
		next <- newSegment(clauses, tailWords)
		return
	}
	go func() { next <- newSegment(clauses, tailWords) }()
}

// replace makes the current segment a source that keeps all its clauses.
func (p *Pool) replace(next *segment) *source {
	old := p.current
	s := &source{
		segment: old, left: old.len(), keep: old.len(), now: p.clock, oldest: math.MaxInt32,
		names: p.prover.Names, deferred: p.Logs.Proof.NewLog(),
	}
	next.generation = old.generation + 1
	p.current, p.sources = next, append(p.sources, s)
	return s
}

// Renumber takes the pool to a new numbering, as exchange.Subscriber describes, in a time that
// does not depend on the pool's size. The clauses are rewritten later, as they are moved.
// Those that have not been moved since the last renumbering are deleted instead.
func (p *Pool) Renumber(images cnf.Renumbering, names proof.Names, released func()) {
	p.addAuthors()
	clauses := p.current.len()
	p.sources = slices.DeleteFunc(p.sources, func(s *source) bool {
		if s.images != nil {
			s.keep = 0
		}
		p.finish(s)
		s.images, clauses = images, clauses+min(s.left, s.keep)
		return s.left == 0
	})
	if clauses > 0 {
		p.stats.PoolRewrites++
	}
	if p.next == nil {
		p.allocate(clauses)
	}
	next := new(segment) // takes the new clauses until a large segment has been allocated
	if p.quick {
		next, p.next = <-p.next, nil
	}
	last := p.replace(next)
	last.images, last.released, p.layout, p.prover.Names = images, released, nil, names
	p.named = named{}
	// The workers drop their groups at a new layout, and with them their old views.
	for i := range p.oldest {
		p.oldest[i] = p.current.generation
	}
	p.refill(0)
	p.publish()
}

// refill moves or deletes so many of the sources' clauses, and frees the sources that are
// empty and that no worker reads.
func (p *Pool) refill(clauses int) {
	if p.next != nil {
		clauses = 0
	}
	for _, s := range p.sources {
		n := min(clauses, s.left)
		p.move(s, n)
		clauses -= n
	}
	p.Logs.Submit(p.prover.Log)
	for len(p.sources) > 0 && p.sources[0].left == 0 && p.unread(p.sources[0]) {
		s := p.sources[0]
		p.sources = slices.Delete(p.sources, 0, 1)
		p.finish(s)
		if !p.Scanners.DeviceMayRead(s.generation) {
			s.release()
		}
	}
}

// unread reports whether all workers have moved on from a source's views.
func (p *Pool) unread(s *source) bool {
	return slices.Min(p.oldest[:len(p.Logs.Mailboxes)]) > s.generation
}

// move moves or deletes so many clauses of one source.
func (p *Pool) move(s *source, clauses int) {
	r := &p.rewriter
	r.Images, r.From, r.To = s.images, proof.Prover{Log: s.deferred, Names: s.names}, p.prover
	if p.unread(s) {
		r.From.Log = p.prover.Log
	}
	for range clauses {
		s.left--
		id := backend.ClauseID(s.left)
		stays := s.keep > 0 && s.stamps[id].age(s.now) <= s.oldest && !p.current.full()
		if stays || r.From.Log != nil {
			p.lits = s.store.AppendClause(p.lits[:0], id)
		}
		lits := p.lits
		if !stays {
			r.From.Delete(lits)
		} else if s.images != nil {
			if lits, stays = r.Clause(lits); stays {
				p.named.add(lits...)
			}
		}
		if stays {
			p.current.add(lits, s.notes[id], s.stamps[id])
			s.keep--
		} else {
			p.stats.PoolDeleted++
		}
	}
	r.Images, r.From = nil, proof.Prover{} // These must not keep the source alive.
}
