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
func read(alive, spent uint64, notFalse, notTrue []uint64, at uint32) (uint64, uint64) {
	line := at / lineStep
	x := notFalse[line]
	return alive &^ (spent & x) & notTrue[line^1], spent | x
}

// headsGeneric fills the queue, and marks the clauses that their heads do not
// rule out.
func headsGeneric(q *queue, b *band, heads []backend.Lit, places []uint32) {
	const row = backend.BlockClauses
	index, notFalse, notTrue := b.index, b.notFalse, b.notTrue[:len(b.notFalse)]
	for i, place := range places[:min(len(places), batch)] {
		head := (*[3*row + 1]backend.Lit)(heads[place:])
		alive, spent := read(b.live[0], 0, notFalse, notTrue, index[head[0]])
		alive, spent = read(alive, spent, notFalse, notTrue, index[head[row]])
		alive, spent = read(alive, spent, notFalse, notTrue, index[head[2*row]])
		alive, spent = read(alive, spent, notFalse, notTrue, index[head[3*row]])
		q.entries[i].place, q.alive[i], q.spent[i], q.marks[i] = place, alive, spent, uint8(nonzero(alive))
	}
	q.cut(len(places))
}

// locateGeneric finds the marked clauses' tails, and starts the list of passed
// clauses with those that have none. The other kernels also prefetch the tails.
func locateGeneric(q *queue, starts []uint32, _ []backend.Lit) {
	n := 0
	q.passed = 0
	for run := 0; run < q.length; run += markRun {
		for marked := q.marked(run); marked != 0; marked &= marked - 1 {
			i := (run + bits.TrailingZeros64(marked)) & (batch - 1)
			place := q.entries[i].place
			from, to := starts[clauseAt(place)], starts[clauseAt(place)+1]
			if from == to {
				q.pass(place, q.alive[i])
				continue
			}
			q.entries[n], q.alive[n], q.spent[n], q.marks[n] = entry{place: place, from: from, to: to}, q.alive[i], q.spent[i], 1
			n++
		}
	}
	q.cut(n)
}

// chunkGeneric reads one more chunk of each marked clause.
func chunkGeneric(q *queue, b *band, tails []backend.Lit) {
	index, notFalse, notTrue := b.index, b.notFalse, b.notTrue[:len(b.notFalse)]
	n := 0
	for run := 0; run < q.length; run += markRun {
		for marked := q.marked(run); marked != 0; marked &= marked - 1 {
			i := (run + bits.TrailingZeros64(marked)) & (batch - 1)
			e := q.entries[i]
			c := (*[backend.TailChunk]backend.Lit)(tails[e.from:])
			alive, spent := read(q.alive[i], q.spent[i], notFalse, notTrue, index[c[0]])
			alive, spent = read(alive, spent, notFalse, notTrue, index[c[1]])
			alive, spent = read(alive, spent, notFalse, notTrue, index[c[2]])
			alive, spent = read(alive, spent, notFalse, notTrue, index[c[3]])
			e.from += backend.TailChunk
			survives, more := nonzero(alive), nonzero(uint64(e.to-e.from))
			if survives > more {
				q.pass(e.place, alive)
			}
			q.entries[n], q.alive[n], q.spent[n], q.marks[n] = e, alive, spent, uint8(survives&more)
			n++
		}
	}
	q.cut(n)
}

// marked returns a run of marks as bits.
func (q *queue) marked(run int) (set uint64) {
	marks := (*[markRun]uint8)(q.marks[run:])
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
