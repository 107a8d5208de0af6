package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// Backtracking unsets the literals of the latest levels and hands their variables back
// to the decision order. Their values are saved as phases, so that parts of the formula
// that were solved are solved the same way again (Pipatsrisawat and Darwiche).

// backtrack undoes the levels above the given one and saves their phases.
func (w *Worker) backtrack(level uint32) {
	if level >= w.trail.level {
		return
	}
	if w.observer != nil {
		w.observePropagations(level)
	}
	saved := w.phases.saved
	for _, l := range w.trail.above(level) {
		*flat.At(saved, l>>1) = valueOf(l)
	}
	w.undo(level)
}

// undo is backtrack for assignments that say nothing about good phases.
func (w *Worker) undo(level uint32) {
	if level >= w.trail.level {
		return
	}
	undone, values := w.trail.above(level), w.trail.values
	for _, l := range undone {
		*flat.At(values, l) = isUnset
		*flat.At(values, l^1) = isUnset
	}
	w.restoreOrder(undone)
	w.trail.truncate(level)
	if w.external.propagator != nil {
		w.external.backtrack(w.trail.size)
	}
}

// restoreOrder hands the variables of some unset literals back to the mode's decision order.
func (w *Worker) restoreOrder(lits []lit) {
	if w.mode.stable {
		w.heap.restore(lits)
	} else {
		w.queue.restore(lits)
	}
}
