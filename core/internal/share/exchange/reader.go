package exchange

// This file follows the logs, and chooses the clauses for direct sharing. Each worker has a
// budget of literals, and takes the best clauses first (after Schreiber and Sanders,
// "Scalable SAT solving in the cloud"). So with more workers it imports better clauses, and
// not many more.

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/proof"
)

// A clause's rank says how soon direct sharing chooses it. Ranks between these two are glues.
const (
	rankAlways = 0   // units and binary clauses, which no budget holds back
	rankNever  = 255 // for the pool alone
)

// SavedTicks is for how long an unused budget may be saved up.
const SavedTicks = 2_000_000

func (l *Logs) rank(size int, n Note) uint8 {
	switch {
	case !l.Direct:
		return rankNever
	case size <= 2:
		return rankAlways
	case int(n.Glue) > l.DirectGlue || size > l.DirectSize:
		return rankNever
	case n.Flags&Unbudgeted != 0:
		return rankAlways
	}
	return min(max(n.Glue, 1), rankNever-1)
}

// Wanted reports whether a worker or the pool may take a clause, so that it is worth publishing.
func (l *Logs) Wanted(size int, n Note) bool {
	return n.Flags&ForPool != 0 || l.rank(size, n) != rankNever
}

// budget returns the literals that a worker may import for each tick. With more workers there
// are more good clauses to choose from, so the budget grows, but far more slowly than they do.
func (l *Logs) budget() float64 {
	return l.DirectBudget * math.Sqrt(float64(l.workers.Load())) / 1000
}

// cursor is a reader's place in a log.
type cursor struct{ packet, clause uint64 }

// heldPacket is a packet in a reader's hands, whose first clauses have been chosen.
type heldPacket struct {
	*Packet
	chosen int
}

// Reader follows all logs but its owner's.
type Reader struct {
	logs    *Logs
	own     int      // the index of the log to leave out
	cursors []cursor // by log
	held    []heldPacket
	credit  float64 // the literals that are left of the budget
	turns   int     // rotates which log comes first among clauses of one rank
}

// NoLog is the own log of a reader that writes none.
const NoLog = -1

// NewReader returns a reader of the packets that are still to come. Call it between stages.
func (l *Logs) NewReader(own int) Reader {
	r := Reader{logs: l, own: own}
	for _, log := range l.logs {
		r.cursors = append(r.cursors, cursor{log.head.Load(), log.clauses})
	}
	return r
}

// Read passes each new packet to take, up to the given heads or, with nil, to the logs' ends.
// Then it submits steps, where take has logged the copies that it keeps. It returns the
// number of clauses that left the logs unread.
func (r *Reader) Read(heads []uint64, steps *proof.Log, take func(*Packet)) (missed uint64) {
	missed = r.hold(heads)
	for _, k := range r.held {
		take(k.Packet)
	}
	r.logs.Submit(steps)
	r.release()
	return missed
}

// hold is the first part of Read: it puts the new packets in r.held.
func (r *Reader) hold(heads []uint64) (missed uint64) {
	logs := r.logs.logs
	r.cursors = append(r.cursors, make([]cursor, len(logs)-len(r.cursors))...) // for workers that are new
	for i, l := range logs {
		c, head := &r.cursors[i], l.head.Load()
		if heads != nil {
			head = heads[i]
		}
		if i == r.own {
			continue
		}
		for c.packet = max(c.packet+mostPackets, head) - mostPackets; c.packet < head; c.packet++ {
			if k := l.hold(c.packet); k != nil {
				missed += k.before - c.clause
				c.clause = k.before + uint64(k.Clauses.Len())
				r.held = append(r.held, heldPacket{Packet: k})
			}
		}
	}
	return missed
}

// earn adds the budget of so many ticks.
func (r *Reader) earn(ticks float64) {
	budget := r.logs.budget()
	r.credit = min(r.credit+float64(ticks*budget), SavedTicks*budget)
}

// choose spends the credit on the held packets' clauses, rank by rank.
func (r *Reader) choose() {
	r.turns++
	for rank := uint8(rankAlways); rank != rankNever && (rank == rankAlways || r.credit > 0); {
		next := uint8(rankNever)
		for i := range r.held {
			k := &r.held[(i+r.turns)%len(r.held)]
			for ; k.chosen < len(k.ranks) && k.ranks[k.chosen] == rank && (rank == rankAlways || r.credit > 0); k.chosen++ {
				if rank != rankAlways {
					r.credit -= float64(len(k.Clauses.Clause(k.chosen)))
				}
			}
			if k.chosen < len(k.ranks) {
				next = min(next, k.ranks[k.chosen])
			}
		}
		rank = next
	}
}

// release lets go of the held packets. Pre: the reader's copies of their clauses will be
// in the proof before the authors' next steps.
func (r *Reader) release() {
	for _, k := range r.held {
		k.release()
	}
	clear(r.held)
	r.held = r.held[:0]
}
