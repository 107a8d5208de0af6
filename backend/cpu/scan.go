package cpu

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
)

const (
	// threadClauses is the least work that repays waking another core.
	threadClauses = 64 << 10
	// stretch is the number of clauses that a goroutine takes at a time.
	stretch = 8 * batch
	// restBatches is how long aggregates that did not pay are left out.
	restBatches = 63
)

// scanner is what one goroutine needs to scan a part of the pool.
type scanner struct {
	queue queue
	every [batch]uint32            // the places of a whole batch
	last  [batch + placeRun]uint32 // and of one that is not
	// The clauses that the aggregates let through, and for which lanes.
	hits     [batch]uint32
	hitLanes [batch]uint64
	chosen   [batch + placeRun]uint32 // those of them for one band
	rest     []int                    // by team: batches until its aggregates are tried again
	reports  []backend.Report

	// The batch in hand.
	first        int
	heads, tails []backend.Lit
	starts       []uint32
}

func newScanner() *scanner {
	s := new(scanner)
	for c := range uint32(batch) {
		s.every[c] = placeOf(c)
	}
	return s
}

// scan tests the pool's first clauses, and appends the reports.
func (b *Backend) scan(clauses int, reports []backend.Report) []backend.Report {
	bands := 0
	for i := range b.teams {
		bands += len(b.teams[i].bands)
	}
	threads := int(min(int64(b.threads), int64(clauses/stretch+1), max(int64(clauses)*int64(bands)/threadClauses, 1)))
	for len(b.scanners) < threads {
		b.scanners = append(b.scanners, newScanner())
	}
	scanners := b.scanners[:threads]
	for _, s := range scanners {
		s.rest, s.reports = grown(s.rest, len(b.teams)), s.reports[:0]
		clear(s.rest)
	}
	if threads == 1 {
		scanners[0].scan(b, 0, clauses)
	} else {
		b.scanTogether(scanners, clauses)
	}
	for _, s := range scanners {
		reports = append(reports, s.reports...)
		s.heads, s.starts, s.tails = nil, nil, nil // the store may be replaced
	}
	return reports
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

// scan tests the clauses from the start of a block up to any other. A batch
// meets every band while it is in the cache, so a round is one pass over memory.
func (s *scanner) scan(b *Backend, from, to int) {
	store := b.pool.store
	for ; from < to; from += batch {
		s.first, s.heads, s.starts, s.tails = from, store.Heads()[from*backend.HeadRows:], store.Starts()[from:], store.Tails()
		places := s.every[:]
		if to-from < batch {
			places = padded(&s.last, copy(s.last[:to-from], places))
		}
		for i := range b.teams {
			t := &b.teams[i]
			if len(t.aggregates.lanes) > 0 && s.rest[i] <= 0 {
				if !s.testAggregatesFirst(b.kernel.sieveFor(narrow), t, places) {
					s.rest[i] = restBatches
				}
				continue
			}
			s.rest[i]--
			for band := range t.bands {
				s.test(t, band, places)
			}
		}
	}
}

// sift leaves the clauses that the band does not rule out in the queue's passed.
func (s *scanner) sift(v *sieve, b *band, places []uint32) {
	q := &s.queue
	q.length, q.passed = 0, 0
	for front := range slices.Chunk(places, frontClauses) {
		v.heads(q, b, s.heads, front)
		v.locate(q, front, s.starts, s.tails)
	}
	for q.length > 0 {
		v.chunk(q, b, s.tails)
	}
}

// test reports the clauses that trigger in one band.
func (s *scanner) test(t *team, band int, places []uint32) {
	q, words := &s.queue, t.sieve.width/2
	firstGroup := uint32(t.firstGroup + band*t.sieve.width)
	for part := range slices.Chunk(places, queueWords/words) {
		s.sift(t.sieve, &t.bands[band], part)
		for i, place := range q.passedPlaces[:q.passed] {
			id := backend.ClauseID(s.first) + backend.ClauseID(clauseAt(place))
			for c := range 2 * words {
				if mask := uint32(q.passedAlive[i*words+c/2] >> (c % 2 * 32)); mask != 0 {
					s.reports = append(s.reports, backend.Report{Clause: id, Group: firstGroup + uint32(c), Mask: mask})
				}
			}
		}
	}
}

// testAggregatesFirst tests a clause only on the bands whose aggregates do not
// rule it out. It reports whether that was less work than testing all.
func (s *scanner) testAggregatesFirst(v *sieve, t *team, places []uint32) bool {
	q := &s.queue
	s.sift(v, &t.aggregates.band, places)
	hits := s.hits[:copy(s.hits[:], q.passedPlaces[:q.passed])]
	copy(s.hitLanes[:], q.passedAlive[:q.passed])
	work := aggregateCost * len(places)
	for band, lanes := range t.aggregates.lanes {
		n := uint64(0)
		for i, place := range hits {
			s.chosen[n] = place
			n += nonzero(s.hitLanes[i] & lanes)
		}
		s.test(t, band, padded(&s.chosen, int(n)))
		work += 2 * int(n) // these are the clauses that last longest
	}
	return work < len(t.bands)*len(places)
}
