package cpu

import "github.com/trigsat/trigsat/backend"

const (
	blockWords = backend.BlockClauses * backend.HeadRows
	// batch is the number of clauses that pass through a sieve together.
	batch = 2048
	// queueWords holds a line for each clause of a narrow batch. Wider sieves
	// take a batch in parts.
	queueWords = batch
	// frontClauses is the number of heads that are read at a time. The tails of
	// their survivors arrive from memory while the next heads are read.
	frontClauses = 128
	// placeRun is the multiple to which a kernel may round up a list of places.
	placeRun = 8
	// markRun is the number of marks that are read at once.
	markRun = 64
)

// queue holds the clauses of a batch that are not ruled out yet. Each stage of
// a sieve takes those that the last one marked, packs them, reads four more
// literals of each and marks the survivors. So no branch, and no address of a
// store, waits for a clause's literals.
//
// The size of each array is a multiple of the cache line's.
type queue struct {
	// A line for each clause: the snapshots that are not ruled out, and those
	// in which a literal so far is not false.
	alive, spent [queueWords + widest]uint64
	entries      [batch + widest]entry
	marks        [batch + markRun]uint8 // 1 or 0, and markRun zeros past the end
	// The same for the clauses whose heads were read last.
	frontAlive, frontSpent [frontClauses * widest / 2]uint64
	frontMarks             [frontClauses + markRun]uint8
	// The clauses that were read to the end, and their alive lines.
	passedAlive    [queueWords]uint64
	passedPlaces   [batch]uint32
	length, passed int
	touched        backend.Lit // see locateGeneric
}

// entry is a clause in a queue.
type entry struct {
	place    uint32 // of its first literal in the batch's heads
	from, to uint32 // the bounds of its unread tail
	_        uint32
}

// placeOf and clauseAt convert between a clause's number in a batch and its place.
func placeOf(c uint32) uint32 { return c/backend.BlockClauses*blockWords + c%backend.BlockClauses }

func clauseAt(place uint32) uint32 {
	return place/blockWords*backend.BlockClauses + place%backend.BlockClauses
}

// padded returns the first n places of a list. It sets those that a kernel may
// read after them to the batch's first clause, whose literals have been checked.
func padded(places *[batch + placeRun]uint32, n int) []uint32 {
	clear(places[n:][:placeRun])
	return places[:n]
}
