package share

import (
	"math"
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// A reduction or a renumbering never passes over the pool in one go. It starts an
// empty segment, which rounds test from then on, and each update moves some of the
// old segment's clauses there. So no worker is held and no round waits for longer
// with a larger pool, and a device is never sent much at once. The price is that
// rounds miss some clauses until the move is done.

const (
	// An update goes through leastRefill old clauses, and refillFactor more for each
	// new one. So a move ends long before the next is due.
	leastRefill, refillFactor = 4096, 8
	// smallSegment is the most clauses for which memory is quickly had.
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

// bump makes a clause that has triggered as good as new, and then better, up to a point.
func (s *stamp) bump(now stamp, bonus int32) {
	*s = now - stamp(max(min(s.age(now), 0)-bonus, -4*bonus))
}

// segment is one generation of the pool's clauses. It only grows.
type segment struct {
	generation generation
	store      backend.Store
	notes      []note
	stamps     []stamp
}

func newSegment(clauses, tailWords int) *segment {
	s := &segment{notes: make([]note, 0, clauses), stamps: make([]stamp, 0, clauses)}
	s.store.Grow(clauses, tailWords)
	return s
}

func (s *segment) len() int { return len(s.notes) }

func (s *segment) add(lits []cnf.Lit, n note, at stamp) {
	s.store.Add(lits)
	s.notes, s.stamps = append(s.notes, n), append(s.stamps, at)
}

func (s *segment) bytes() int64 { return s.store.Bytes() + entryBytes*int64(s.len()) }

// nearlyFull reports whether a large segment will soon have to move its arrays.
func (s *segment) nearlyFull() bool {
	tails := s.store.Tails()
	return s.len() > smallSegment && (s.len() > cap(s.notes)/8*7 || len(tails) > cap(tails)/8*7)
}

// full reports whether it would have to for one more clause, which would take too long.
func (s *segment) full() bool {
	tails := s.store.Tails()
	return s.len() > 2*smallSegment && (s.len() == cap(s.notes) || len(tails)+backend.MaxClauseLen > cap(tails))
}

// release gives a large segment's memory back without waiting for the collector.
func (s *segment) release() {
	if s.len() > smallSegment {
		go func() {
			releaseInPieces(s.store.Heads())
			releaseInPieces(s.store.Tails())
		}()
	}
}

// releaseInPieces yields between pieces. In one go, a release would keep a core
// from the workers and the rounds for a time that grows with the pool.
func releaseInPieces(lits []backend.Lit) {
	for piece := range slices.Chunk(lits[:cap(lits)], releasePiece) {
		flat.Release(piece)
		runtime.Gosched()
	}
}

// ageOfNth returns about the age that only so many clauses are within.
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
	left   int // clauses; the newest go first
	keep   int // at most so many of them
	now    stamp
	oldest int32 // the highest age, at that time, of a clause that stays
	names  proof.Names
	images cnf.Renumbering // nil unless the numbering has changed
	// deferred has the deletions that wait until no worker reads the segment.
	deferred *proof.Log
	// released, unless nil, is told when its clauses no longer need the old formula.
	released func()
}

// letGo follows the last use of a source's clauses in their old numbering.
func (p *pool) letGo(s *source) {
	p.hub.submit(s.deferred)
	if s.released != nil {
		s.released()
		s.released = nil
	}
}

// turnOver starts a new segment once the current one is full. A large one is
// allocated in the background, while the current one goes on.
func (p *pool) turnOver() {
	limit := p.sizing.limit
	if p.next == nil && !p.refilling() && (p.current.len() >= limit || p.current.nearlyFull()) {
		p.allocate(p.current.len())
	}
	if p.next == nil || len(p.next) == 0 && !p.hub.cfg.Deterministic {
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

func (p *pool) refilling() bool {
	return slices.ContainsFunc(p.sources, func(s *source) bool { return s.left > 0 })
}

// allocate orders a segment to follow one of so many clauses. It has room for the limit to rise.
func (p *pool) allocate(clauses int) {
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

// replace makes the current segment a source, of which all clauses stay.
func (p *pool) replace(next *segment) *source {
	old := p.current
	s := &source{
		segment: old, left: old.len(), keep: old.len(), now: p.clock, oldest: math.MaxInt32,
		names: p.prover.Names, deferred: p.hub.cfg.Proof.NewLog(),
	}
	next.generation = old.generation + 1
	p.current, p.sources = next, append(p.sources, s)
	return s
}

// renumber leaves all clauses to be rewritten as they are moved. Those that have
// not been moved since the last renumbering are deleted instead.
func (p *pool) renumber(images cnf.Renumbering, names proof.Names, released func()) {
	clauses := p.current.len()
	p.sources = slices.DeleteFunc(p.sources, func(s *source) bool {
		if s.images != nil {
			s.keep = 0
		}
		p.letGo(s)
		s.images, clauses = images, clauses+min(s.left, s.keep)
		return s.left == 0
	})
	if clauses > 0 {
		p.stats.PoolRewrites++
	}
	if p.next == nil {
		p.allocate(clauses)
	}
	next := new(segment) // takes the new clauses until a large one is there
	if p.quick {
		next, p.next = <-p.next, nil
	}
	last := p.replace(next)
	last.images, last.released, p.layout, p.prover.Names = images, released, nil, names
	// The ports have forgotten their groups, and with them their views.
	for i := range p.oldest {
		p.oldest[i] = p.current.generation
	}
	p.refill(0)
	p.publish()
}

// refill goes through so many of the sources' clauses, and ends the sources that
// are done with.
func (p *pool) refill(clauses int) {
	if p.next != nil {
		clauses = 0
	}
	for _, s := range p.sources {
		n := min(clauses, s.left)
		p.move(s, n)
		clauses -= n
	}
	p.hub.submit(p.prover.Log)
	for len(p.sources) > 0 && p.sources[0].left == 0 && p.unread(p.sources[0]) {
		s := p.sources[0]
		p.sources = slices.Delete(p.sources, 0, 1)
		p.letGo(s)
		if uploaded := generation(p.hub.driver.uploaded.Load()); p.hub.driver.link.Load() == nil || uploaded > s.generation {
			s.release()
		}
	}
}

// unread reports whether all workers have moved on from a source's views.
func (p *pool) unread(s *source) bool {
	return slices.Min(p.oldest[:len(p.hub.ports)]) > s.generation
}

func (p *pool) move(s *source, clauses int) {
	r := &p.rewriting
	r.images, r.from, r.to = s.images, proof.Prover{Log: s.deferred, Names: s.names}, p.prover
	if p.unread(s) {
		r.from.Log = p.prover.Log
	}
	for range clauses {
		s.left--
		id := backend.ClauseID(s.left)
		stays := s.keep > 0 && s.stamps[id].age(s.now) <= s.oldest && !p.current.full()
		if stays || r.from.Log != nil {
			p.lits = s.store.AppendClause(p.lits[:0], id)
		}
		lits := p.lits
		if !stays {
			r.from.Delete(lits)
		} else if s.images != nil {
			lits, stays = r.clause(lits)
		}
		if stays {
			p.current.add(lits, s.notes[id], s.stamps[id])
			s.keep--
		} else {
			p.stats.PoolDeleted++
		}
	}
	r.images, r.from = nil, proof.Prover{} // They go with the source.
}
