package check

import (
	"cmp"
	"slices"
)

// trace is the state of the search for the clauses that one check has used.
type trace struct {
	seen    []bool // by variable: it is needed, or needs no justification
	touched []lit  // to clear seen
	units   []ref  // the unit clauses of the fixed literals that are needed

	// The reasons that are needed, each before those that it depends on. For a
	// RAT lemma, each candidate's come first, followed by the candidate and by
	// noRef, so that the whole is an LRAT step's hints in reverse.
	reasons []ref

	promoted []ref // those that were not in the core: no later step uses them
}

// redundant checks a lemma against the clauses before it, and adds those that
// it needs to the core. If it is neither implied by unit propagation (RUP) nor
// a resolution asymmetric tautology (RAT), witness is a clause that shows it,
// or noRef if the pivot is fixed.
func (c *checker) redundant(s step) (valid bool, witness ref) {
	fixed := len(c.trail)
	defer c.backtrack(fixed)
	defer c.forget()
	c.trace.units, c.trace.reasons = c.trace.units[:0], c.trace.reasons[:0]

	lits := c.arena.lits(s.clause)
	if c.falsify(lits, 0) != 0 {
		// A satisfied lemma is never used, so it gets here only after a failure.
		return true, noRef
	}
	for _, l := range lits {
		c.see(l)
	}
	if conflict := c.propagate(fixed); conflict != noRef {
		c.needClause(conflict)
	} else {
		if s.pivot == emptyLemma || c.vars[s.pivot.variable()].unit != noRef {
			return false, noRef
		}
		if witness = c.resolveAll(s); witness != noRef {
			return false, witness
		}
		c.stats.RATLemmas++
	}
	c.needReasons(fixed)
	c.conclude(s)
	return true, noRef
}

// falsify assumes that all literals but one are false. If one of them is true
// it stops and returns that one.
func (c *checker) falsify(lits []lit, except lit) lit {
	for _, l := range lits {
		switch {
		case l == except:
		case c.values[l] > 0:
			return l
		case c.values[l] == 0:
			c.assign(l.not(), noRef)
		}
	}
	return 0
}

// resolveAll returns a candidate whose resolvent with the lemma is not RUP, or
// noRef. The lemma is falsified and propagated.
func (c *checker) resolveAll(s step) ref {
	shared := len(c.trail)
	for _, candidate := range slices.Backward(c.candidates(s)) {
		if c.ctx.Err() != nil {
			return candidate // the caller reports the context's error instead
		}
		touched := len(c.trace.touched)
		if satisfier := c.falsify(c.arena.lits(candidate), s.pivot.not()); satisfier != 0 {
			if !c.trace.seen[satisfier.variable()] {
				c.need(satisfier)
			}
		} else if conflict := c.propagate(shared); conflict != noRef {
			c.needClause(conflict)
			c.needReasons(shared)
		} else {
			return candidate
		}
		c.trace.reasons = append(c.trace.reasons, candidate, noRef)
		c.backtrack(shared)
		// What is still assigned is justified once, for all the candidates.
		still := slices.DeleteFunc(c.trace.touched[touched:], func(l lit) bool {
			c.trace.seen[l.variable()] = c.values[l] != 0
			return c.values[l] == 0
		})
		c.trace.touched = c.trace.touched[:touched+len(still)]
	}
	return noRef
}

// candidates returns the core clauses that the lemma resolves with on its
// pivot, in the order of their LRAT ids. No later step uses the others, so the
// trimmed proof has deleted them by now.
func (c *checker) candidates(s step) []ref {
	if c.occurs == nil {
		c.occurs = make([][]ref, len(c.values))
		for clause := range c.arena.before(s.clause) {
			if c.arena.has(clause, isCore) {
				c.enter(clause)
			}
		}
	}
	list := &c.occurs[s.pivot.not()]
	*list = slices.DeleteFunc(*list, func(clause ref) bool { return clause >= s.clause })
	live := slices.DeleteFunc(slices.Clone(*list), func(clause ref) bool { return c.arena.has(clause, isDeleted) })
	slices.SortFunc(live, func(a, b ref) int { return cmp.Or(cmp.Compare(c.lratRank(a), c.lratRank(b)), cmp.Compare(a, b)) })
	return live
}

func (c *checker) enter(clause ref) {
	for _, l := range c.arena.lits(clause) {
		c.occurs[l] = append(c.occurs[l], clause)
	}
}

// deriveFixed justifies a unit clause, or for noRef the empty one, by a clause
// whose other literals are fixed and false.
func (c *checker) deriveFixed(unit, reason ref) {
	c.trace.units, c.trace.reasons = c.trace.units[:0], c.trace.reasons[:0]
	s := step{unit, emptyLemma}
	if unit != noRef {
		s.pivot = c.arena.lits(unit)[0]
		c.see(s.pivot)
	}
	c.needClause(reason)
	c.conclude(s)
	c.forget()
}

func (c *checker) see(l lit) {
	c.trace.seen[l.variable()] = true
	c.trace.touched = append(c.trace.touched, l)
}

func (c *checker) forget() {
	for _, l := range c.trace.touched {
		c.trace.seen[l.variable()] = false
	}
	c.trace.touched = c.trace.touched[:0]
}

// need notes that the check depends on the value of l.
func (c *checker) need(l lit) {
	c.see(l)
	if unit := c.vars[l.variable()].unit; unit != noRef {
		c.trace.units = append(c.trace.units, unit)
	}
}

func (c *checker) needClause(clause ref) {
	c.trace.reasons = append(c.trace.reasons, clause)
	for _, l := range c.arena.lits(clause) {
		if !c.trace.seen[l.variable()] {
			c.need(l)
		}
	}
}

// needReasons follows the needed literals back to position start of the trail.
func (c *checker) needReasons(start int) {
	for _, l := range slices.Backward(c.trail[start:]) {
		if c.trace.seen[l.variable()] && c.vars[l.variable()].reason != noRef {
			c.needClause(c.vars[l.variable()].reason)
		}
	}
}

// conclude moves what a check has used into the core, and logs it.
func (c *checker) conclude(s step) {
	t := &c.trace
	t.reasons, t.promoted = append(t.reasons, t.units...), t.promoted[:0]
	for _, clause := range t.reasons {
		if clause != noRef && !c.arena.has(clause, isCore) {
			c.promote(clause)
			t.promoted = append(t.promoted, clause)
		}
	}
	if c.lrat != nil {
		c.lrat.add(s, t.reasons, t.promoted)
	}
}

func (c *checker) promote(clause ref) {
	watched := c.arena.has(clause, isWatched)
	if watched {
		c.unwatch(clause)
	}
	c.arena.set(clause, isCore)
	if watched {
		c.watch(clause)
	}
	if c.occurs != nil {
		c.enter(clause)
	}
	if clause < c.formulaEnd {
		c.stats.CoreClauses++
	}
}
