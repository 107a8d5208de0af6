package check

import (
	"math"
	"math/bits"
	"slices"
)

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

// variable is what is known about an assigned variable.
type variable struct {
	reason ref          // the clause that implied it, or noRef if it is assumed
	unit   ref          // its unit clause, if the forward pass fixed it
	parked clauseNumber // a list of clauses that its fixed value satisfies
}

// propagator does unit propagation with two watched literals. The trail starts
// with the fixed literals, on which propagation is complete between steps.
type propagator struct {
	budget *budget
	ticks  int64 // the watches and the literals of long clauses that were looked at
	arena  arena
	values []int8 // by literal: 1, -1, or 0 if unassigned
	marked []bool // by literal: scratch, all false between uses
	vars   []variable
	trail  []lit

	// By literal. Core clauses are watched apart, so that they can go first.
	coreWatches, otherWatches [][]watch
	// recent has short clauses outside the core that came just before the lemma in hand, latest first.
	recent []ref
	// coreEnd is how far the last propagation had extended the trail before it used a clause outside the core.
	coreEnd int
	// sink keeps the loads that only fetch memory from being optimised away.
	sink lit
}

// grow makes room for the variables up to n.
func (p *propagator) grow(n int) {
	more := n + 1 - len(p.vars)
	if more <= 0 {
		return
	}
	p.vars = extend(p.budget, p.vars, more)
	p.trail = reserve(p.budget, p.trail, len(p.vars)-len(p.trail))
	p.values = extend(p.budget, p.values, 2*more)
	p.marked = extend(p.budget, p.marked, 2*more)
	p.coreWatches = extend(p.budget, p.coreWatches, 2*more)
	p.otherWatches = extend(p.budget, p.otherWatches, 2*more)
}

func (p *propagator) releaseWatches() {
	releaseLists(p.budget, p.coreWatches)
	releaseLists(p.budget, p.otherWatches)
	release(p.budget, &p.coreWatches)
	release(p.budget, &p.otherWatches)
}

