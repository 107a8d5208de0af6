package cpu

import "github.com/trigsat/trigsat/backend"

// generic is the kernel in plain Go, and the twin of the others.
var generic = kernel{
	name:     "generic",
	settle:   settleGeneric,
	pairs:    pairsGeneric,
	rest:     restGeneric,
	locate:   locateGeneric,
	chunk:    chunkGeneric,
	snapshot: snapshotGeneric,
}

// nonzero returns 1 or 0 without a branch.
func nonzero[T ~uint32](x T) int { return int(-uint64(x) >> 63) }

// settleGeneric gives each group in which a variable has no Change the value
// that the group before left, and writes the variable's aggregates.
func settleGeneric(rows []row, slabs []slab, table []verdict, layout *laneLayout) {
	for i := range rows {
		r := &rows[i]
		pos, neg, changed := -(r.steady & 1), -(r.steady >> 1), r.changed
		var posFalse, negFalse, unset uint16
		for j := range layout.width {
			s, lanesOf := &slabs[i*layout.width+j], &layout.lanes[j]
			var posGroups, negGroups, unsetGroups int
			for g := range min(layout.depth-j*slabGroups, slabGroups) {
				cell := uint(g) % slabGroups
				given := -(changed & 1)
				changed >>= 1
				pos = s[0][cell]&given | -(pos>>31)&^given
				neg = s[1][cell]&given | -(neg>>31)&^given
				s[0][cell], s[1][cell] = pos, neg
				posGroups |= nonzero(pos) << cell
				negGroups |= nonzero(neg) << cell
				unsetGroups |= nonzero(^(pos | neg)) << cell
			}
			posFalse |= lanesOf[uint8(posGroups)]
			negFalse |= lanesOf[uint8(negGroups)]
			unset |= lanesOf[uint8(unsetGroups)]
		}
		r.steady = pos>>31 | neg>>31<<1
		t, high := (*[2]verdict)(table[r.variable.Pos():]), verdict(unset)<<planeLanes
		t[0] = t[0]&layout.others | high | verdict(posFalse)
		t[1] = t[1]&layout.others | high | verdict(negFalse)
	}
}

// pairsGeneric fills the queue with those clauses, of whole blocks, that their
// first two literals do not rule out in the live lanes.
func pairsGeneric(q *queue, heads []backend.Lit, table []verdict, first backend.ClauseID, live verdict) {
	const row = backend.BlockClauses
	n := uint(0)
	for ; len(heads) >= blockWords; heads, first = heads[blockWords:], first+row {
		block, from := (*[blockWords]backend.Lit)(heads), n
		for c := range row {
			v := (table[block[c]] & live).and(table[block[row+c]])
			q.id[n%batch], q.verdict[n%batch] = first+backend.ClauseID(c), v
			n += uint(nonzero(v))
		}
		for i := from; i < n; i++ {
			c := q.id[i] % row
			q.a[i], q.b[i] = uint32(block[2*row+c]), uint32(block[3*row+c])
		}
	}
	q.waiting = int(n)
}

// restGeneric drops the clauses that the rest of their heads rule out.
func restGeneric(q *queue, table []verdict) {
	n := uint(0)
	for i, id := range q.id[:q.waiting] {
		v := q.verdict[i].and(table[q.a[i]]).and(table[q.b[i]])
		q.id[n%batch], q.verdict[n%batch] = id, v
		n += uint(nonzero(v))
	}
	q.waiting = int(n)
}

// locateGeneric finds the clauses' tails, and starts the list of passed
// clauses with those that have none. A vector kernel also prefetches the tails.
func locateGeneric(q *queue, starts []uint32, _ []backend.Lit) {
	n := 0
	q.passed = 0
	for i, id := range q.id[:q.waiting] {
		from, to, v := starts[id], starts[id+1], q.verdict[i]
		if from == to {
			q.pass(id, v)
			continue
		}
		q.id[n], q.verdict[n], q.a[n], q.b[n] = id, v, from, to
		n++
	}
	q.waiting = n
}

// chunkGeneric reads one more chunk of each tail.
func chunkGeneric(q *queue, tails []backend.Lit, table []verdict) {
	n := uint(0)
	for i, id := range q.id[:q.waiting] {
		from, to := q.a[i], q.b[i]
		c := (*[backend.TailChunk]backend.Lit)(tails[from:])
		v := q.verdict[i].and(table[c[0]]).and(table[c[1]]).and(table[c[2]]).and(table[c[3]])
		from += backend.TailChunk
		alive, more := nonzero(v), nonzero(to-from)
		if alive > more {
			q.pass(id, v)
		}
		q.id[n%batch], q.verdict[n%batch], q.a[n%batch], q.b[n%batch] = id, v, from, to
		n += uint(alive & more)
	}
	q.waiting = int(n)
}

func (q *queue) pass(id backend.ClauseID, v verdict) {
	q.passedID[q.passed], q.passedVerdict[q.passed] = id, v
	q.passed++
}

// snapshotGeneric keeps, of the snapshots in each group's mask, those on which
// the clause triggers. The groups' slab of row r is slabs[r*width]. The clause
// is padded to whole chunks.
func snapshotGeneric(masks *[slabGroups]uint32, lits []backend.Lit, index []uint32, slabs []slab, width int) {
	for g, allFalse := range masks {
		oneUnset := uint32(0)
		for _, l := range lits {
			if allFalse|oneUnset == 0 {
				break
			}
			s := &slabs[int(index[l.Var()])*width]
			isFalse, isTrue := s[l&1][g], s[l&1^1][g]
			oneUnset = oneUnset&isFalse | allFalse&^(isFalse|isTrue)
			allFalse &= isFalse
		}
		masks[g] = allFalse | oneUnset
	}
}
