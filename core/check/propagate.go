package check

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// variable is what is known about an assigned variable.
type variable struct {
	reason ref          // the clause that implied it, or noRef if it is assumed
	unit   ref          // its unit clause, if the forward pass fixed it
	parked clauseNumber // a list of clauses that its fixed value satisfies
}

// propagator does unit propagation with two watched literals. The trail starts
// with the fixed literals, on which propagation is complete between steps.
//
// The inner loops leave out bounds checks. These invariants keep their indices in range for any input:
//   - Each literal of a watched clause, and of the trail, is in the range of the tables by literal, which
//     have one length and only grow. The literal has passed a checked access in checker.mark, sortOpen or assign.
//   - A watch, stale or not, has the ref of a whole clause of the arena with two literals or more, and one
//     of those as its blocker. Only thread.compact takes such clauses out, and it empties all lists too.
//     checker.healthy keeps the end of the arena within the range of a ref.
//   - A watch that is not stale is in the list of one of its clause's first two literals.
//   - Each list lies within its table's slab, since move and repack cut its block out with a checked access.
//   - A false literal's list gains no watch. It loses only those at or after the one being visited.
type propagator struct {
	budget *budget
	ticks  int64 // the watches and the literals of long clauses that were looked at
	arena  arena
	values []int8 // by literal: 1, -1, or 0 if unassigned
	marked []bool // by literal: scratch, all false between uses
	vars   []variable
	trail  []lit

	// By literal. Core clauses are watched apart, so that they can go first.
	coreWatches, otherWatches watchTable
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
	p.coreWatches.lists = extend(p.budget, p.coreWatches.lists, 2*more)
	p.otherWatches.lists = extend(p.budget, p.otherWatches.lists, 2*more)
}

