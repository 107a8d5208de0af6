package check

// This file has the watch lists of a propagator. The lists of a table lie in one array, the slab, which has
// no pointers for the collector to follow and gets huge pages.

import "math"

// watch is an entry in a literal's list of the clauses that watch it.
//
// A watch is stale if its clause is no longer watched, or has joined the core
// while the watch is in a list of the other clauses. A clause never returns to
// either state. Propagation drops a stale watch when it would read the clause.
type watch struct {
	// blocker is another literal of the clause, shifted left. The low bit says
	// that the clause has no third, so that it need not be read.
	blocker lit
	clause  ref
}

// watchList is a block of a slab. Its watches are those from start to before end, and it has room up to limit.
type watchList struct{ start, end, limit uint32 }

// watchTable has a list of watches for each literal.
type watchTable struct {
	lists []watchList // by literal
	slab  []watch

	// The rest says how far a propagation has come in this table. It first gathers a window of watches
	// from several lists and then visits them, since most lists are too short for their cache misses to overlap.
	head           int                  // the literals of the trail whose lists it has begun
	left           uint32               // the watches at the start of the last such list that it has yet to gather
	window         [windowSize]gathered // the watches that it has gathered last
	count, visited uint32               // of those
}

// A window comes from at most windowSize watches, of at most windowLists literals.
const windowSize, windowLists = 64, 32

// gathered is a copy of a watch of a false literal.
type gathered struct {
	watch
	place     uint32 // in the slab
	falsified lit
}

// startAt begins a propagation at a position of the trail.
func (t *watchTable) startAt(head int) { t.head, t.left, t.visited = head, 0, t.count }

// reached reports whether the propagation has visited the watches for so many literals of the trail.
func (t *watchTable) reached(size int) bool {
	return t.head == size && t.left == 0 && t.visited == t.count
}

// drop replaces a watch by the last one of its list, which propagation has passed already.
func (t *watchTable) drop(w *gathered) {
	list := &t.lists[w.falsified]
	list.end--
	t.slab[w.place] = t.slab[list.end]
}

// of returns the watches of a literal. They are valid until the next push.
func (t *watchTable) of(l lit) []watch { return t.slab[t.lists[l].start:t.lists[l].end] }

func (t *watchTable) push(b *budget, l lit, w watch) {
	list := &t.lists[l]
	if list.end == list.limit {
		t.move(b, list)
	}
	t.slab[list.end] = w
	list.end++
}

// move gives a full list a larger block at the end of the slab. The other lists may move too.
func (t *watchTable) move(b *budget, list *watchList) {
	size := int64(list.end - list.start)
	room := size + size/2 + 2
	if int64(len(t.slab))+room > int64(cap(t.slab)) {
		t.repack(b, list, room)
	} else {
		t.slab = list.moveTo(t.slab, t.slab, room)
	}
}

// moveTo copies a list from a slab to a block at the end of another, which has the capacity, and returns the latter.
func (list *watchList) moveTo(to, from []watch, room int64) []watch {
	start := len(to)
	to = to[:start+int(room)]
	size := copy(to[start:], from[list.start:list.end])
	*list = watchList{uint32(start), uint32(start + size), uint32(len(to))}
	return to
}

// repack moves all lists to a new slab, without the blocks that they have outgrown, and gives one list more room.
// Near the memory limit it leaves less to spare, but enough to pay for the next pass over the lists.
func (t *watchTable) repack(b *budget, growing *watchList, room int64) {
	needed := room - int64(growing.limit-growing.start)
	for _, list := range t.lists {
		needed += int64(list.limit - list.start)
	}
	work, fits := needed+int64(len(t.lists)), (b.limit-b.live)/sizeOf[watch]()
	if needed+work/8 > math.MaxUint32 {
		panic(overBudget{})
	}
	spare := max(work/8, min(work, (fits-needed)/4, math.MaxUint32-needed))
	slab := reserve(b, []watch(nil), int(needed+spare))
	for i := range t.window[:t.count] {
		t.window[i].place -= t.lists[t.window[i].falsified].start
	}
	growing.limit = growing.start + uint32(room) // Only the difference is used.
	for l := range t.lists {
		list := &t.lists[l]
		slab = list.moveTo(slab, t.slab, int64(list.limit-list.start))
	}
	for i := range t.window[:t.count] {
		t.window[i].place += t.lists[t.window[i].falsified].start
	}
	release(b, &t.slab)
	t.slab = slab
}

// empty removes all watches. Each list keeps its block.
func (t *watchTable) empty() {
	for l := range t.lists {
		t.lists[l].end = t.lists[l].start
	}
}

func (t *watchTable) release(b *budget) {
	b.giveUp(bytesOf(t.lists) + bytesOf(t.slab))
	*t = watchTable{}
}
