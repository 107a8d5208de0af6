package cdcl

import (
	"math"
	"unsafe"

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

// listHeader lies in front of a list's watches, in the place of one. After it there is room
// for so many watches, of which size are in use.
type listHeader struct{ size, room uint32 }

// watches holds all watch lists in one array. A list that outgrows its room
// moves to the array's end, and leaves a hole until the next packing.
//
// In a large formula most literals have no watch, since their clauses are in the shared table. So
// a literal costs only an offset, and all that have no list share the empty one at offset 0.
type watches struct {
	memory []watch  // lists and holes, one after the other; a hole is a list of size 0 that no literal has
	lists  []uint32 // by literal: the offset of its header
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

func (ws *watches) reset() { ws.memory, ws.lists = append(ws.memory[:0], watch{}), ws.lists[:0] }

// unused reports whether no literal has a list.
func (ws *watches) unused() bool { return len(ws.memory) == 1 }

// header returns the header at an offset of lists. A header is as large as a watch.
func (ws *watches) header(offset uint32) *listHeader {
	return (*listHeader)(unsafe.Pointer(flat.At(ws.memory, offset)))
}

// of returns the list of a literal, which is valid until the next add.
func (ws *watches) of(l lit) []watch {
	at := ws.lists[l]
	return ws.memory[at+1:][:ws.header(at).size]
}

// shorten keeps the first n watches of a list.
func (ws *watches) shorten(l lit, n int) { ws.header(ws.lists[l]).size = uint32(n) }

func (ws *watches) add(l lit, w watch) {
	if !ws.addInPlace(l, w) {
		ws.move(l)
		ws.addInPlace(l, w)
	}
}

// addInPlace adds a watch if its list has room, and reports whether it had.
func (ws *watches) addInPlace(l lit, w watch) bool {
	at := *flat.At(ws.lists, l)
	h := ws.header(at)
	if h.size == h.room {
		return false
	}
	h.size++
	*flat.At(ws.memory, at+h.size) = w
	return true
}

// move gives a list twice the room, at the end of the array.
func (ws *watches) move(l lit) {
	at, room := len(ws.memory), max(2*len(ws.of(l))+1, 3)
	if uint64(at)+1+uint64(room) > math.MaxUint32 {
		panic(ErrFull)
	}
	ws.memory = flat.Reserve(ws.memory, 1+room)[:at+1+room]
	*ws.header(uint32(at)) = listHeader{uint32(copy(ws.memory[at+1:], ws.of(l))), uint32(room)}
	ws.shorten(l, 0)
	ws.lists[l] = uint32(at)
}

// addPair watches a clause on two of its literals.
func (ws *watches) addPair(a, b lit, r ref) {
	ws.add(a, watch{b, r})
	ws.add(b, watch{a, r})
}

// roomFor returns the room that a list of some size gets when it is laid out.
func roomFor(size uint32) uint32 { return size + size/4 + 1 }

// expect counts a watch for layOut, in the literal's offset. Pre: unused.
func (ws *watches) expect(l lit) { ws.lists[l]++ }

// layOut gives each literal an empty list with room for the watches that are expected.
func (ws *watches) layOut() {
	total := uint64(1)
	for _, size := range ws.lists {
		if size > 0 {
			total += 1 + uint64(roomFor(size))
		}
	}
	if total > math.MaxUint32 {
		panic(ErrFull)
	}
	ws.memory = flat.Reserve(ws.memory, int(total+total/4))[:total]
	next := uint32(1)
	for l, size := range ws.lists {
		if size > 0 {
			ws.lists[l], *ws.header(next) = next, listHeader{room: roomFor(size)}
			next += 1 + roomFor(size)
		}
	}
	ws.checked = len(ws.memory)
}

// packedRoom returns the room that a list keeps when it is packed.
func (h listHeader) packedRoom() uint32 { return min(h.room, 2*roomFor(h.size)) }

// pack closes the holes, in place, once they take up a third of the array, and returns
// its ticks. Finding that out takes a pass over all literals, so it looks only when the
// array has grown by a good part.
func (ws *watches) pack() (ticks uint64) {
	if len(ws.memory) <= ws.checked+max(ws.checked, len(ws.lists))/16 {
		return 0
	}
	ws.checked = len(ws.memory)
	held := 0
	for _, at := range ws.lists {
		if at != 0 {
			held += 1 + int(ws.header(at).packedRoom())
		}
	}
	if 3*held >= 2*len(ws.memory) {
		return uint64(len(ws.lists) / 8)
	}
	// Each list's literal and size change places. A pass over the array then knows whose list
	// it has come to, and a hole by the literal 0.
	for l, at := range ws.lists {
		if at != 0 {
			ws.lists[l], ws.header(at).size = ws.header(at).size, uint32(l)
		}
	}
	next := uint32(1)
	for at := uint32(1); int(at) < len(ws.memory); {
		l, room := ws.header(at).size, ws.header(at).room
		if l != 0 {
			h := listHeader{ws.lists[l], room}
			h.room = h.packedRoom()
			copy(ws.memory[next+1:], ws.memory[at+1:][:h.size])
			ws.lists[l], *ws.header(next) = next, h
			next += 1 + h.room
		}
		at += 1 + room
	}
	ws.memory, ws.checked = ws.memory[:next], int(next)
	return uint64(len(ws.lists)/2 + len(ws.memory)/8)
}
