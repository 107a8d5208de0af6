package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// A binary clause adds nothing if a path of others leads along its edge (Aho,
// Garey and Ullman, "The Transitive Reduction of a Directed Graph", 1972). One
// search from a literal settles all the edges that leave it.

// transitiveReach is the most literals that one search visits.
const transitiveReach = 2000

// transitiveWorth is the ticks that a removed clause earns.
const transitiveWorth = 100

type reducer struct {
	*run
	reached []cnf.Lit // marked
	direct  []ref     // by literal: the edge from the source, while it is needed
}

// reduceTransitive removes binary clauses that follow from other such clauses.
func (r *run) reduceTransitive() bool {
	r.buildGraph(&r.graph)
	t, before := reducer{run: r, direct: temporary[ref](&r.meter, len(r.counts))}, r.stats.Transitive
	for v := range r.rotation(reducing) {
		t.reduceFrom(v.Pos())
		t.reduceFrom(v.Neg())
	}
	return r.stats.Transitive > before
}

func (t *reducer) usable(c ref) bool {
	t.tick(1)
	return !t.dead(c) && !t.learned(c)
}

func (t *reducer) reach(l cnf.Lit) {
	t.marks[l] = true
	t.reached = append(t.reached, l)
}

// reduceFrom drops an edge either for an earlier one that is explored to the
// end, or for a later one that it does not reach: never two for each other.
func (t *reducer) reduceFrom(source cnf.Lit) {
	edges := t.graph.from(source)
	if len(edges) < 2 {
		return
	}
	t.reached = t.reached[:0]
	t.reach(source)
	for _, e := range edges {
		if !t.usable(e.clause) {
			continue
		}
		if t.marks[e.to] {
			t.drop(e.clause)
			continue
		}
		if !t.explore(source, e.to) {
			break
		}
		t.direct[e.to] = e.clause
	}
	for _, e := range edges {
		t.direct[e.to] = noRef
	}
	t.unmark(t.reached)
}

// explore marks what a literal implies, and reports whether it got to the end.
func (t *reducer) explore(source, start cnf.Lit) bool {
	next := len(t.reached)
	for t.reach(start); next < len(t.reached); next++ {
		edges := t.graph.from(t.reached[next])
		t.tick(1 + len(edges)/4)
		for _, e := range edges {
			if t.marks[e.to] && t.direct[e.to] == noRef || !t.usable(e.clause) {
				continue
			}
			switch {
			case e.to == source.Not():
				// From here on, a path might use the edge that it is to replace.
				t.fix(e.to)
				return false
			case t.marks[e.to]:
				t.drop(t.direct[e.to])
				t.direct[e.to] = noRef
			case len(t.reached) >= transitiveReach:
				return false
			default:
				t.reach(e.to)
			}
		}
	}
	return true
}

func (t *reducer) drop(c ref) {
	t.remove(c)
	t.stats.Transitive++
	t.earn(transitiveWorth)
}
