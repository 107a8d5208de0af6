package cdcl

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Unit propagation, with two watched literals (Moskewicz et al., "Chaff"). This is the
// outer loop, which does the rare work that allocates. The hot one is in visit.go.

// conflict is a clause whose literals are all false: one in the arena, a propagator's, or the short
// clause of lit and the reason's literals. The zero value is no conflict.
type conflict struct {
	reason reason
	lit    lit
}

func (c conflict) found() bool { return c.reason != noReason }

// propagateClauses assigns all literals that the clauses imply, up to the first conflict.
func (w *Worker) propagateClauses() conflict {
	t, ws := &w.trail, &w.watches
	first := t.propagated
	var c conflict
	for !c.found() && t.propagated < t.size {
		if n := len(ws.of(t.lits[t.propagated].Not())); n >= len(ws.open) {
			ws.open, ws.delayed = make([]watch, 2*n+16), make([]delayedWatch, 0, 2*n+16)
		}
		if native && w.opts.Assembly {
			c.reason = visitNatively(w)
		} else {
			c.reason = w.visitPortably()
		}
		c.lit = t.lits[t.propagated-1].Not()
		for _, x := range ws.delayed {
			ws.add(x.on, x.watch)
		}
		ws.delayed = ws.delayed[:0]
	}
	w.stats.Propagations += uint64(t.propagated - first)
	return c
}

// flushUnits writes the root's new literals to the proof, after which their reasons are free to
// go. It offers them to the other workers, unless those have the reason too and so will
// propagate the literal themselves. On a circuit that is nearly all of them.
func (w *Worker) flushUnits() {
	t := &w.trail
	for ; t.units < t.size; t.units++ {
		unit := t.lits[t.units : t.units+1]
		w.stats.Units++
		w.queue.moveToBack(unit[0].Var())
		if a := t.of(unit[0]); a.reason != noReason {
			w.hintConflict(conflict{a.reason, unit[0]}, unit)
			w.proofAdd(unit)
			if !w.inTable(unit[0], a.reason) {
				w.link.Export(unit, 0)
			}
			a.reason = noReason
		}
	}
}

// inTable reports whether the reason for a literal is a clause of the shared table.
func (w *Worker) inTable(l lit, why reason) bool {
	return why.short() && (why.second() != cnf.False || slices.Contains(w.short.of(l), others{why.first(), cnf.False}))
}

// propagateRoot propagates on level 0 and reports whether that went well.
func (w *Worker) propagateRoot() bool {
	if c := w.propagate(); c.found() {
		w.hintConflict(c, nil)
		w.refute()
	} else {
		w.flushUnits()
	}
	return !w.refuted
}
