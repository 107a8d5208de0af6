package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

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

// hintConflict gives the hints of a lemma whose literals, once false, lead to a conflict by the
// trail's reasons. Only the variables of lemma matter. Pre: no variable is marked.
func (w *Worker) hintConflict(c conflict, lemma []lit) {
	if w.hinter == nil {
		return
	}
	for _, l := range lemma {
		w.markHinted(l)
	}
	if c.reason.short() {
		w.hintCause(c.lit)
	}
	w.hintReason(c.lit, c.reason)
	w.clearMarks()
}

func (w *Worker) markHinted(l lit) {
	w.trail.of(l).marks |= seen
	w.analyzer.marked = append(w.analyzer.marked, l)
}

// hintCause gives the hints that falsify a literal, unless they are given already or none is needed.
func (w *Worker) hintCause(l lit) {
	if v := w.trail.of(l); !v.marked() && v.reason != noReason {
		w.markHinted(l)
		w.hintReason(l.Not(), v.reason)
	}
}

// hintReason gives a clause as a hint, after the hints that falsify its literals. A short clause also has l.
func (w *Worker) hintReason(l lit, why reason) {
	if why.short() {
		w.hintCause(why.first())
		w.hintCause(why.second())
		w.hintClause(w.conflictLits(conflict{why, l}), why.ticks() > 0)
		return
	}
	c, vars := w.clauses.at(why.ref()), w.trail.vars
	for _, other := range c.lits() {
		if !flat.At(vars, other>>1).marked() {
			w.hintCause(other)
		}
	}
	w.hintClause(c.lits(), c.is(learned))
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
	if !found.found() {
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
