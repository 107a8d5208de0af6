package cdcl

import "github.com/trigsat/trigsat/core/internal/cnf"

// A caller may ask what follows from some literals by unit propagation alone, with no search.

// Imply decides the literals in turn and propagates each, up to the first conflict. It appends
// what has become true above the root to dst, and takes the decisions back. The answer is Failed
// after a conflict, Refuted after one on the root, and otherwise Satisfied, though with no model.
func (w *Worker) Imply(dst, lits []cnf.Lit) ([]cnf.Lit, Answer) {
	w.backtrack(0)
	if w.refuted || !w.propagateRoot() {
		return dst, Refuted
	}
	root, answer := w.trail.size, Satisfied
	for _, l := range lits {
		if w.trail.value(l) == isTrue {
			continue
		}
		if w.trail.value(l) == isFalse {
			answer = Failed
			break
		}
		if w.trail.decide(l); w.propagate().found() {
			answer = Failed
			break
		}
	}
	dst = append(dst, w.trail.lits[root:w.trail.size]...)
	w.undo(0)
	return dst, answer
}
