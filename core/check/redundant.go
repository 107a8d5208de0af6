package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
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

	candidates []ref // those of the RAT lemma being checked
	promoted   []ref // those that were not in the core: no later step uses them
}

// redundant checks a lemma against the clauses before it, and adds those that
// it needs to the core. It must be implied by unit propagation (RUP), or else
// be SR by its witness or, if it has none, a resolution asymmetric tautology
// (RAT). The result says what is wrong with the step, if anything.
func (c *checker) redundant(s step, witness []dimacs.Lit) (fault string) {
	fixed := len(c.trail)
	defer c.backtrack(fixed)
	defer c.forget()
	c.trace.units, c.trace.reasons = c.trace.units[:0], c.trace.reasons[:0]

	lits := c.arena.lits(s.clause)
	if c.falsify(lits, 0) != 0 {
		// A satisfied lemma is never used, so it gets here only after a failure.
		return ""
	}
	for _, l := range lits {
		c.see(l)
	}
	switch conflict := c.propagate(fixed); {
	case conflict != noRef:
		c.needClause(conflict)
	case s.pivot == emptyLemma:
		return "adds the empty clause, but unit propagation finds no conflict: steps are missing, or the proof is of another formula"
	case len(witness) > 0:
		if why := c.substituteAll(s.clause, witness); why != "" {
			return c.notImplied(s, "SR: "+why)
		}
		c.stats.SRLemmas++
	default:
		if why := c.resolveAll(s); why != "" {
			return c.notImplied(s, fmt.Sprintf("RAT on %d: %s", c.names.out(s.pivot), why))
		}
		c.stats.RATLemmas++
	}
	c.needReasons(fixed)
	c.conclude(s)
	return ""
}

func (c *checker) notImplied(s step, nor string) string {
	return fmt.Sprintf("adds %s, which unit propagation does not imply, and which is not %s", stream.Quote(c.external(s.clause, s.pivot)), nor)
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

// resolveAll returns why a lemma is not RAT, or nothing. The lemma is
// falsified and propagated.
func (c *checker) resolveAll(s step) string {
	if c.vars[s.pivot.variable()].unit != noRef {
		return "that literal is already false"
	}
	for _, candidate := range slices.Backward(c.candidates(s)) {
		if !c.implied(c.arena.lits(candidate), s.pivot.not(), false) {
			return fmt.Sprintf("its resolvent with %s is not implied", stream.Quote(c.external(candidate, s.pivot.not())))
		}
		c.trace.reasons = pushAll(c.budget, c.trace.reasons, []ref{candidate, noRef})
	}
	return ""
}

// implied reports whether falsifying all literals but one, on top of the
// lemma's, leads to a conflict, and notes what that needs. With likelySubsumed
// it first looks for a clause that is in conflict at once.
//
// It says no when the context is done, and backward then reports that instead.
func (c *checker) implied(lits []lit, except lit, likelySubsumed bool) bool {
	shared, touched := len(c.trail), len(c.trace.touched)
	if satisfier := c.falsify(lits, except); satisfier != 0 {
		c.need(satisfier)
	} else {
		conflict := noRef
		if likelySubsumed {
			conflict = c.subsumer(c.trail[shared:])
		}
		if conflict == noRef && c.ctx.Err() == nil {
			conflict = c.propagate(shared)
		}
		if conflict == noRef {
			c.backtrack(shared)
			return false
		}
		c.needClause(conflict)
		c.needReasons(shared)
	}
	c.backtrack(shared)
	// What is still assigned is justified once, for the whole step.
	still := slices.DeleteFunc(c.trace.touched[touched:], func(l lit) bool {
		c.trace.seen[l.variable()] = c.values[l] != 0
		return c.values[l] == 0
	})
	c.trace.touched = c.trace.touched[:touched+len(still)]
	return true
}

// candidates returns the core clauses that the lemma resolves with on its
// pivot, in the order of their LRAT ids. No later step uses the others, so the
// trimmed proof has deleted them by now.
func (c *checker) candidates(s step) []ref {
	c.trace.candidates = pushAll(c.budget, c.trace.candidates[:0], c.coreWith(s.pivot.not(), s.clause))
	live := slices.DeleteFunc(c.trace.candidates, func(clause ref) bool { return c.arena.has(clause, isDeleted) })
	slices.SortFunc(live, func(a, b ref) int { return cmp.Or(cmp.Compare(c.lratRank(a), c.lratRank(b)), cmp.Compare(a, b)) })
	return live
}

// coreWith returns the core clauses before end that have l. After a failure,
// deleted ones are among them. From call to call, end must not rise.
func (c *checker) coreWith(l lit, end ref) []ref {
	if c.occurs == nil {
		c.occurs = extend(c.budget, c.occurs, len(c.values))
		for clause := range c.arena.before(end) {
			if c.arena.has(clause, isCore) {
				c.enter(clause)
			}
		}
	}
	c.occurs[l] = slices.DeleteFunc(c.occurs[l], func(clause ref) bool { return clause >= end })
	return c.occurs[l]
}

func (c *checker) enter(clause ref) {
	for _, l := range c.arena.lits(clause) {
		c.occurs[l] = push(c.budget, c.occurs[l], clause)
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
	c.trace.touched = push(c.budget, c.trace.touched, l)
}

func (c *checker) forget() {
	for _, l := range c.trace.touched {
		c.trace.seen[l.variable()] = false
	}
	c.trace.touched = c.trace.touched[:0]
}

// need notes that the check depends on the value of l.
func (c *checker) need(l lit) {
	if c.trace.seen[l.variable()] {
		return
	}
	c.see(l)
	if unit := c.vars[l.variable()].unit; unit != noRef {
		c.trace.units = push(c.budget, c.trace.units, unit)
	}
}

func (c *checker) needClause(clause ref) {
	c.trace.reasons = push(c.budget, c.trace.reasons, clause)
	for _, l := range c.arena.lits(clause) {
		c.need(l)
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
	t.reasons, t.promoted = pushAll(c.budget, t.reasons, t.units), t.promoted[:0]
	for _, clause := range t.reasons {
		if clause != noRef && !c.arena.has(clause, isCore) {
			c.promote(clause)
			t.promoted = push(c.budget, t.promoted, clause)
		}
	}
	if c.lrat != nil {
		c.lrat.add(c.budget, s, t.reasons, t.promoted)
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
