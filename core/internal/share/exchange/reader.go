package exchange

// This file follows the logs, and chooses the clauses for direct sharing. Each worker has a
// budget of literals, and takes the best clauses first (after Schreiber and Sanders,
// "Scalable SAT solving in the cloud"). So with more workers it imports better clauses, and
// not many more. Binary clauses have a budget to themselves, which only a flood of them uses up.

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/proof"
)

// A clause's rank says how soon direct sharing chooses it. A longer clause's is rankBinary plus its glue.
const (
	rankAlways = 0 // units, which no budget holds back
	rankBinary = 1
	rankNever  = 255 // for the pool alone
)

// SavedTicks is for how long an unused budget may be saved up.
const SavedTicks = 2_000_000

func (l *Logs) rank(size int, n Note) uint8 {
	switch {
	case !l.Direct:
		return rankNever
	case size > 2 && (int(n.Glue) > l.DirectGlue || size > l.DirectSize):
		return rankNever
	case size < 2 || n.Flags&Unbudgeted != 0:
		return rankAlways
	case size == 2:
		return rankBinary
	}
	return rankBinary + min(max(n.Glue, 1), rankNever-rankBinary-1)
}

// Wanted reports whether a worker or the pool may take a clause, so that it is worth publishing.
func (l *Logs) Wanted(size int, n Note) bool {
	return n.Flags&ForPool != 0 || l.rank(size, n) != rankNever
}

// budget turns a knob into the literals that a worker may import for each tick. With more workers there
// are more good clauses to choose from, so the budget grows, but far more slowly than they do.
func (l *Logs) budget(knob float64) float64 {
	return knob * math.Sqrt(float64(l.workers.Load())) / 1000
}

// cursor is a reader's place in a log.
type cursor struct {
	packet  uint64
	clauses count // as of the last packet that the reader has held
}

// heldPacket is a packet in a reader's hands. Its clauses before next have been chosen, except
// for so many skipped ones from firstSkipped on, which are binary clauses beyond their budget.
type heldPacket struct {
	*Packet
	next, firstSkipped, skipped int
}

func (k *heldPacket) nextRank() uint8 {
	if k.next == len(k.ranks) {
		return rankNever
	}
	return k.ranks[k.next]
}

func (k *heldPacket) isSkipped(i int) bool {
	return i >= k.firstSkipped && i < k.firstSkipped+k.skipped
}

// Reader follows all logs but its owner's.
type Reader struct {
	logs    *Logs
	own     int      // the index of the log to leave out
	direct  bool     // the reader is a worker's, and takes only the clauses for direct sharing
	cursors []cursor // by log
	held    []heldPacket
	turns   int // rotates which log comes first among clauses of one rank

	credit     float64 // the literals that are left of the budget
	binaryDebt float64 // those that are used of the budget for binary clauses, which starts with all that may be saved up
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
		if r.direct && l.directHead.Load() <= c.packet {
			c.packet = max(c.packet, head)
		}
		for c.packet = max(c.packet+mostPackets, head) - mostPackets; c.packet < head; c.packet++ {
			if k := l.hold(c.packet); k != nil {
				missed += r.keep(k, c)
			}
		}
	}
	return missed
}

// keep moves a cursor past a held packet, and returns how many of the reader's clauses lay between the two.
func (r *Reader) keep(k *Packet, c *cursor) (missed uint64) {
	if missed = k.before.all - c.clauses.all; r.direct {
		missed = k.before.direct - c.clauses.direct
	}
	c.clauses = k.through()
	if r.direct && k.direct == 0 {
		// Whether hold has skipped this packet depends on timing, so choose must not see it either way.
		k.release()
	} else {
		r.held = append(r.held, heldPacket{Packet: k})
	}
	return missed
}

// Behind reports whether a log has a packet that the reader has not seen.
func (r *Reader) Behind() bool {
	for i, l := range r.logs.logs {
		if i >= len(r.cursors) || i != r.own && r.cursors[i].packet < l.head.Load() {
			return true
		}
	}
	return false
}

// earn adds the budgets of so many ticks.
func (r *Reader) earn(ticks float64) {
	budget := r.logs.budget(r.logs.DirectBudget)
	r.credit = min(r.credit+float64(ticks*budget), SavedTicks*budget)
	r.binaryDebt = max(r.binaryDebt-float64(ticks*r.logs.budget(r.logs.BinaryBudget)), 0)
}

// choose spends the budgets on the held packets' clauses, rank by rank.
func (r *Reader) choose() {
	r.turns++
	for rank := uint8(rankAlways); rank != rankNever && (rank <= rankBinary || r.credit > 0); {
		next := uint8(rankNever)
		for i := range r.held {
			k := &r.held[(i+r.turns)%len(r.held)]
			r.chooseIn(k, rank)
			next = min(next, k.nextRank())
		}
		rank = next
	}
}

// chooseIn goes through a packet's clauses of one rank.
func (r *Reader) chooseIn(k *heldPacket, rank uint8) {
	switch rank {
	case rankAlways:
		for k.nextRank() == rank {
			k.next++
		}
	case rankBinary:
		for most := SavedTicks * r.logs.budget(r.logs.BinaryBudget); k.nextRank() == rank && r.binaryDebt < most; k.next++ {
			r.binaryDebt += 2
		}
		for k.firstSkipped = k.next; k.nextRank() == rank; k.next++ {
			k.skipped++
		}
	default:
		for ; k.nextRank() == rank && r.credit > 0; k.next++ {
			r.credit -= float64(len(k.Clauses.Clause(k.next)))
		}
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
