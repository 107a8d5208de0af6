package check

// This file is a thread of a Live, as far as it shows that unit propagation implies a clause. Each
// assignment is made by use, which reads the whole clause. Hints and lists only say which clause to try.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/hinted"
)

// effort says which clauses a check may use.
type effort int

const (
	byHints        effort = iota
	byShortClauses        // also those of mainTier and shortTier
	byAllClauses
)

// literalState is what a thread knows of a literal.
type literalState uint8

const (
	isFalse literalState = 1 << iota
	isTrue
	isFixed  // false by a unit clause that the check has not cited
	isNeeded // false, and the conflict depends on that
)

// falsified is a literal on the trail, and the clause that has made it false, or noRef if it is assumed.
type falsified struct {
	lit    lit
	reason ref
}

// liveThread checks lemmas. It only reads the store and the Live.
type liveThread struct {
	*liveStore
	c *Live

	now    ref // the lemma in hand
	effort effort
	state  []literalState // by literal
	fixed  int            // the units that state has
	trail  []falsified

	conflict ref   // or noRef
	pending  []ref // hints that were not unit in their turn
	withUnit []ref // the reasons that have a fixed literal
	window   [64]lookup
	sink     lit // keeps the loads that fetch the hints' clauses from being optimised away

	cited        []clauseNumber // for LRAT: those of the batch's lemmas
	unfixed      []lit          // the fixed literals that a check has cited
	clause       []lit          // scratch: a resolvent or an image, with the lemma
	candidates   []ref
	substitution substitution

	_ [64]byte // keeps two threads off one cache line
}

// moveTo fixes the literals whose unit clauses come before a lemma, and no others.
func (t *liveThread) moveTo(lemma ref) {
	t.now, t.state[alwaysFalse] = lemma, isFalse
	for ; t.fixed < len(t.units) && t.units[t.fixed].clause < lemma; t.fixed++ {
		l := t.units[t.fixed].lit
		t.state[l], t.state[l.not()] = isTrue, isFalse|isFixed
	}
	for ; t.fixed > 0 && t.units[t.fixed-1].clause >= lemma; t.fixed-- {
		l := t.units[t.fixed-1].lit
		t.state[l], t.state[l.not()] = 0, 0
	}
}

func (t *liveThread) falsify(l lit, reason ref) {
	t.state[l], t.state[l.not()] = isFalse, isTrue
	t.trail = append(t.trail, falsified{l, reason})
}

// implied reports whether unit propagation implies a clause, and for LRAT cites what that needs.
func (t *liveThread) implied(clause []lit, hints hinted.Hints) bool {
	holds := t.refute(clause, hints)
	for _, f := range t.trail {
		t.state[f.lit], t.state[f.lit.not()] = 0, 0
	}
	t.trail, t.pending, t.withUnit, t.conflict = t.trail[:0], t.pending[:0], t.withUnit[:0], noRef
	return holds
}

// refute is implied, but leaves its assignments.
func (t *liveThread) refute(clause []lit, hints hinted.Hints) bool {
	lrat := t.c.opts.Scratch != nil
	for _, l := range clause {
		switch t.state[l] {
		case 0:
			t.falsify(l, noRef)
		case isTrue: // by a unit clause, or else a resolvent or an image is a tautology
			if lrat && t.state[l.not()]&isFixed != 0 {
				t.cited = append(t.cited, t.arena.number(t.unitOf[l.variable()]))
			}
			return true
		}
	}
	if t.clash != noRef && t.clash < t.now {
		t.use(t.clash)
	}
	if t.follow(hints, false); t.conflict == noRef && len(t.pending) > 0 {
		t.pending = t.pending[:0]
		t.follow(hints, true) // A clause with the same key may have taken a hint's place.
	}
	propagates := t.conflict == noRef && t.effort > byHints
	if propagates {
		t.propagate()
	}
	if t.conflict == noRef && t.effort == byAllClauses {
		// A proof need not have a unit clause for each literal that its other units imply.
		for _, u := range t.units[:t.fixed] {
			for tier := range tiers {
				t.visit(t.lists[tier].of(u.lit.not()))
			}
		}
		t.propagate()
	}
	if t.conflict != noRef && lrat {
		t.cite(clause, propagates)
	}
	return t.conflict != noRef
}

// use lets a clause assign its one open literal, or be the conflict. It reports false if the clause
// has more literals that are not false. Pre: the clause is live, and there is no conflict yet.
func (t *liveThread) use(c ref) bool {
	var (
		state, lits = t.state, t.arena.lits(c)
		all         literalState
		open        lit
		falses      int
	)
	for _, l := range lits { // No branch here could be predicted.
		s := state[l]
		all, open, falses = all|s, open|l&(lit(s&isFalse)-1), falses+int(s&isFalse)
	}
	switch {
	case falses == len(lits):
		t.conflict = c
	case falses < len(lits)-1:
		return false
	case all&isTrue != 0:
		return true
	default:
		t.falsify(open.not(), c)
	}
	if all&isFixed != 0 {
		t.withUnit = append(t.withUnit, c)
	}
	return true
}