func (p *propagator) releaseWatches() {
	p.coreWatches.release(p.budget)
	p.otherWatches.release(p.budget)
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
	values := p.values
	for _, l := range p.trail[n:] {
		values[l], values[l.not()] = 0, 0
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

func (p *propagator) watchesOf(c ref) *watchTable {
	if p.arena.has(c, isCore) {
		return &p.coreWatches
	}
	return &p.otherWatches
}

// watch enters c in the lists of its first two literals.
func (p *propagator) watch(c ref) {
	table, lits := p.watchesOf(c), p.arena.lits(c)
	var binary lit
	if len(lits) == 2 {
		binary = 1
	}
	table.push(p.budget, lits[0], watch{lits[1]<<1 | binary, c})
	table.push(p.budget, lits[1], watch{lits[0]<<1 | binary, c})
	p.arena.set(c, isWatched)
}

// unwatch removes the watches of c that are near the end of their lists, where
// those of young clauses are. It leaves the others stale, since a search of the
// whole list for each of its clauses would take quadratic time.
func (p *propagator) unwatch(c ref) {
	const reach = 8
	table := p.watchesOf(c)
	for _, l := range p.arena.lits(c)[:2] {
		list := table.of(l)
		for i := len(list) - 1; i >= max(len(list)-reach, 0); i-- {
			p.ticks++
			if list[i].clause == c {
				copy(list[i:], list[i+1:])
				table.lists[l].end--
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
	core, others, scanned, credit := &p.coreWatches, &p.otherWatches, head, int64(coreLead)
	core.startAt(head)
	others.startAt(head)
	p.coreEnd = math.MaxInt
	for {
		var conflict ref
		size, inCore := len(p.trail), false
		switch before, coreDone, othersDone := p.ticks, core.reached(size), others.reached(size); {
		case coreDone && othersDone:
			return noRef
		case !coreDone && (credit > 0 || othersDone):
			conflict, inCore = p.visit(core, isWatched|isCore, false), true
			credit -= p.ticks - before
		case coreDone && scanned < size:
			conflict, scanned = p.visitRecent(), size
		default:
			conflict = p.visit(others, isWatched, true)
			credit += coreShare * (p.ticks - before)
		}
		if !inCore && len(p.trail) > size {
			p.coreEnd = min(p.coreEnd, size)
		}
		if conflict != noRef {
			return conflict
		}
	}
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

// gather fills a table's window from the next watches of at most so many false literals. It takes each
// list from the last watch to the first, and leaves out the watches whose blocker is true.
func (p *propagator) gather(t *watchTable, lists int) {
	room, count, head, left := uint32(windowSize), uint32(0), t.head, t.left
	for ; lists > 0 && room > 0 && (left > 0 || head < len(p.trail)); lists-- {
		if left == 0 {
			list := flat.At(t.lists, p.trail[head].not())
			head, left = head+1, list.end-list.start
		}
		falsified, taken := p.trail[head-1].not(), min(left, room)
		left, room = left-taken, room-taken
		from := flat.At(t.lists, falsified).start + left
		for i := from + taken; i > from; {
			// No branch on a blocker could be predicted, so the next watch overwrites one whose blocker is true.
			i--
			w := *flat.At(t.slab, i)
			t.window[count%windowSize] = gathered{w, i, falsified}
			count += uint32(int32(*flat.At(p.values, w.blocker>>1))-1) >> 31
		}
		p.ticks += literalTicks
	}
	t.head, t.left, t.visited, t.count = head, left, 0, count
	p.ticks += int64(windowSize - room)
	sum, a := p.sink, p.arena
	for i := range t.window[:count] { // The cache misses of the clauses then overlap.
		sum += *flat.At(a, t.window[i].clause+header)
	}
	p.sink = sum
}

// visit goes through one window of a table's watches, and returns a clause in conflict or noRef. Of the
// flags isWatched and isCore, the table's clauses have those in fresh. With once, it gathers from a single
// list and stops at the first literal that it implies. The next call goes on from there.
func (p *propagator) visit(t *watchTable, fresh flags, once bool) ref {
	if t.visited == t.count {
		lists := windowLists
		if once {
			lists = 1
		}
		p.gather(t, lists)
	}
	values, a := p.values, p.arena
	for t.visited < t.count {
		w := &t.window[t.visited%windowSize]
		t.visited++
		other, c := w.blocker>>1, w.clause
		head := *flat.At(a, c)
		if head&(isWatched|isCore) != fresh {
			t.drop(w)
			continue
		}
		if w.blocker&1 == 0 {
			first, second := flat.At(a, c+header), flat.At(a, c+header+1)
			other = *first ^ *second ^ w.falsified
			if *flat.At(values, other) > 0 {
				flat.At(t.slab, w.place).blocker = other << 1
				continue
			}
			var k ref
			if size := ref(head >> flagBits); size < longSize {
				k = findOpen(a, values, c+header+2, c+header+size)
			} else {
				k = p.findOpenInLong(c)
			}
			if k != 0 {
				l := *flat.At(a, k)
				if *flat.At(values, l) > 0 {
					flat.At(t.slab, w.place).blocker = l << 1
					continue
				}
				*first, *second, *flat.At(a, k) = other, l, w.falsified
				t.drop(w)
				to := flat.At(t.lists, l) // This is t.push, which the compiler does not inline.
				if to.end == to.limit {
					t.move(p.budget, to)
				}
				*flat.At(t.slab, to.end) = watch{other << 1, c}
				to.end++
				continue
			}
		}
		if value := *flat.At(values, other); value > 0 {
			continue
		} else if value < 0 {
			return c
		} else if p.assign(other, c); once {
			break
		}
	}
	return noRef
}

// findOpen returns the first place in the arena from start to before end with a literal that is not false, or 0.
func findOpen(a arena, values []int8, start, end ref) ref {
	for k := start; k < end; k++ {
		if *flat.At(values, *flat.At(a, k)) >= 0 {
			return k
		}
	}
	return 0
}

// findOpenInLong is findOpen for all the unwatched literals of a long clause. It
// goes round from where its last search ended, so that a clause whose literals
// turn false one by one is passed over once, and not once for each. See Gent,
// "Optimal implementation of watched literals and more general techniques" (2013).
func (p *propagator) findOpenInLong(c ref) ref {
	size := header + ref(p.arena.size(c))
	saved := &p.arena[c+size]
	start := c + max(ref(*saved), header+2)
	k := findOpen(p.arena, p.values, start, c+size)
	if k == 0 {
		k = findOpen(p.arena, p.values, c+header+2, start)
	}
	if k == 0 {
		p.ticks += int64(size)
		return 0
	}
	p.ticks += int64((k - start + size) % size)
	*saved = lit(k - c)
	return k
}
