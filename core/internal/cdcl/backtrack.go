package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// backtrack undoes the levels above the given one and saves their phases.
func (w *Worker) backtrack(level uint32) {
	if level >= w.trail.level {
		return
	}
	if w.probe != nil {
		w.probePropagations(level)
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
	if w.mode.stable {
		w.heap.restore(undone)
	} else {
		w.queue.restore(undone)
	}
	w.trail.truncate(level)
}
