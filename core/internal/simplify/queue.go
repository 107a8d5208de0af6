package simplify

import (
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// ranks is how many priorities a queue tells apart.
const ranks = 1 << 10

// queue hands out variables by rising rank, and in order of arrival within a
// rank. Unlike a heap, it keeps neighbours together and costs no cache misses.
type queue struct {
	next        []cnf.Var // by variable: the one behind it
	first, last [ranks]cnf.Var
	lowest      int // no variable has a lower rank
}

// push adds a variable that is not in the queue.
func (q *queue) push(v cnf.Var, rank int) {
	q.next[v] = 0
	if q.first[rank] == 0 {
		q.first[rank] = v
	} else {
		q.next[q.last[rank]] = v
	}
	q.last[rank] = v
	q.lowest = min(q.lowest, rank)
}

// pop returns variable 0 when the queue is empty.
func (q *queue) pop() (v cnf.Var, rank int) {
	for ; q.lowest < ranks; q.lowest++ {
		if v := q.first[q.lowest]; v != 0 {
			q.first[q.lowest] = q.next[v]
			return v, q.lowest
		}
	}
	return 0, 0
}

// coarse turns a count into a rank: exactly at first, then by sixteen steps for
// each doubling.
func coarse(n uint64) int {
	shift := max(0, bits.Len64(n)-5)
	return shift<<4 + int(n>>shift)
}
