package cpu

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
)

const (
	blockWords = backend.BlockClauses * backend.HeadRows
	// batch is the number of clauses that pass through the sieve together:
	// enough for their cache misses to overlap, few enough to stay in cache.
	batch = 2048
	// queueSlack lets a kernel write a whole vector at a queue's end.
	queueSlack = 16
	// threadClauses is the least work that repays waking another core.
	threadClauses = 64 << 10
	// stretch is the number of clauses that a goroutine takes at a time.
	stretch = 8 * batch
)

// queue holds the clauses of a batch that are not ruled out yet. Each stage of
// the sieve reads a few more literals of them all and packs the survivors to
// the front, so no branch depends on a clause and no vector lane idles.
type queue struct {
	id      [batch + queueSlack]backend.ClauseID
	verdict [batch + queueSlack]verdict
	// a and b are at first the clause's third and fourth literals, and after
	// locate the bounds of its unread tail.
	a, b [batch + queueSlack]uint32
	// The clauses that were read to the end and not ruled out.
	passedID      [batch + queueSlack]backend.ClauseID
	passedVerdict [batch + queueSlack]verdict
	waiting       int
	passed        int
}

// scanner is what one goroutine needs to scan a part of the pool.
type scanner struct {
	queue     queue
	lastBlock [blockWords]backend.Lit
	clause    [backend.HeadRows + backend.MaxClauseLen]backend.Lit
	masks     [slabGroups]uint32
	reports   []backend.Report
	positives uint64
}

// scan tests the pool's first clauses against the planes.
func (b *Backend) scan(clauses int, out *backend.Outcome) {
	threads := min(b.threads, max(clauses*len(b.planes)/threadClauses, 1))
	for len(b.scanners) < threads {
		b.scanners = append(b.scanners, new(scanner))
	}
	if threads == 1 {
		b.scanners[0].scan(b, 0, clauses)
	} else {
		b.scanTogether(b.scanners[:threads], clauses)
	}
	for _, s := range b.scanners[:threads] {
		out.Reports = append(out.Reports, s.reports...)
		out.Positives += s.positives
		s.reports, s.positives = s.reports[:0], 0
	}
}

// scanTogether deals the pool out on demand, so that a goroutine that finds no
// idle core holds nothing up.
func (b *Backend) scanTogether(scanners []*scanner, clauses int) {
	var taken atomic.Int64
	work := func(s *scanner) {
		for {
			from := int(taken.Add(stretch)) - stretch
			if from >= clauses {
				return
			}
			s.scan(b, from, min(from+stretch, clauses))
		}
	}
	var others sync.WaitGroup
	for _, s := range scanners[1:] {
		others.Go(func() { work(s) })
	}
	work(scanners[0])
	others.Wait()
}

// scan tests the clauses from the start of a block up to any other.
func (s *scanner) scan(b *Backend, from, to int) {
	heads := b.pool.store.Heads()
	whole := to - to%backend.BlockClauses
	for ; from < whole; from += batch {
		s.sieve(b, heads[from*backend.HeadRows:min(from+batch, whole)*backend.HeadRows], from)
	}
	if whole < to {
		// The block's other lanes may hold clauses that are not of this round.
		for i, l := range heads[whole*backend.HeadRows:][:blockWords] {
			if whole+i%backend.BlockClauses >= to {
				l = backend.True
			}
			s.lastBlock[i] = l
		}
		s.sieve(b, s.lastBlock[:], whole)
	}
}

// sieve tests a batch on every plane while it is in the cache, so that any
// number of workers cost one pass over memory.
func (s *scanner) sieve(b *Backend, heads []backend.Lit, first int) {
	k, q, store := b.kernel, &s.queue, b.pool.store
	for i := range b.planes {
		p := &b.planes[i]
		if p.live == 0 {
			continue
		}
		k.pairs(q, heads, p.table, backend.ClauseID(first), bothHalves(p.live))
		k.rest(q, p.table)
		k.locate(q, store.Starts(), store.Tails())
		for q.waiting > 0 {
			k.chunk(q, store.Tails(), p.table)
		}
		for j, id := range q.passedID[:q.passed] {
			s.confirm(k, p, id, s.load(store, id), q.passedVerdict[j].lanes())
		}
	}
}

// load returns a clause with its padding.
func (s *scanner) load(store *backend.Store, id backend.ClauseID) []backend.Lit {
	head := store.Heads()[int(id/backend.BlockClauses)*blockWords+int(id%backend.BlockClauses):]
	for r := range backend.HeadRows {
		s.clause[r] = head[r*backend.BlockClauses]
	}
	starts := store.Starts()
	return append(s.clause[:backend.HeadRows], store.Tails()[starts[id]:starts[id+1]]...)
}

// confirm tests a clause on the snapshots of the groups in some lanes.
func (s *scanner) confirm(k *kernel, p *plane, id backend.ClauseID, lits []backend.Lit, lanes uint16) {
	for lanes != 0 {
		h := &p.workers[uint8(bits.TrailingZeros16(lanes))/uint8(p.share)]
		for i := range h.layout.width {
			lanesOf := &h.layout.lanes[i]
			if lanes&lanesOf[len(lanesOf)-1] == 0 {
				continue
			}
			groups := min(h.layout.depth-i*slabGroups, slabGroups)
			s.masks = [slabGroups]uint32{}
			for g := range groups {
				hit := -uint32(lanes&lanesOf[uint8(1<<g)]) >> 31
				s.masks[g] = h.masks[i][g] & -hit
				s.positives += uint64(hit)
			}
			k.snapshot(&s.masks, lits, h.index, h.slabs[i:], h.layout.width)
			for g, mask := range s.masks[:groups] {
				if mask != 0 {
					s.reports = append(s.reports, backend.Report{Clause: id, Group: uint32(h.firstGroup + i*slabGroups + g), Mask: mask})
				}
			}
		}
		lanes &^= h.live
	}
}
