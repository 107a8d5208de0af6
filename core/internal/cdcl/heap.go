package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// heap is a binary max-heap by score. The scores are those of MiniSat's exponential VSIDS, or CHB's.
// In stable mode it holds every unset variable, and some assigned ones.
type heap struct {
	entries   []heapEntry // from index 1; a copy of the score saves a cache miss
	scores    []float64   // by variable
	index     []uint32    // by variable; 0 when it is not in the heap
	increment float64
}

type heapEntry struct {
	score float64
	v     variable
}

const maxScore = 1e150

func (h *heap) grow(n int) {
	h.scores = flat.Extend(h.scores, n+1)
	h.index = flat.Extend(h.index, n+1)
	h.entries = flat.Extend(h.entries, max(len(h.entries), 1))
	h.entries = flat.Reserve(h.entries, n+1-len(h.entries))
}

// add enters a new variable.
func (h *heap) add(v variable, score float64) {
	h.scores[v] = score
	h.insert(v)
}

func (h *heap) insert(v variable) {
	n := len(h.entries)
	h.entries = h.entries[:n+1]
	h.up(uint32(n), heapEntry{*flat.At(h.scores, v), v})
}

// restore notes that literals have become unset.
func (h *heap) restore(lits []lit) {
	for _, l := range lits {
		if *flat.At(h.index, l>>1) == 0 {
			h.insert(l.Var())
		}
	}
}

// up places e at position i or above. Positions stay below len(entries).
func (h *heap) up(i uint32, e heapEntry) {
	entries, index := h.entries, h.index
	for i > 1 {
		parent := *flat.At(entries, i/2)
		if parent.score >= e.score {
			break
		}
		*flat.At(entries, i), *flat.At(index, parent.v) = parent, i
		i /= 2
	}
	*flat.At(entries, i), *flat.At(index, e.v) = e, i
}

// pop removes the top. It moves the hole to the bottom, which needs no
// unpredictable branch, and then lets the last entry rise from there.
func (h *heap) pop() {
	entries, index := h.entries, h.index
	n := uint32(len(entries) - 1)
	index[entries[1].v] = 0
	h.entries = entries[:n]
	if n == 1 {
		return
	}
	i := uint32(1)
	for child := uint32(2); child < n; child = 2 * i {
		var right uint32
		// child+1 is at most n. When that last entry wins, it fills the hole.
		if flat.At(entries, child+1).score > flat.At(entries, child).score {
			right = 1
		}
		child += right
		if child == n {
			break
		}
		e := *flat.At(entries, child)
		*flat.At(entries, i), *flat.At(index, e.v) = e, i
		i = child
	}
	h.up(i, entries[n])
}

// bump raises the scores of the literals' variables, and ages all others.
func (h *heap) bump(lits []lit, decay float64) {
	for _, l := range lits {
		score := flat.At(h.scores, l>>1)
		*score += h.increment
		if i := *flat.At(h.index, l>>1); i != 0 {
			h.up(i, heapEntry{*score, l.Var()})
		}
	}
	h.increment /= decay
	if h.increment > maxScore {
		h.increment /= maxScore
		for v := range h.scores {
			h.scores[v] /= maxScore
		}
		for i := range h.entries {
			h.entries[i].score /= maxScore
		}
	}
}

// set changes a score. If the score falls, the entry keeps its place until it reaches the top.
func (h *heap) set(v variable, score float64) {
	*flat.At(h.scores, v) = score
	if i := *flat.At(h.index, v); i != 0 && score > flat.At(h.entries, i).score {
		h.up(i, heapEntry{score, v})
	}
}

// exchange orders the heap by other scores, and returns those that it had.
func (h *heap) exchange(scores []float64) []float64 {
	scores, h.scores = h.scores, scores
	for i := 1; i < len(h.entries); i++ {
		v := h.entries[i].v
		h.up(uint32(i), heapEntry{h.scores[v], v})
	}
	return scores
}

// next returns the best unset variable, of which there must be one.
func (h *heap) next(t *trail) variable {
	for {
		switch top := h.entries[1]; {
		case t.value(top.v.Pos()) != isUnset:
			h.pop()
		case top.score > *flat.At(h.scores, top.v):
			h.pop()
			h.insert(top.v)
		default:
			return top.v
		}
	}
}
