package cdcl

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/bitvec"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A clause can only become unit or false once one of two chosen literals is false, so it
// is listed under those two alone, and backtracking need not touch it.

// watch is an entry in the list of a watched literal.
type watch struct {
	// blocker is another literal of the clause. While it is true, the clause
	// need not be read. For a binary clause it is all there is.
	blocker lit
	ref     ref // a long clause, or one of the two marks below
}

// A binary clause lives in its two watches alone.
const (
	irredundantBinary ref = 1
	learnedBinary     ref = 3
)

func (w watch) binary() bool { return w.ref&1 != 0 }

// watchList is a literal's list: memory[start:end], with room up to limit.
type watchList struct{ start, end, limit uint32 }

// watches holds all watch lists in one array. A list that outgrows its room
// moves to the array's end, and leaves a hole until the next packing.
type watches struct {
	memory []watch
	lists  []watchList // by literal
	// delayed has the watches that propagation could not add without moving a
	// list, and their literals.
	delayed []delayedWatch
	// open has the watches of one list whose blockers are not true. It is as
	// long as delayed's capacity.
	open  []watch
	dirty bitvec.Vector // by literal: the lists that a collection has to visit; empty between collections
	// checked is the length of memory when pack last looked for holes.
	checked int
}

type delayedWatch struct {
	on lit
	watch
}

func (ws *watches) grow(n int) {
	ws.lists = flat.Extend(ws.lists, 2*n+2)
	ws.dirty = flat.Extend(ws.dirty, max(len(ws.dirty), bitvec.Words(2*n+2)))
}

func (ws *watches) reset() { ws.memory, ws.lists = ws.memory[:0], ws.lists[:0] }

// of returns the list of a literal, which is valid until the next add.
func (ws *watches) of(l lit) []watch {
	s := ws.lists[l]
	return ws.memory[s.start:s.end]
}

// shorten keeps the first n watches of a list.
func (ws *watches) shorten(l lit, n int) { ws.lists[l].end = ws.lists[l].start + uint32(n) }

func (ws *watches) add(l lit, w watch) {
	s := &ws.lists[l]
	if s.end == s.limit {
		ws.move(s, max(2*(s.end-s.start), 4))
	}
	ws.memory[s.end] = w
	s.end++
}

// move gives a list new room at the end of the array.
func (ws *watches) move(s *watchList, room uint32) {
	start := len(ws.memory)
	if uint64(start)+uint64(room) > math.MaxUint32 {
		panic(ErrFull)
	}
	ws.memory = flat.Reserve(ws.memory, int(room))[:start+int(room)]
	size := uint32(copy(ws.memory[start:], ws.memory[s.start:s.end]))
	*s = watchList{uint32(start), uint32(start) + size, uint32(start) + room}
}

// addPair watches a clause on two of its literals.
func (ws *watches) addPair(a, b lit, r ref) {
	ws.add(a, watch{b, r})
	ws.add(b, watch{a, r})
}

// roomFor returns the room that a list of some size gets when it is laid out.
func roomFor(size uint32) uint32 { return size + size/4 + 1 }

// layOut gives each list, all of them empty, room for as many watches as its
// limit has been set to.
func (ws *watches) layOut() {
	total := uint64(0)
	for l := range ws.lists {
		room := uint64(roomFor(ws.lists[l].limit))
		ws.lists[l] = watchList{uint32(total), uint32(total), uint32(total + room)}
		total += room
	}
	if total > math.MaxUint32 {
		panic(ErrFull)
	}
	ws.memory = flat.Reserve(ws.memory[:0], int(total+total/4))[:total]
	ws.checked = len(ws.memory)
}

// pack closes the holes, in place, once they take up a third of the array, and returns
// its ticks. Finding that out takes a pass over all literals, so it looks only when the
// array has grown by a good part.
func (ws *watches) pack() (ticks uint64) {
	if len(ws.memory) <= ws.checked+ws.checked/16 {
		return 0
	}
	ws.checked = len(ws.memory)
	held := 0
	for _, s := range ws.lists {
		held += int(min(s.limit-s.start, 2*roomFor(s.end-s.start)))
	}
	if 3*held >= 2*len(ws.memory) {
		return uint64(len(ws.lists) / 8)
	}
	byStart := flat.Make[flat.Keyed](len(ws.lists), 0)
	for l, s := range ws.lists {
		byStart[l] = flat.Key(s.start, lit(l))
	}
	var sorter flat.Sorter
	sorter.Sort(byStart)
	next := uint32(0)
	for _, k := range byStart {
		s := &ws.lists[k.Payload()]
		size := uint32(copy(ws.memory[next:], ws.memory[s.start:s.end]))
		*s = watchList{next, next + size, next + min(s.limit-s.start, 2*roomFor(size))}
		next = s.limit
	}
	sorter.Release()
	flat.Release(byStart)
	ws.memory, ws.checked = ws.memory[:next], int(next)
	return uint64(2*len(ws.lists) + len(ws.memory)/8)
}
