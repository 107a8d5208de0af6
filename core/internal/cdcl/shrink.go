package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// Shrinking replaces the literals that a learned clause has on one level by
// that level's unique implication point, when this brings in no other literal
// (Fleury and Biere, "Efficient all-UIP learned clause minimization"). Where it
// fails, the level's literals are minimised one by one.

// shorten shrinks and minimises the learned clause, level by level from the
// lowest. Post: the second literal is on the highest level but for the first.
func (w *Worker) shorten() {
	t, a := &w.trail, &w.analyzer
	a.keys = a.keys[:0]
	for _, l := range a.clause[1:] {
		a.keys = append(a.keys, flat.Key(t.of(l).position(), l))
	}
	w.sorter.Sort(a.keys)
	a.clause = a.clause[:1]
	for rest := a.keys; len(rest) > 0; {
		level := t.of(lit(rest[0].Payload())).level
		n := t.frames[level].count
		w.shortenLevel(rest[:n], level)
		rest = rest[n:]
	}
	// Late literals go first: they are the best watches.
	for i, j := 1, len(a.clause)-1; i < j; i, j = i+1, j-1 {
		a.clause[i], a.clause[j] = a.clause[j], a.clause[i]
	}
}

// shortenLevel adds to the clause what is left of one level's literals.
func (w *Worker) shortenLevel(block []flat.Keyed, level uint32) {
	a := &w.analyzer
	if len(block) > 1 && w.opts.Shrink {
		if point, ok := w.shrink(block, level); ok {
			a.clause = append(a.clause, point)
			w.stats.Shrunk += uint64(len(block) - 1)
			return
		}
	}
	// The level's earliest literal has no other on that level to follow from.
	a.clause = append(a.clause, lit(block[0].Payload()))
	for _, k := range block[1:] {
		if l := lit(k.Payload()); w.opts.Minimize && w.removable(l) {
			w.stats.Minimized++
		} else {
			a.clause = append(a.clause, l)
		}
	}
}

// shrink resolves a level's literals, from the latest, until one is left.
func (w *Worker) shrink(block []flat.Keyed, level uint32) (point lit, ok bool) {
	t, a := &w.trail, &w.analyzer
	a.block = a.block[:0]
	for _, k := range block {
		w.openInBlock(lit(k.Payload()), level)
	}
	ok = true
	for position, resolved := block[len(block)-1].Key(), 0; ok; position-- {
		point = flat.At(t.lits, position).Not() // an open literal lies at or before position
		v := t.of(point)
		if v.marks&shrinkable == 0 {
			continue
		}
		resolved++
		if resolved == len(a.block) {
			break
		}
		ok = w.resolveInBlock(v.reason, level)
	}
	for _, l := range a.block {
		v := t.of(l)
		v.marks &^= shrinkable
		if ok {
			if !v.marked() {
				a.marked = append(a.marked, l)
			}
			v.marks |= implied
		}
	}
	return point, ok
}

func (w *Worker) resolveInBlock(why reason, level uint32) bool {
	if why.short() {
		w.stats.Ticks += why.ticks()
		return w.openInBlock(why.first(), level) && w.openInBlock(why.second(), level)
	}
	w.stats.Ticks++
	c := w.clauseOf(why)
	for i := range c.size {
		if !w.openInBlock(*c.at(i), level) {
			return false
		}
	}
	return true
}

// openInBlock opens a literal of the level being shrunk. For one of a lower
// level it reports whether the clause can do without it.
func (w *Worker) openInBlock(l lit, level uint32) bool {
	v := w.trail.of(l)
	if v.level != level {
		return v.marks&implied != 0 || w.follows(l, 1)
	}
	if v.marks&shrinkable == 0 {
		v.marks |= shrinkable
		w.analyzer.block = append(w.analyzer.block, l)
	}
	return true
}
