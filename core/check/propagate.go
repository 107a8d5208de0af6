package check

import "slices"

// watch is an entry in a literal's list of the clauses that watch it.
type watch struct {
	// blocker is another literal of the clause, shifted left. The low bit says
	// that the clause has no third, so that it need not be read.
	blocker lit
	clause  ref
}

// variable is what is known about an assigned variable.
type variable struct {
	reason ref // the clause that implied it, or noRef if it is assumed
	unit   ref // its unit clause, if the forward pass fixed it
	parked ref // a list of clauses that its fixed value satisfies
}

// propagator does unit propagation with two watched literals. The trail starts
// with the fixed literals, on which propagation is complete between steps.
type propagator struct {
	arena  arena
	values []int8 // by literal: 1, -1, or 0 if unassigned
	marked []bool // by literal: scratch, all false between uses
	vars   []variable
	trail  []lit

	// By literal. Core clauses are watched apart, so that they can go first.
	coreWatches, otherWatches [][]watch
}

// grow makes room for the variables up to n.
func (p *propagator) grow(n int) {
	more := n + 1 - len(p.vars)
	if more <= 0 {
		return
	}
	p.vars = append(p.vars, make([]variable, more)...)
	p.values = append(p.values, make([]int8, 2*more)...)
	p.marked = append(p.marked, make([]bool, 2*more)...)
	p.coreWatches = append(p.coreWatches, make([][]watch, 2*more)...)
	p.otherWatches = append(p.otherWatches, make([][]watch, 2*more)...)
}

func (p *propagator) assign(l lit, reason ref) {
	p.values[l], p.values[l.not()] = 1, -1
	p.vars[l.variable()].reason = reason
	p.trail = append(p.trail, l)
}

// backtrack keeps the first n literals of the trail.
func (p *propagator) backtrack(n int) {
	for _, l := range p.trail[n:] {
		p.values[l], p.values[l.not()] = 0, 0
	}
	p.trail = p.trail[:n]
}

// sortOpen returns a true literal of c if there is one. Otherwise it moves the
// unassigned literals to the front and counts them.
func (p *propagator) sortOpen(c ref) (satisfier lit, open int) {
	lits := p.arena.lits(c)
	for i, l := range lits {
		if p.values[l] > 0 {
			return l, 0
		}
		if p.values[l] == 0 {
			lits[i], lits[open] = lits[open], l
			open++
		}
	}
	return 0, open
}

func (p *propagator) watchesOf(c ref) [][]watch {
	if p.arena.has(c, isCore) {
		return p.coreWatches
	}
	return p.otherWatches
}

// watch enters c in the lists of its first two literals.
func (p *propagator) watch(c ref) {
	lists, lits := p.watchesOf(c), p.arena.lits(c)
	var binary lit
	if len(lits) == 2 {
		binary = 1
	}
	lists[lits[0]] = append(lists[lits[0]], watch{lits[1]<<1 | binary, c})
	lists[lits[1]] = append(lists[lits[1]], watch{lits[0]<<1 | binary, c})
	p.arena.set(c, isWatched)
}

func (p *propagator) unwatch(c ref) {
	lists := p.watchesOf(c)
	for _, l := range p.arena.lits(c)[:2] {
		// The clauses that go first are the young ones, near the end.
		i := len(lists[l]) - 1
		for lists[l][i].clause != c {
			i--
		}
		lists[l] = slices.Delete(lists[l], i, i+1)
	}
	p.arena.unset(c, isWatched)
}

// propagate draws the consequences of the trail from position head on, and
// returns a clause in conflict or noRef. It turns to a clause outside the core
// only when the core implies nothing more, which keeps the core small.
func (p *propagator) propagate(head int) ref {
	otherHead, resume := head, 0
	for {
		for ; head < len(p.trail); head++ {
			if conflict, _ := p.visit(p.coreWatches, p.trail[head].not(), 0, false); conflict != noRef {
				return conflict
			}
		}
		for head == len(p.trail) {
			if otherHead == head {
				return noRef
			}
			var conflict ref
			if conflict, resume = p.visit(p.otherWatches, p.trail[otherHead].not(), resume, true); conflict != noRef {
				return conflict
			}
			if resume == 0 {
				otherHead++
			}
		}
	}
}

// visit goes through the watches of a false literal from position i on. With
// once, it stops at the first literal that it implies and returns the position
// at which to resume, which is 0 when the list is done.
func (p *propagator) visit(lists [][]watch, falsified lit, i int, once bool) (conflict ref, resume int) {
	list, values, a := lists[falsified], p.values, p.arena
	for i < len(list) {
		w := &list[i]
		i++
		other := w.blocker >> 1
		if values[other] > 0 {
			continue
		}
		c := w.clause
		if w.blocker&1 == 0 {
			clause := a[c:]
			clause = clause[:header+clause[0]>>flagBits]
			other = clause[header] ^ clause[header+1] ^ falsified
			if values[other] > 0 {
				w.blocker = other << 1
				continue
			}
			if k := findOpen(clause, values); k != 0 {
				l := clause[k]
				if values[l] > 0 {
					w.blocker = l << 1
					continue
				}
				clause[header], clause[header+1], clause[k] = other, l, falsified
				lists[l] = append(lists[l], watch{other << 1, c})
				i--
				*w = list[len(list)-1]
				list = list[:len(list)-1]
				continue
			}
		}
		if values[other] < 0 {
			conflict = c
			break
		}
		p.assign(other, c)
		if once {
			resume = i
			break
		}
	}
	lists[falsified] = lists[falsified][:len(list)]
	return conflict, resume
}

// findOpen returns the position of an unwatched literal that is not false, or
// 0. The clause comes with its header.
func findOpen(clause []lit, values []int8) int {
	for k := header + 2; k < len(clause); k++ {
		if values[clause[k]] >= 0 {
			return k
		}
	}
	return 0
}
