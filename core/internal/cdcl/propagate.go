package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// conflict is a clause whose literals are all false: a long one, or the binary
// clause of lit and the reason's other literal. The zero value is no conflict.
type conflict struct {
	reason reason
	lit    lit
}

func (c conflict) found() bool { return c.reason != noReason }

// propagate assigns all implied literals, up to the first conflict.
func (w *Worker) propagate() conflict {
	t := &w.trail
	first := t.propagated
	var c conflict
	for !c.found() && t.propagated < t.size {
		falsified := *flat.At(t.lits, t.propagated) ^ 1
		t.propagated++
		s := flat.At(w.watches.spans, falsified)
		if n := int(s.end - s.start); n > cap(w.watches.waiting) {
			w.watches.waiting = flat.Reserve(w.watches.waiting, n)
		}
		c = conflict{w.visit(falsified), falsified}
		if len(w.watches.waiting) > 0 {
			w.addWaiting()
		}
	}
	w.stats.Propagations += uint64(t.propagated - first)
	return c
}

func (w *Worker) addWaiting() {
	for _, x := range w.watches.waiting {
		w.watches.add(x.on, x.watch)
	}
	w.watches.waiting = w.watches.waiting[:0]
}

// visit goes through the watches of a literal that has become false, and
// returns a clause in conflict, if any. It calls nothing, so that its state
// stays in registers. There must be room in waiting for the whole list.
func (w *Worker) visit(falsified lit) (found reason) {
	values, memory := w.trail.values, w.watches.memory
	list := flat.At(w.watches.spans, falsified)
	from, to, end := list.start, list.start, list.end
	w.stats.Ticks += 1 + uint64(end-from)/16
	for from < end {
		x := *flat.At(memory, from)
		from++
		*flat.At(memory, to) = x
		to++
		blocker := *flat.At(values, x.blocker)
		if blocker > 0 {
			continue
		}
		if x.binary() {
			if found = binaryReason(falsified); blocker < 0 {
				found = binaryReason(x.blocker)
				goto conflict
			}
			w.trail.assign(x.blocker, found)
			continue
		}
		w.stats.Ticks++
		c := w.clauses.at(x.ref)
		other := *c.at(0) ^ *c.at(1) ^ falsified
		if *flat.At(values, other) > 0 {
			flat.At(memory, to-1).blocker = other
			continue
		}
		// Look for a literal that is not false, from where the last search
		// ended and around (Gent, "Optimal implementation of watched literals").
		i := c.searched
		for ; i < c.size; i++ {
			if *flat.At(values, *c.at(i)) >= 0 {
				goto replace
			}
		}
		for i = 2; i < c.searched; i++ {
			if *flat.At(values, *c.at(i)) >= 0 {
				goto replace
			}
		}
		if *flat.At(values, other) < 0 {
			found = reason(x.ref)
			goto conflict
		}
		w.stats.Ticks++
		w.trail.assign(other, reason(x.ref))
		continue
	replace:
		replacement := *c.at(i)
		c.searched = i
		*c.at(0), *c.at(1), *c.at(i) = other, replacement, falsified
		to--
		w.stats.Ticks++
		if s := flat.At(w.watches.spans, replacement); s.end < s.limit {
			*flat.At(memory, s.end) = watch{other, x.ref}
			s.end++
		} else {
			n := len(w.watches.waiting)
			w.watches.waiting = w.watches.waiting[:n+1]
			*flat.At(w.watches.waiting, n) = waitingWatch{replacement, watch{other, x.ref}}
		}
	}
	flat.At(w.watches.spans, falsified).end = to
	return noReason
conflict:
	for ; from < end; from, to = from+1, to+1 {
		*flat.At(memory, to) = *flat.At(memory, from)
	}
	flat.At(w.watches.spans, falsified).end = to
	return found
}

// settleUnits writes the root's new literals to the proof and offers them to
// the other workers. After that their reasons are free to go.
func (w *Worker) settleUnits() {
	t := &w.trail
	for ; t.units < t.size; t.units++ {
		unit := t.lits[t.units : t.units+1]
		w.stats.Units++
		if a := t.of(unit[0]); a.reason != noReason {
			a.reason = noReason
			w.prove(unit)
			w.link.Export(unit, 0)
		}
	}
}

// propagateRoot propagates on level 0 and reports whether that went well.
func (w *Worker) propagateRoot() bool {
	if w.propagate().found() {
		w.refute()
	} else {
		w.settleUnits()
	}
	return !w.refuted
}
