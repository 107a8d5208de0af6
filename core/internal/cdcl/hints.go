package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A proof may take hints: the clauses that become unit in turn once a lemma is falsified, up to a
// conflict. A checker then needs no search (Baek, Carneiro and Heule, "A flexible proof format for SAT
// solver-elaborator communication").
//
// The hints come from a walk of their own over the implication graph, from the conflict back to the
// lemma's literals. So analysis, minimising and shrinking know nothing of them, and a run without hints
// pays one test for each lemma. The walk counts no ticks, which keeps the search the same.

// hinter is a Prover that can take hints, which are for its next Add. The checker knows the
// units, so a hint may have literals that are false on the root.
type hinter interface {
	Hinting() bool
	Hint(lits []lit)
	// HintLoaded is Hint for a clause that may have been given to Load, and then to Shorten.
	HintLoaded(lits []lit)
	// Shorten says that the worker has dropped literals that are false on the root from a loaded clause.
	Shorten(whole, short []lit)
}

// hinterOf returns nil unless the prover wants hints.
func hinterOf(p Prover) hinter {
	if h, ok := p.(hinter); ok && h.Hinting() {
		return h
	}
	return nil
}

// cause is a false literal on the walk's stack. A chain of reasons may be as long as the trail, which rules out recursion.
type cause struct {
	lit      lit
	expanded bool // the causes of its reason's other literals are above it, or are done
}

// hintConflict gives the hints of a lemma whose literals, once false, lead to a conflict by the
// trail's reasons. Only the variables of lemma matter. Pre: no variable is marked.
func (w *Worker) hintConflict(c conflict, lemma []lit) {
	if w.hinter != nil {
		w.walkToLemma(c, lemma)
	}
}

func (w *Worker) walkToLemma(c conflict, lemma []lit) {
	for _, l := range lemma {
		w.markHinted(l)
	}
	stack := w.pushCauses(w.analyzer.causes[:0], c)
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		v := w.trail.of(top.lit)
		because := conflict{v.reason, top.lit.Not()}
		if !v.marked() {
			w.markHinted(top.lit)
			top.expanded = true
			stack = w.pushCauses(stack, because)
			continue
		}
		if top.expanded {
			w.hintReason(because)
		}
		stack = stack[:len(stack)-1]
	}
	w.hintReason(c)
	w.analyzer.causes = stack
	w.clearMarks()
}

func (w *Worker) markHinted(l lit) {
	w.trail.of(l).marks |= seen
	w.analyzer.marked = append(w.analyzer.marked, l)
}

// pushCauses appends those literals of a clause that have a reason and are not marked.
func (w *Worker) pushCauses(stack []cause, c conflict) []cause {
	vars := w.trail.vars
	for _, l := range w.conflictLits(c) {
		if v := flat.At(vars, l>>1); !v.marked() && v.reason != noReason {
			stack = append(stack, cause{lit: l})
		}
	}
	return stack
}

// hintReason gives a reason or a conflict as a hint. A short reason of three literals is in the table.
func (w *Worker) hintReason(c conflict) {
	if c.reason.short() {
		w.hintClause(w.conflictLits(c), c.reason.second() != cnf.False)
		return
	}
	long := w.clauses.at(c.reason.ref())
	w.hintClause(long.lits(), long.is(learned))
}

// hintClause gives one hint. A clause is whole if it is learned or in the table.
func (w *Worker) hintClause(lits []lit, whole bool) {
	switch {
	case w.hinter == nil:
	case whole:
		w.hinter.Hint(lits)
	default:
		w.hinter.HintLoaded(lits)
	}
}

// hintVivified gives the hints of a clause that vivification has shortened, after a conflict or else
// after a literal of the clause has become true.
func (w *Worker) hintVivified(found conflict, trueLit lit, lemma []lit) {
	if w.hinter != nil && !found.found() {
		found = conflict{w.trail.of(trueLit).reason, trueLit}
	}
	w.hintConflict(found, lemma)
}

// hintShortened tells the hinter of a loaded clause that has lost literals.
func (w *Worker) hintShortened(whole, short []lit) {
	if w.hinter != nil && len(short) < len(whole) {
		w.hinter.Shorten(whole, short)
	}
}
