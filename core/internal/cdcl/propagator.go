package cdcl

import (
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A propagator reasons on constraints that are not clauses, beside unit propagation. It has
// its turn whenever the clauses imply nothing more. Most of its implications never take part
// in a conflict, so it gives a reason only when analysis asks, and the worker keeps that
// clause only while the literal is set.
//
// A propagator may also hide variables, whose clauses it then stands in for. Both literals of
// a hidden variable count as true on the root, and neither is on the trail. So every clause with
// such a variable is satisfied, is dropped when it is loaded or imported, and never propagates,
// and no decision takes the variable. None of the hot loops has to know.

// Propagator is that seam. Its reasons must follow from the formula, and are not in the proof.
type Propagator interface {
	// Propagate reads the trail's new literals, and returns the literals that they imply and its
	// work. An implied literal that is false is a conflict. Propagate must return each implied
	// literal on the lowest level on which it can find it. Root says that the level is 0.
	Propagate(trail []cnf.Lit, root bool) (implied []cnf.Lit, ticks uint64)
	// Backtrack says that the trail has been cut to a size, at the end of a level.
	Backtrack(size int)
	// Explain appends the reason for a literal that Propagate has returned since that literal's
	// level was opened. The clause has the literal, and others that were false by then.
	Explain(dst []cnf.Lit, l cnf.Lit) []cnf.Lit
	// Hidden lists the hidden variables. No assumption may name one.
	Hidden() []cnf.Var
	// Complete yields the hidden variables' true literals in a model, given the other variables' values.
	Complete(isTrue func(cnf.Lit) bool) iter.Seq[cnf.Lit]
}

// external is the worker's side of the seam.
type external struct {
	propagator Propagator // or nil
	hidden     []lit      // a literal of each variable that is off the trail
	// reasons has an entry for each literal that the propagator has implied, in the order of the
	// trail, and for a conflict. Those past the length keep their memory for later ones.
	reasons     []lazyReason
	reasonBytes int64 // of all their words
}

// lazyReason is the reason for a literal, which is asked for at its first use.
type lazyReason struct {
	lit      lit
	position uint32 // the trail's size when the literal was implied
	words    []lit  // a header and the literals, as in the arena; empty until the first use
}

func (r *lazyReason) clause() *clause { return (&arena{words: r.words}).at(0) }

// clauseOf returns the clause of a reason that is not short.
func (w *Worker) clauseOf(why reason) *clause {
	if why.ref() == 0 {
		return w.explain(why)
	}
	return w.clauses.at(why.ref())
}

// explain returns a propagator's clause. The reason's high half counts the entries up to its own.
func (w *Worker) explain(why reason) *clause {
	r := &w.external.reasons[why>>32-1]
	if len(r.words) == 0 {
		before := flat.Bytes(r.words)
		r.words = w.external.propagator.Explain(append(r.words, make([]lit, headerWords)...), r.lit)
		r.clause().size = uint32(len(r.words) - headerWords)
		w.external.reasonBytes += flat.Bytes(r.words) - before
		w.stats.PropagatorReasons++
		w.chargePropagator(1 + uint64(len(r.words)/8))
	}
	return r.clause()
}

func (w *Worker) chargePropagator(ticks uint64) {
	w.stats.Ticks += ticks
	w.stats.PropagatorTicks += ticks
}

// propagate assigns all implied literals, up to the first conflict.
func (w *Worker) propagate() conflict {
	for {
		c := w.propagateClauses()
		if c.found() || w.external.propagator == nil {
			return c
		}
		if c = w.consultPropagator(); c.found() || w.trail.propagated == w.trail.size {
			return c
		}
	}
}

// consultPropagator assigns the literals that the propagator implies, up to the first conflict.
func (w *Worker) consultPropagator() conflict {
	t, x := &w.trail, &w.external
	implied, ticks := x.propagator.Propagate(t.lits[:t.size], t.level == 0)
	w.chargePropagator(ticks)
	for _, l := range implied {
		switch t.value(l) {
		case isUnset:
			w.stats.PropagatorImplied++
			t.assign(l, x.promise(l, t.size))
		case isFalse:
			w.stats.PropagatorConflicts++
			return conflict{reason: x.promise(l, t.size-1)}
		}
	}
	return conflict{}
}

// promise returns a reason for a literal, which holds for as long as the trail has a position.
func (x *external) promise(l lit, position uint32) reason {
	n := len(x.reasons)
	if n == cap(x.reasons) {
		x.reasons = append(x.reasons, lazyReason{})
	}
	x.reasons = x.reasons[:n+1]
	r := &x.reasons[n]
	r.lit, r.position, r.words = l, position, r.words[:0]
	return reason(n+1) << 32
}

// backtrack follows the trail to a smaller size.
func (x *external) backtrack(size uint32) {
	n := len(x.reasons)
	for n > 0 && x.reasons[n-1].position >= size {
		n--
	}
	x.reasons = x.reasons[:n]
	x.propagator.Backtrack(int(size))
}

// UsePropagator replaces the propagator by one that has seen no trail, or by nil. Renumber also drops it.
// UsePropagator reports whether the worker has dropped its irredundant clauses, because variables
// were or are hidden. The caller must then Load the table's formula from its start.
func (w *Worker) UsePropagator(p Propagator) (dropped bool) {
	t, x := &w.trail, &w.external
	w.backtrack(0)
	w.flushUnits() // Their reasons may go.
	for _, l := range x.hidden {
		t.values[l], t.values[l.Not()] = isUnset, isUnset
	}
	w.restoreOrder(x.hidden)
	dropped = len(x.hidden) > 0
	*x = external{propagator: p}
	if p != nil {
		w.hide(p.Hidden())
	}
	if t.hidden = uint32(len(x.hidden)); !dropped && t.hidden == 0 {
		return false
	}
	w.dropIrredundant()
	w.irredundant.clauses, w.irredundant.literals = w.table.clauses, w.table.literals
	t.propagated = 0 // A variable that was hidden may be in clauses with the root's literals.
	return true
}

// hide takes variables off the trail. One that the root has set stays.
func (w *Worker) hide(vars []variable) {
	t := &w.trail
	for _, v := range vars {
		if t.value(v.Pos()) == isUnset {
			t.values[v.Pos()], t.values[v.Neg()], t.vars[v] = isTrue, isTrue, assignment{}
			w.external.hidden = append(w.external.hidden, v.Pos())
			w.stats.PropagatorHidden++
		}
	}
}

// appendHidden appends the hidden variables' literals to a complete trail, which has room for them.
// Those literals hold only together. So where one goes against the root, as it can after the import of
// a unit that follows from another node's symmetry clauses, the result is a corrected copy of the trail.
func (w *Worker) appendHidden(model []lit) (_ []lit, copied bool) {
	t := &w.trail
	if t.hidden == 0 {
		return model, false
	}
	for l := range w.external.propagator.Complete(func(l lit) bool { return t.value(l) == isTrue }) {
		switch {
		case t.value(l) == isFalse:
			if !copied {
				model, copied = slices.Clone(model), true
			}
			model[t.of(l).position()] = l
		case t.value(l.Not()) == isTrue:
			model = append(model, l)
		}
	}
	return model, copied
}

// bytes returns the memory of the reasons.
func (x *external) bytes() int64 {
	return flat.Bytes(x.hidden) + flat.Bytes(x.reasons) + x.reasonBytes
}
