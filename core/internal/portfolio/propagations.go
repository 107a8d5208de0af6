package portfolio

// This file has the limit on the propagations of all calls together. Each worker of a stage gets
// an equal part of what is left, so that a deterministic run stops at the same point each time.

import (
	"errors"
	"math"
)

// ErrPropagations ends every call once the propagations are used up.
var ErrPropagations = errors.New("the propagation limit is reached")

// propagations is a worker's count when its stage began, and how many it may make in that stage.
type propagations struct{ started, allowed uint64 }

func (w *worker) sharePropagations() {
	w.propagations = propagations{started: w.search.Stats().Propagations, allowed: math.MaxUint64}
	if p := w.portfolio; p.Propagations > p.propagated {
		w.propagations.allowed = max((p.Propagations-p.propagated)/uint64(max(w.task.workers, 1)), 1)
	}
}

// propagationsMade returns those of the present or last stage. A search that was replaced meanwhile has none.
func (w *worker) propagationsMade() uint64 {
	made := w.search.Stats().Propagations
	return made - min(w.propagations.started, made)
}

func (w *worker) propagationsSpent() bool { return w.propagationsMade() >= w.propagations.allowed }
