package cpu

import (
	"encoding/binary"
	"math/bits"

	"github.com/trigsat/trigsat/backend"
)

// generic is the kernel in plain Go, and the twin of the others. Its bands are
// narrow, so a line is one word.
var generic = kernel{"generic", []*sieve{{narrow, paintGeneric, headsGeneric, locateGeneric, chunkGeneric}}}

// nonzero returns 1 or 0 without a branch.
func nonzero(x uint64) uint64 { return (x | -x) >> 63 }

// paintGeneric writes a group's changes to its column, and the values that they
// end with to the worker's later columns and to the rows.
func paintGeneric(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke) {
	low, shift := uint(at.column*32)&63, uint(at.shift)&31
	own := ^uint64(0) >> (uint(64-32*(at.end-at.column)) & 63) << low
	for _, c := range changes {
		pos, neg := ^c.Set|c.True, ^(c.Set & c.True)
		r := index[c.Var.Pos()] / rowStep
		lines := (*[2]uint64)(cells[2*r:])
		lines[0] ^= (lines[0] ^ uint64(int32(pos))<<low) & own
		lines[1] ^= (lines[1] ^ uint64(int32(neg))<<low) & own
		rows[r].values = rows[r].values&^(3<<shift) | (^pos>>31|^neg>>31<<1)<<shift
	}
}

// read takes in one more literal. A snapshot is ruled out by a true literal,
// or by a second that is not false.
func read(alive, spent uint64, pairs []pair, at uint32) (uint64, uint64) {
	p := &pairs[at/lineStep]
	return alive &^ (spent & p.notFalse) & p.notTrue, spent | p.notFalse
}

// headsGeneric fills the queue's front with at least one clause, and marks
// those that their heads do not rule out.
func headsGeneric(q *queue, b *band, heads []backend.Lit, places []uint32) {
	const row = backend.BlockClauses
	index, pairs := b.index, b.pairs
	for i, place := range places[:min(len(places), frontClauses)] {
		head := (*[3*row + 1]backend.Lit)(heads[place:])
		alive, spent := read(b.live[0], 0, pairs, index[head[0]])
		alive, spent = read(alive, spent, pairs, index[head[row]])
		alive, spent = read(alive, spent, pairs, index[head[2*row]])
		alive, spent = read(alive, spent, pairs, index[head[3*row]])
		q.frontAlive[i], q.frontSpent[i], q.frontMarks[i] = alive, spent, uint8(nonzero(alive))
	}
	clear(q.frontMarks[len(places):][:markRun])
}

// locateGeneric appends the front's marked clauses to the queue, or to those
// that passed if they have no tail. Go has no prefetch, so it loads a word of
// each tail: in this short loop many of those cache misses overlap.
func locateGeneric(q *queue, places, starts []uint32, tails []backend.Lit) {
	first, n := q.length, q.length
	for run := 0; run < len(places); run += markRun {
		for set := marked(q.frontMarks[run:]); set != 0; set &= set - 1 {
			i := (run + bits.TrailingZeros64(set)) & (frontClauses - 1)
			place := places[i]
			from, to := starts[clauseAt(place)], starts[clauseAt(place)+1]
			if from == to {
				q.pass(place, q.frontAlive[i])
				continue
			}
			e := &q.entries[n]
			e.place, e.from, e.to, q.alive[n], q.spent[n], q.marks[n] = place, from, to, q.frontAlive[i], q.frontSpent[i], 1
			n++
		}
	}
	var touched backend.Lit
	for i := first; i < n; i++ {
		touched ^= tails[q.entries[i].from]
	}
	q.touched = touched
	q.cut(n)
}

// chunkGeneric reads one more chunk of each marked clause.
func chunkGeneric(q *queue, b *band, tails []backend.Lit) {
	index, pairs := b.index, b.pairs
	n := 0
	for run := 0; run < q.length; run += markRun {
		for set := marked(q.marks[run:]); set != 0; set &= set - 1 {
			i := (run + bits.TrailingZeros64(set)) & (batch - 1)
			place, from, to := q.entries[i].place, q.entries[i].from+backend.TailChunk, q.entries[i].to
			c := (*[backend.TailChunk]backend.Lit)(tails[from-backend.TailChunk:])
			alive, spent := read(q.alive[i], q.spent[i], pairs, index[c[0]])
			alive, spent = read(alive, spent, pairs, index[c[1]])
			alive, spent = read(alive, spent, pairs, index[c[2]])
			alive, spent = read(alive, spent, pairs, index[c[3]])
			survives, more := nonzero(alive), nonzero(uint64(to-from))
			if survives > more {
				q.pass(place, alive)
			}
			e := &q.entries[n]
			e.place, e.from, e.to, q.alive[n], q.spent[n], q.marks[n] = place, from, to, alive, spent, uint8(survives&more)
			n++
		}
	}
	q.cut(n)
}

// marked returns a run of marks as bits.
func marked(marks []uint8) (set uint64) {
	marks = marks[:markRun]
	for i := 0; i < markRun; i += 8 {
		// The product has the low bit of each byte in its top byte.
		set |= binary.LittleEndian.Uint64(marks[i:]) * 0x0102040810204080 >> 56 << i
	}
	return set
}

func (q *queue) cut(length int) {
	q.length, *(*[markRun]uint8)(q.marks[length:]) = length, [markRun]uint8{}
}

func (q *queue) pass(place uint32, alive uint64) {
	q.passedPlaces[q.passed], q.passedAlive[q.passed] = place, alive
	q.passed++
}
