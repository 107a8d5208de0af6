package cdcl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// invariants checks a worker whose propagation is complete. Held is what it
// owns in the proof.
func (w *Worker) invariants(held [][]lit) error {
	return cmp.Or(w.checkTrail(), w.checkReasons(), w.checkTable(), w.checkWatches(), w.checkOrder(), w.checkOwnership(held))
}

func (w *Worker) checkTrail() error {
	t := &w.trail
	if t.propagated != t.size || len(t.frames) != int(t.level)+1 {
		return fmt.Errorf("%d of %d literals are propagated, with %d frames on level %d", t.propagated, t.size, len(t.frames), t.level)
	}
	level := uint32(0)
	for i, l := range t.lits[:t.size] {
		for level < t.level && t.frames[level+1].start <= uint32(i) {
			level++
		}
		if a := t.of(l); t.value(l) != isTrue || a.level != level || a.position() != uint32(i) {
			return fmt.Errorf("%v, at %d on level %d, has value %d and %+v", dimacsOf(l), i, level, t.value(l), *a)
		}
	}
	assigned := uint32(0)
	for v := variable(1); int(v) <= w.Vars(); v++ {
		if t.value(v.Pos()) != -t.value(v.Neg()) || t.of(v.Pos()).marked() {
			return fmt.Errorf("variable %d is marked, or its literals disagree", v)
		}
		if t.value(v.Pos()) != isUnset {
			assigned++
		}
	}
	if assigned != t.size {
		return fmt.Errorf("%d variables have values, and %d are on the trail", assigned, t.size)
	}
	return nil
}

// checkReasons: above the root, a literal opens its level or follows from a
// clause that is there, and whose other literals were false before.
func (w *Worker) checkReasons() error {
	t := &w.trail
	long := w.longClauses()
	for _, l := range t.lits[:t.size] {
		a := t.of(l)
		var lits []lit
		switch {
		case a.level == 0 || a.reason == noReason && a.position() == t.frames[a.level].start:
			continue
		case !a.reason.short():
			if slices.Contains(long, a.reason.ref()) {
				lits = w.clauses.at(a.reason.ref()).lits()
			}
		case w.holdsShort(l, a.reason.first(), a.reason.second()):
			lits = spell(new([3]lit), l, others{a.reason.first(), a.reason.second()})
		}
		if !slices.Contains(lits, l) || slices.ContainsFunc(lits, func(other lit) bool {
			return other != l && (t.value(other) != isFalse || t.of(other).position() > a.position())
		}) {
			return fmt.Errorf("%v is no reason for %v", dimacsOf(lits...), dimacsOf(l))
		}
	}
	return nil
}

func (w *Worker) holdsShort(l, first, second lit) bool {
	return slices.Contains(w.short.of(l), others{first, second}) || slices.Contains(w.short.of(l), others{second, first}) ||
		second == cnf.False && w.binaryCopies(l, first) > 0
}

// checkTable: no clause of the table is unit or false.
func (w *Worker) checkTable() error {
	for lits := range w.short.all {
		open := slices.DeleteFunc(slices.Clone(lits), func(l lit) bool { return w.trail.value(l) == isFalse })
		if len(open) < 2 && !slices.ContainsFunc(open, w.Value) {
			return fmt.Errorf("%v has not been propagated", dimacsOf(lits...))
		}
	}
	return nil
}

func (w *Worker) longClauses() (refs []ref) {
	for r := firstRef; r < w.clauses.end(); r = w.clauses.next(r) {
		refs = append(refs, r)
	}
	return refs
}

func (w *Worker) binaryCopies(a, b lit) (n int) {
	for _, x := range w.watches.of(a) {
		if x.binary() && x.blocker == b {
			n++
		}
	}
	return n
}

// checkWatches: each clause is watched on its first two literals and no other.
func (w *Worker) checkWatches() error {
	long := w.longClauses()
	watched := make([][2]int, len(long))
	for l := lit(2); int(l.Var()) <= w.Vars(); l++ {
		for _, x := range w.watches.of(l) {
			lits := []lit{l, x.blocker}
			if !x.binary() {
				i, found := slices.BinarySearch(long, x.ref)
				if !found {
					return fmt.Errorf("%v watches no clause", dimacsOf(l))
				}
				lits = w.clauses.at(x.ref).lits()
				side := slices.Index(lits[:2], l)
				if side < 0 || x.blocker == l || !slices.Contains(lits, x.blocker) {
					return fmt.Errorf("%v has the watch and blocker %v", dimacsOf(lits...), dimacsOf(l, x.blocker))
				}
				watched[i][side]++
			} else if w.binaryCopies(l, x.blocker) != w.binaryCopies(x.blocker, l) {
				return fmt.Errorf("%v is watched on one side", dimacsOf(lits...))
			}
			if !w.covered(lits, l) {
				return fmt.Errorf("%v is watched on %v, which is false", dimacsOf(lits...), dimacsOf(l))
			}
		}
	}
	for i, n := range watched {
		if n != [2]int{1, 1} {
			return fmt.Errorf("%v has %v watches", dimacsOf(w.clauses.at(long[i]).lits()...), n)
		}
	}
	return nil
}

// covered reports whether a watch is not false, or its clause stays true for as
// long as it is. A chronological backtrack may miss an implication, but still
// no conflict.
func (w *Worker) covered(lits []lit, watch lit) bool {
	t := &w.trail
	if t.value(watch) != isFalse {
		return true
	}
	if w.stats.ChronoBacktracks > 0 {
		return t.value(lits[0]) != isFalse || t.value(lits[1]) != isFalse || slices.ContainsFunc(lits, w.Value)
	}
	return slices.ContainsFunc(lits, func(l lit) bool { return w.Value(l) && t.of(l).level <= t.of(watch).level })
}

// checkOrder: the mode's order would come to every unset variable.
func (w *Worker) checkOrder() error {
	for v := variable(1); int(v) <= w.Vars(); v++ {
		lost := w.queue.links[v].stamp > w.queue.links[w.queue.cursor].stamp
		if w.mode.stable {
			lost = w.heap.index[v] == 0
		}
		if lost && w.trail.value(v.Pos()) == isUnset {
			return fmt.Errorf("variable %d would never be decided", v)
		}
	}
	return nil
}

// checkOwnership: the worker has one copy in the proof of each learned clause.
func (w *Worker) checkOwnership(held [][]lit) error {
	var own [][]lit
	for pair := range w.binaries(learnedBinary) {
		own = append(own, sorted(pair))
	}
	for _, r := range w.longClauses() {
		if c := w.clauses.at(r); c.is(learned) {
			own = append(own, sorted(c.lits()))
		}
	}
	if w.duplicates.used != len(own) || slices.ContainsFunc(own, func(c []lit) bool { return !w.duplicates.has(c) }) {
		return fmt.Errorf("the duplicate filter has %d clauses, which are not the %d learned ones", w.duplicates.used, len(own))
	}
	held = slices.DeleteFunc(slices.Clone(held), func(c []lit) bool { return len(c) < 2 })
	slices.SortFunc(own, slices.Compare)
	slices.SortFunc(held, slices.Compare)
	if !slices.EqualFunc(own, held, slices.Equal) {
		return errors.New("the learned clauses are not those in the proof")
	}
	return nil
}