// releaseTables gives up all but the arena.
func (p *propagator) releaseTables() {
	p.releaseWatches()
	release(p.budget, &p.vars)
	release(p.budget, &p.trail)
	release(p.budget, &p.values)
	release(p.budget, &p.marked)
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

// sortOpen returns the true literal of c that was fixed first, if there is one.
// Otherwise it moves the unassigned literals to the front and counts them. Every
// assigned literal must be fixed, and have its unit clause.
func (p *propagator) sortOpen(c ref) (satisfier lit, open int) {
	lits := p.arena.lits(c)
	p.ticks += int64(len(lits))
	for _, l := range lits {
		if p.values[l] > 0 && (satisfier == 0 || p.vars[l.variable()].unit < p.vars[satisfier.variable()].unit) {
			satisfier = l
		}
	}
	if satisfier != 0 {
		return satisfier, 0
	}
	for i, l := range lits {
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
	lists[lits[0]] = push(p.budget, lists[lits[0]], watch{lits[1]<<1 | binary, c})
	lists[lits[1]] = push(p.budget, lists[lits[1]], watch{lits[0]<<1 | binary, c})
	p.arena.set(c, isWatched)
}

// unwatch removes the watches of c that are near the end of their lists, where
// those of young clauses are. It leaves the others stale, since a search of the
// whole list for each of its clauses would take quadratic time.
func (p *propagator) unwatch(c ref) {
	const reach = 8
	lists := p.watchesOf(c)
	for _, l := range p.arena.lits(c)[:2] {
		list := lists[l]
		for i := len(list) - 1; i >= max(len(list)-reach, 0); i-- {
			p.ticks++
			if list[i].clause == c {
				lists[l] = slices.Delete(list, i, i+1)
				break
			}
		}
	}
	p.arena.unset(c, isWatched)
}

// The core may take coreLead ticks of a propagation, and coreShare more for each tick of the other
// clauses. A literal costs literalTicks beside its watches.
const coreLead, coreShare, literalTicks = 1000, 16, 2

// propagate draws the consequences of the trail from position head on, and returns a clause in
// conflict or noRef. It prefers the core, which keeps the core small. When the core implies nothing
// more it tries the recent clauses, and only then the watches of all clauses outside the core.
//
// Those watches also get a share of the work before that. Otherwise each resolvent of a variable
// elimination would propagate through a large core, before its two antecedents were looked at.
func (p *propagator) propagate(head int) ref {
	otherHead, left, scanned, fetched, credit := head, 0, head, head, int64(coreLead)
	p.coreEnd = math.MaxInt
	for min(head, otherHead) < len(p.trail) {
		var conflict ref
		size, inCore := len(p.trail), false
		switch before := p.ticks; {
		case head < len(p.trail) && (credit > 0 || otherHead == len(p.trail)):
			if head == fetched {
				fetched = p.fetchLists(head)
			}
			conflict, _ = p.visit(p.coreWatches, isWatched|isCore, p.trail[head].not(), 0, false)
			head, inCore = head+1, true
			credit -= p.ticks - before + literalTicks
		case head == len(p.trail) && scanned < head:
			conflict, scanned = p.visitRecent(), head
		default:
			if conflict, left = p.visit(p.otherWatches, isWatched, p.trail[otherHead].not(), left, true); left == 0 {
				otherHead++
			}
			credit += coreShare * (p.ticks - before + literalTicks)
		}
		if !inCore && len(p.trail) > size {
			p.coreEnd = min(p.coreEnd, size)
		}
		if conflict != noRef {
			return conflict
		}
	}
	return noRef
}

// fetchLists loads the core's lists for some literals of the trail, so that their cache misses overlap.
// It returns the position after those literals.
func (p *propagator) fetchLists(head int) (end int) {
	const ahead = 8
	end, sum := min(len(p.trail), head+ahead), p.sink
	for _, l := range p.trail[head:end] {
		if list := p.coreWatches[l.not()]; len(list) > 0 {
			sum += list[0].blocker + list[len(list)-1].blocker
		}
	}
	p.sink = sum
	return end
}

// visitRecent stops at the first recent clause that implies a literal or is in conflict, and returns
// the latter. It only saves time: each of these clauses also has its watches.
func (p *propagator) visitRecent() ref {
clauses:
	for _, c := range p.recent {
		var open lit
		for _, l := range p.arena.lits(c) {
			p.ticks++
			switch value := p.values[l]; {
			case value > 0, value == 0 && open != 0:
				continue clauses
			case value == 0:
				open = l
			}
		}
		if open == 0 {
			return c
		}
		p.assign(open, c)
		break
	}
	return noRef
}

// visit goes through the watches of a false literal, from the last to the first. Of the flags isWatched
// and isCore, the clauses of these lists have those in fresh. With once, it stops at the first literal
// that it implies and returns the watches that are left, which a next call takes. A first call takes 0.
func (p *propagator) visit(lists [][]watch, fresh flags, falsified lit, left int, once bool) (conflict ref, _ int) {
	list, values, a := lists[falsified], p.values, p.arena
	if left == 0 {
		left = len(list)
	}
	for left > 0 {
		// No branch on a blocker could be predicted, so a mask gathers those of a window that are not true.
		end, open := left, uint32(0)
		left = max(end-32, 0)
		for _, w := range list[left:end] {
			open = 2*open + uint32(values[w.blocker>>1]-1)>>31
		}
		p.ticks += int64(end - left)
		sum := p.sink
		for rest := open; rest != 0; rest &= rest - 1 { // The cache misses of their clauses then overlap.
			sum += a[list[end-1-bits.TrailingZeros32(rest)].clause+header]
		}
		p.sink = sum
		for ; open != 0; open &= open - 1 {
			i := end - 1 - bits.TrailingZeros32(open)
			w := &list[i]
			other, c := w.blocker>>1, w.clause
			head := a[c]
			if head&(isWatched|isCore) != fresh {
				*w, list = list[len(list)-1], list[:len(list)-1]
				continue
			}
			if w.blocker&1 == 0 {
				clause := a[c:][:header+head>>flagBits]
				other = clause[header] ^ clause[header+1] ^ falsified
				if values[other] > 0 {
					w.blocker = other << 1
					continue
				}
				var k int
				if len(clause) < header+longSize {
					k = findOpen(clause, values, header+2)
				} else {
					k = p.findOpenInLong(c)
				}
				if k != 0 {
					l := clause[k]
					if values[l] > 0 {
						w.blocker = l << 1
						continue
					}
					clause[header], clause[header+1], clause[k] = other, l, falsified
					lists[l] = push(p.budget, lists[l], watch{other << 1, c})
					*w, list = list[len(list)-1], list[:len(list)-1]
					continue
				}
			}
			if value := values[other]; value > 0 {
				continue
			} else if value < 0 {
				conflict = c
			} else if p.assign(other, c); !once {
				continue
			}
			lists[falsified] = lists[falsified][:len(list)]
			return conflict, i
		}
	}
	lists[falsified] = lists[falsified][:len(list)]
	return noRef, 0
}

// findOpen returns the first position from start on of a literal that is not
// false, or 0. The clause comes with its header.
func findOpen(clause []lit, values []int8, start int) int {
	for k := start; k < len(clause); k++ {
		if values[clause[k]] >= 0 {
			return k
		}
	}
	return 0
}

// findOpenInLong is findOpen for all the unwatched literals of a long clause. It
// goes round from where its last search ended, so that a clause whose literals
// turn false one by one is passed over once, and not once for each. See Gent,
// "Optimal implementation of watched literals and more general techniques" (2013).
func (p *propagator) findOpenInLong(c ref) int {
	end := header + p.arena.size(c)
	clause, saved := p.arena[c:][:end], &p.arena[int(c)+end]
	start := max(int(*saved), header+2)
	k := findOpen(clause, p.values, start)
	if k == 0 {
		k = findOpen(clause[:start], p.values, header+2)
	}
	if k == 0 {
		p.ticks += int64(end)
		return 0
	}
	p.ticks += int64((k - start + end) % end)
	*saved = lit(k)
	return k
}