// follow uses the hints in turn: of the clauses with a hint's key either all, or the first that can be used.
func (t *liveThread) follow(hints hinted.Hints, all bool) {
	a := t.arena
	for start := 0; start < hints.Len() && t.conflict == noRef; start += len(t.window) {
		window := t.window[:min(len(t.window), hints.Len()-start)]
		for i := range window {
			window[i].key = hints.At(start + i)
		}
		t.fetch(window)
		for _, h := range window {
			for c := h.clause; c != noRef && t.conflict == noRef; c = a.next(c) {
				if a.key(c) != h.key || !a.liveAt(c, t.now) {
					continue
				}
				if !t.use(c) {
					t.pending = append(t.pending, c)
				} else if !all {
					break
				}
			}
		}
	}
}

// lookup is a hint, and the clause of its bucket from which the search for its key goes on.
type lookup struct {
	key    hinted.Key
	clause ref
}

// fetch goes some way along the buckets of some hints, toward their clauses. Its loads depend
// on no branch, and its loops are short, so their cache misses overlap.
func (t *liveThread) fetch(window []lookup) {
	a, buckets, sum := t.arena, t.buckets, t.sink
	for i := range window {
		window[i].clause = *buckets.of(window[i].key)
	}
	for range 2 {
		for i, h := range window {
			next := a.next(h.clause)
			if a.key(h.clause) == h.key {
				next = h.clause
			}
			window[i].clause = next
		}
	}
	const wordsPerLine = 16
	for _, h := range window {
		sum += a[h.clause] + a[min(int(h.clause)+wordsPerLine-1, len(a)-1)]
	}
	t.sink = sum
}

// lane goes along the trail, and visits those lists of one tier whose lengths are in a range.
type lane struct {
	tier        tier
	least, most int
	weight      int // of its work, in the choice of the next lane
}

// The lanes share the work. So a literal with very many occurrences waits while other literals
// cost less, and the irredundant clauses go before the learned ones.
var lanes = [...]lane{
	{mainTier, 1, 32, 1}, {mainTier, 33, 512, 1}, {mainTier, 513, never >> 1, 1}, {shortTier, 1, never >> 1, 4}, {longTier, 1, never >> 1, 8},
}

// propagate draws all consequences of the trail, up to a conflict.
func (t *liveThread) propagate() {
	var heads, spent [len(lanes)]int
	count := len(lanes)
	if t.effort < byAllClauses {
		count--
	}
	for work, retry := 0, 0; t.conflict == noRef; {
		var (
			best, bestCost int
			list           []occurrence
		)
		for i, lane := range lanes[:count] {
			for ; heads[i] < len(t.trail); heads[i]++ {
				if next := t.lists[lane.tier].of(t.trail[heads[i]].lit); len(next) >= lane.least && len(next) <= lane.most {
					if cost := spent[i] + lane.weight*len(next); list == nil || cost < bestCost {
						best, bestCost, list = i, cost, next
					}
					break
				}
			}
		}
		if list == nil || work >= retry {
			size := len(t.trail)
			if retry = work + t.retryHints(); len(t.trail) > size {
				continue
			}
		}
		if list == nil {
			return
		}
		heads[best], spent[best], work = heads[best]+1, bestCost, work+len(list)
		t.visit(list)
	}
}

// retryHints tries the pending hints again, and returns its work.
func (t *liveThread) retryHints() (work int) {
	t.pending = slices.DeleteFunc(t.pending, func(c ref) bool {
		work += len(t.arena.lits(c))
		return t.conflict == noRef && t.use(c)
	})
	return work
}

// visit uses the clauses of a false literal, newest first.
func (t *liveThread) visit(list []occurrence) {
	state := t.state
	for i := len(list) - 1; i >= 0 && t.conflict == noRef; i-- {
		o := &list[i]
		if (state[o.first]|state[o.second])&(isFalse|isTrue) == isFalse && t.arena.liveAt(o.clause, t.now) {
			t.use(o.clause)
		}
	}
}

// cite appends the hints of an LRAT step to t.cited, last first: the conflict, the reasons, and the units
// for the fixed literals of those. With sift it leaves out the reasons that the conflict does not need.
func (t *liveThread) cite(clause []lit, sift bool) {
	a := t.arena
	take := func(c ref) {
		if t.cited = append(t.cited, a.number(c)); !sift {
			return
		}
		t.withUnit = append(t.withUnit, c)
		for _, l := range a.lits(c) {
			if t.state[l] == isFalse {
				t.state[l] |= isNeeded
			}
		}
	}
	if sift {
		t.withUnit = t.withUnit[:0]
	}
	take(t.conflict)
	for _, f := range slices.Backward(t.trail) {
		if f.reason != noRef && (!sift || t.state[f.lit]&isNeeded != 0) {
			take(f.reason)
		}
	}
	t.unfix(clause) // LRAT assumes these literals, so they need no unit.
	assumed := len(t.unfixed)
	for _, c := range t.withUnit {
		t.unfix(a.lits(c))
	}
	for i, l := range t.unfixed {
		if t.state[l] |= isFixed; i >= assumed {
			t.cited = append(t.cited, a.number(t.unitOf[l.variable()]))
		}
	}
	t.unfixed = t.unfixed[:0]
}

func (t *liveThread) unfix(lits []lit) {
	for _, l := range lits {
		if t.state[l]&isFixed != 0 {
			t.state[l], t.unfixed = isFalse, append(t.unfixed, l)
		}
	}
}
