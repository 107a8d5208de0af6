package cdcl

import (
	"iter"
	"slices"
)

// Lucky phases try the four uniform ways to decide: all true or all false, from
// the first variable or from the last. A decision that ends in a conflict is
// flipped, once. Formulas that an encoder left easy then need no search,
// however large they are.
//
// Nothing is learned from those conflicts, so each may propagate the whole formula again.
// A way is therefore given up once its failed decisions have cost several such passes.

// luckyWaste is the ticks that one way may spend on failed decisions, for each
// literal of the formula. A small formula gets leastLuckyWaste.
const luckyWaste, leastLuckyWaste = 8, 1 << 16

// TryLucky is a Search with no assumptions that only tries the lucky phases, and ignores
// preferred ones. The order lists every variable. TryLucky reports false if it has neither
// an answer nor been stopped. The decision orders and the saved phases learn nothing from it.
func (w *Worker) TryLucky(order []variable) (answer Answer, ended bool) {
	w.backtrack(0)
	w.assumptions, w.pacer = w.assumptions[:0], pacer{}
	if w.refuted || !w.propagateRoot() {
		return Refuted, true
	}
	for _, phase := range []value{isTrue, isFalse} {
		if w.decideAll(slices.All(order), phase) || w.decideAll(slices.Backward(order), phase) {
			return Satisfied, true
		}
	}
	return Stopped, w.pacer.stopped
}

// decideAll tries one way. It leaves a complete assignment on the trail, or else reports false.
func (w *Worker) decideAll(order iter.Seq2[int, variable], phase value) bool {
	allowed := max(luckyWaste*int64(w.irredundant.literals), leastLuckyWaste)
	for _, v := range order {
		l, before := withPhase(v, phase), w.stats.Ticks
		if w.trail.value(l) != isUnset {
			continue
		}
		if !w.keepGoing() {
			break
		}
		if w.holds(l) {
			continue
		}
		if allowed -= int64(w.stats.Ticks - before); allowed < 0 || !w.holds(l.Not()) {
			break
		}
	}
	if !w.trail.complete() {
		w.undo(0)
	}
	return w.trail.complete()
}

// holds decides an unset literal, and takes that back if it ends in a conflict.
func (w *Worker) holds(l lit) bool {
	w.trail.decide(l)
	if w.propagate().found() {
		w.undo(w.trail.level - 1)
		return false
	}
	return true
}
