package check

// This file has the arguments by which a Live accepts a lemma. A RAT or SR step comes down to clauses
// that unit propagation must imply, one for each live clause that the step touches.

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/hinted"
)

// check looks for a lemma's argument, with no more than some effort.
func (t *liveThread) check(l *liveLemma, e effort) {
	t.moveTo(l.clause)
	t.effort = e
	start := len(t.cited)
	if l.argument = t.argue(l); l.argument == unproven {
		t.cited = t.cited[:start]
	}
	l.cited = t.cited[start:]
}

func (t *liveThread) argue(l *liveLemma) argument {
	lemma, hints := t.arena.lits(l.clause), t.c.hints[l.hints[0]:l.hints[1]]
	witness := t.c.witnesses[l.witness[0]:l.witness[1]]
	// RAT and SR need the lists of all clauses with some literals. Those of a fresh variable are short clauses.
	mayLoseModels := !t.c.opts.Incremental && len(lemma) > 0 && (t.effort == byAllClauses || t.effort == byShortClauses && l.fresh && len(witness) == 0)
	switch {
	case len(witness) > 0 && mayLoseModels:
		if l.fault = t.substituteAll(lemma, witness); l.fault == "" {
			return bySR
		}
		l.fault = ", and which is not SR: " + l.fault
		mayLoseModels = false
	case len(witness) > 0 && t.effort < byAllClauses:
		return unproven
	case mayLoseModels && l.fresh && t.resolveAll(lemma, byHints) == noRef:
		return byRAT // This is a definition, on which propagation would be wasted.
	}
	if t.implied(lemma, hints) {
		return byRUP
	}
	if !mayLoseModels {
		return unproven
	}
	candidate := t.resolveAll(lemma, t.effort)
	if candidate == noRef {
		return byRAT
	}
	l.fault = fmt.Sprintf(", and which is not RAT on %d: its resolvent with %s is not implied", t.out(lemma[0]), t.quote(t.arena.lits(candidate)))
	return unproven
}

// clausesWith yields the live clauses that have a literal, among those in the lists.
func (t *liveThread) clausesWith(l lit) iter.Seq[ref] {
	return func(yield func(ref) bool) {
		for tier := range tiers {
			for _, o := range t.lists[tier].of(l) {
				if t.arena.liveAt(o.clause, t.now) && !yield(o.clause) {
					return
				}
			}
		}
	}
}

// resolveAll returns a clause whose resolvent with the lemma on its first literal is not implied, or noRef.
func (t *liveThread) resolveAll(lemma []lit, e effort) (failed ref) {
	defer func(before effort) { t.effort = before }(t.effort)
	start, negated := len(t.cited), lemma[0].not()
	t.effort, t.candidates = e, t.candidates[:0]
	lrat := t.c.opts.Scratch != nil
	resolve := func(c ref) bool {
		t.clause = append(t.clause[:0], lemma...)
		for _, l := range t.arena.lits(c) {
			if l != negated {
				t.clause = append(t.clause, l)
			}
		}
		return t.implied(t.clause, nil)
	}
	candidates := t.clausesWith(negated)
	if lrat { // LRAT wants the candidates in the order of their ids, and t.cited is in reverse.
		t.candidates = slices.AppendSeq(t.candidates, candidates)
		slices.SortFunc(t.candidates, func(a, b ref) int {
			return cmp.Or(cmp.Compare(t.c.lratRank(t.arena.number(b)), t.c.lratRank(t.arena.number(a))), cmp.Compare(b, a))
		})
		candidates = slices.Values(t.candidates)
	}
	for c := range candidates {
		if !resolve(c) {
			t.cited = t.cited[:start]
			return c
		}
		if lrat {
			t.cited = append(t.cited, t.arena.number(c), 0)
		}
	}
	return noRef
}

// substituteAll returns why a lemma is not SR by its witness, or nothing.
func (t *liveThread) substituteAll(lemma []lit, witness []dimacs.Lit) string {
	s := &t.substitution
	for l := len(s.images); l < len(t.state); l++ {
		s.images = append(s.images, lit(l))
	}
	defer s.reset()
	if fault := s.assume(witness, t.in); fault != "" {
		return fault
	}
	if !t.imageImplied(lemma, lemma) {
		return "the lemma's own image under its witness is not implied"
	}
	for _, l := range s.moved {
		if s.images[l] == alwaysTrue {
			continue
		}
		for c := range t.clausesWith(l) {
			if lits := t.arena.lits(c); !s.movesLower(lits, l) && !t.imageImplied(lemma, lits) {
				return fmt.Sprintf("the image of %s under its witness is not implied", t.quote(lits))
			}
		}
	}
	return ""
}

// imageImplied reports whether a clause's image follows by unit propagation, once the lemma is falsified.
// The witness is mostly a symmetry, so the image itself is the hint.
func (t *liveThread) imageImplied(lemma, clause []lit) bool {
	var satisfied bool
	if t.clause, satisfied = t.substitution.image(t.clause[:0], clause); satisfied {
		return true
	}
	var sum hinted.Sum
	for _, l := range t.clause {
		sum = sum.With(t.out(l))
	}
	var room [4]byte
	t.clause = append(t.clause, lemma...)
	return t.c.ctx.Err() == nil && t.implied(t.clause, hinted.Hints(room[:0]).With(sum.Key()))
}
