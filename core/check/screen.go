package check

// This file gives the verdict on a proof whose core has a wrong lemma. Another core might do without
// that lemma, so the verdict must come from a rule that no choice of core affects.

import "cmp"

// screen checks every lemma in turn, against all live clauses, and leaves out those that fail. If the
// rest is still a refutation, it replaces the checker's proof. Otherwise the error names the first failure.
// A section holds if the rest leaves the same live clauses and fixed literals.
func (c *checker) screen() error {
	fixed := len(c.trail)
	c.releaseTables()
	rest := newChecker(c.ctx, c.reader, c.section, c.settings)
	held := c.budget.live
	conflict, err := rest.load()
	if err != nil {
		return err
	}
	rest.grow(c.names.vars())
	t := &thread{c: rest, alone: true, exhaustive: true}
	t.budget = c.budget
	t.setUp()
	t.addAll()

	var failure error
	outlasts := false // A wrong lemma is live after the last step.
	wrong := extend(c.budget, []bool(nil), len(c.refs))
	for i := 0; i < len(c.steps) && conflict == noRef && (failure == nil || !c.partial); i++ {
		if i%progressSteps == 0 {
			c.report(i, !c.goesOn)
		}
		s, lits := c.steps[i], c.written(i)
		if s.pivot == deletionStep {
			if s.clause != noRef && wrong[c.arena.number(s.clause)] {
				lits = nil
			}
			if rest.takeDeletion(lits); rest.steps[i].clause != noRef {
				t.remove(rest.arena.number(rest.steps[i].clause))
			}
			continue
		}
		lemma := rest.takeLemma(lits)
		fault := t.checkNext(i)
		if err := rest.healthy(); err != nil {
			return err
		}
		if fault == "" {
			conflict = t.applyNext(lemma)
			continue
		}
		failure = cmp.Or(failure, stepFailure(c.name, c.lineOf(i+1), c.before+i+1, "%s", fault))
		wrong[c.arena.number(s.clause)], outlasts = true, outlasts || !c.arena.has(s.clause, isDeleted)
		rest.delete(rest.external(&rest.spelled, c.budget, lemma, rest.steps[i].pivot))
		rest.arena.set(lemma, isDeleted) // which delete does not do for a unit
	}
	c.stats.SRLemmas += t.stats.SRLemmas
	if c.goesOn && !c.partial && !outlasts && len(rest.trail) == fixed {
		failure = nil
	}
	if c.goesOn || failure != nil && (conflict == noRef || c.partial) {
		c.budget.giveUp(c.budget.live - held)
		return failure
	}
	t.releaseTables()
	release(c.budget, &t.arena)
	release(c.budget, &c.arena)
	rest.stats, rest.threads = c.stats, 1
	*c = *rest
	return c.backward(conflict)
}

// checkNext is redundant for the lemma that the checker has just stored, and has not applied.
func (t *thread) checkNext(i int) (fault string) {
	t.catchUp()
	t.state[len(t.state)-1] = gone
	t.compact()
	return t.redundant(i)
}

// applyNext is checker.apply, which the thread then follows.
func (t *thread) applyNext(lemma ref) (conflict ref) {
	if conflict = t.c.apply(lemma); conflict != noRef {
		return conflict
	}
	fixed, first := len(t.trail), t.c.arena.number(lemma)
	t.catchUp()
	t.propagate(fixed) // This only moves watches.
	t.state[first] = 0
	for n := first; int(n) < len(t.state); n++ {
		t.add(n)
	}
	return noRef
}
