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
	seen    []bool         // by variable: it is needed, or needs no justification
	touched []lit          // to clear seen
	used    []bool         // by variable: scratch of needOutsideCore, which clears the entries that it reads
	units   []clauseNumber // the unit clauses of the fixed literals that are needed

	// The reasons that are needed, each before those that it depends on. For a
	// RAT lemma, each candidate's come first, followed by the candidate and by
	// 0, so that the whole is an LRAT step's hints in reverse.
	reasons []clauseNumber

	candidates []clauseNumber // those of the RAT lemma being checked
	spelled    []dimacs.Lit   // a clause for a message
}

// redundant checks the lemma of step i against the clauses before it, and leaves those that
// it needs in the trace. It must be implied by unit propagation (RUP), or else
// be SR by its witness or, if it has none, a resolution asymmetric tautology
// (RAT). The result says what is wrong with the step, if anything.
func (t *thread) redundant(i int) (fault string) {
	s := t.c.steps[i]
	_, witness := splitWitness(t.c.verbatim[i+1])
	fixed := len(t.trail)
	defer t.backtrack(fixed)
	defer t.forget()
	t.trace.units, t.trace.reasons = t.trace.units[:0], t.trace.reasons[:0]

	lits := t.c.arena.lits(s.clause)
	if t.falsify(lits, 0) != 0 {
		// A satisfied lemma is never used, so it gets here only when every lemma is checked.
		return ""
	}
	for _, l := range lits {
		t.see(l)
	}
	switch conflict := t.propagate(fixed); {
	case conflict != noRef && !t.c.wantLRAT:
		t.needOutsideCore(conflict)
		return ""
	case conflict != noRef:
		t.needClause(t.arena, conflict)
	case s.pivot == emptyLemma:
		return "adds the empty clause, but unit propagation finds no conflict: steps are missing, or the proof is of another formula"
	case len(witness) > 0:
		if why := t.substituteAll(lits, witness); why != "" {
			return t.notImplied(s, "SR: "+why)
		}
		t.stats.SRLemmas++
	default:
		if why := t.resolveAll(s); why != "" {
			return t.notImplied(s, fmt.Sprintf("RAT on %d: %s", t.c.names.out(s.pivot), why))
		}
		t.stats.RATLemmas++
	}
	t.needReasons(fixed)
	return ""
}

func (t *thread) notImplied(s step, nor string) string {
	return fmt.Sprintf("adds %s, which unit propagation does not imply, and which is not %s", t.quote(s.clause, s.pivot), nor)
}

// quote spells a clause of the checker's arena for a message.
func (t *thread) quote(clause ref, first lit) string {
	return stream.Quote(t.c.external(&t.trace.spelled, t.budget, clause, first))
}

// falsify assumes that all literals but one are false. If one of them is true
// it stops and returns that one.
func (t *thread) falsify(lits []lit, except lit) lit {
	for _, l := range lits {
		switch {
		case l == except:
		case t.values[l] > 0:
			return l
		case t.values[l] == 0:
			t.assign(l.not(), noRef)
		}
	}
	return 0
}

// resolveAll returns why a lemma is not RAT, or nothing. The lemma is
// falsified and propagated.
func (t *thread) resolveAll(s step) string {
	if t.vars[s.pivot.variable()].unit != noRef {
		return "that literal is already false"
	}
	for _, candidate := range slices.Backward(t.candidates(s)) {
		if !t.implied(t.lits(candidate), s.pivot.not(), false) {
			return fmt.Sprintf("its resolvent with %s is not implied", t.quote(t.c.refs[candidate], s.pivot.not()))
		}
		t.trace.reasons = pushAll(t.budget, t.trace.reasons, []clauseNumber{candidate, 0})
	}
	return ""
}

// implied reports whether falsifying all literals but one, on top of the
// lemma's, leads to a conflict, and notes what that needs. With likelySubsumed
// it first looks for a clause that is in conflict at once.
//
// It says no when the context is done, and backward then reports that instead.
func (t *thread) implied(lits []lit, except lit, likelySubsumed bool) bool {
	shared, touched := len(t.trail), len(t.trace.touched)
	if satisfier := t.falsify(lits, except); satisfier != 0 {
		t.need(satisfier)
	} else {
		conflict := noRef
		if likelySubsumed {
			conflict = t.subsumer(t.trail[shared:])
		}
		if conflict == noRef && t.c.ctx.Err() == nil {
			conflict = t.propagate(shared)
		}
		if conflict == noRef {
			t.backtrack(shared)
			return false
		}
		t.needClause(t.arena, conflict)
		t.needReasons(shared)
	}
	t.backtrack(shared)
	// What is still assigned is justified once, for the whole step.
	still := slices.DeleteFunc(t.trace.touched[touched:], func(l lit) bool {
		t.trace.seen[l.variable()] = t.values[l] != 0
		return t.values[l] == 0
	})
	t.trace.touched = t.trace.touched[:touched+len(still)]
	return true
}

// candidates returns the clauses that the lemma resolves with on its pivot, in the order of
// their LRAT ids.
func (t *thread) candidates(s step) []clauseNumber {
	t.trace.candidates = pushAll(t.budget, t.trace.candidates[:0], t.candidatesWith(s.pivot.not()))
	slices.SortFunc(t.trace.candidates, func(a, b clauseNumber) int {
		return cmp.Or(cmp.Compare(t.c.lratRank(a), t.c.lratRank(b)), cmp.Compare(a, b))
	})
	return t.trace.candidates
}

func (t *thread) see(l lit) {
	t.trace.seen[l.variable()] = true
	t.trace.touched = push(t.budget, t.trace.touched, l)
}

func (t *thread) forget() {
	for _, l := range t.trace.touched {
		t.trace.seen[l.variable()] = false
	}
	t.trace.touched = t.trace.touched[:0]
}

// need notes that the check depends on the value of l.
func (t *thread) need(l lit) {
	if t.trace.seen[l.variable()] {
		return
	}
	t.see(l)
	if unit := t.vars[l.variable()].unit; unit != noRef {
		t.trace.units = push(t.budget, t.trace.units, t.c.arena.number(unit))
	}
}

func (t *thread) needClause(a arena, clause ref) {
	t.trace.reasons = push(t.budget, t.trace.reasons, a.number(clause))
	for _, l := range a.lits(clause) {
		t.need(l)
	}
}

// needReasons follows the needed literals back to position start of the trail.
func (t *thread) needReasons(start int) {
	for _, l := range slices.Backward(t.trail[start:]) {
		if t.trace.seen[l.variable()] && t.vars[l.variable()].reason != noRef {
			t.needClause(t.arena, t.vars[l.variable()].reason)
		}
	}
}

// needOutsideCore notes only those clauses behind a conflict that are not in the core yet, which is enough
// without LRAT. The reasons before coreEnd are in the core, and makeCore marks the unit clauses that a clause needs.
func (t *thread) needOutsideCore(conflict ref) {
	implied, used := t.trail[min(t.coreEnd, len(t.trail)):], t.trace.used
	for _, l := range implied {
		used[l.variable()] = false
	}
	for i, clause := len(implied), conflict; ; clause = t.vars[implied[i].variable()].reason {
		if !t.arena.has(clause, isCore) {
			t.trace.reasons = push(t.budget, t.trace.reasons, t.arena.number(clause))
		}
		for _, l := range t.arena.lits(clause) {
			used[l.variable()] = true
		}
		for i--; i >= 0 && !used[implied[i].variable()]; {
			i--
		}
		if i < 0 {
			return
		}
	}
}
