package symmetry

import (
	"cmp"
	"slices"
)

// Each step uses up symmetry, so their order decides what a pass gains. A step takes the part of a clause
// that lies in one cell, or a whole cell. Those that promise the most units go first. Among equals, a clause
// goes first that earlier steps have shortened more. On a colouring that is Brélaz's order of the nodes.
// A step that promises no unit rules out about half of the assignments whatever its size, so of those the
// small ones go first.

// target is a step that the partition suggests. The symmetries for it are yet to be found.
type target struct {
	clause vertex // or 0 for a whole cell
	sample vertex // a literal of the cell
	part   uint32 // literals of which at most one needs to stay open
	rest   uint32 // the other open literals of the clause or cell
	degree uint32 // live clauses of the sample's negation, which a leader shortens
}

// whole reports whether the step would set a literal true.
func (t target) whole() bool { return t.clause != 0 && t.rest == 0 }

func byPromise(a, b target) int {
	return cmp.Or(
		cmp.Compare(b.part, a.part), cmp.Compare(min(b.clause, 1), min(a.clause, 1)), cmp.Compare(a.rest, b.rest),
		cmp.Compare(b.degree, a.degree), cmp.Compare(a.clause, b.clause), cmp.Compare(a.sample, b.sample),
	)
}

// stale reports whether an order that took so many visits to make, up to some time, is worth making
// again. That keeps the sorting within a multiple of the work between.
func (r *run) stale(cost, made uint64) bool {
	const cheap = 1 << 15
	return cost < cheap || 8*(r.Spent-made) > cost
}

// makeSteps goes on until each active literal has a cell of its own.
func (r *run) makeSteps() {
	var vertices []vertex
	for v := vertex(2); v < r.graph.vertices(); v++ {
		vertices = append(vertices, v)
	}
	lits, clauses := vertices[:r.graph.literals-2], vertices[r.graph.literals-2:]
	failed := map[vertex]bool{}
	for {
		start := r.Spent
		var targets []target
		clauses = slices.DeleteFunc(clauses, func(c vertex) bool {
			t, promising := r.assess(c)
			if promising && !failed[c] {
				targets = append(targets, t)
			}
			return t.part < 2
		})
		if len(targets) == 0 || !slices.MinFunc(targets, byPromise).whole() {
			r.visit(2 * len(lits))
			lits = slices.DeleteFunc(lits, func(l vertex) bool { return !r.undecided(l) })
			targets = r.appendCells(targets, lits)
		}
		if len(targets) == 0 {
			return
		}
		r.visit(24 * len(targets))
		slices.SortFunc(targets, byPromise)
		first := r.putCliqueFirst(targets)
		made := r.Spent
		for i, t := range targets {
			if i >= first && r.stale(made-start, made) {
				break
			}
			if t.clause == 0 {
				r.fixCell(t.sample)
			} else if t, promising := r.assess(t.clause); promising && !r.fixClause(t) {
				failed[t.clause] = true
			}
		}
	}
}

// undecided reports whether a symmetry may still move a literal that matters.
func (r *run) undecided(l vertex) bool { return r.active(l) && r.detector.left.sizeAround(l) > 1 }

// appendCells appends a target for each cell of some literals. Its part is those that its first excludes.
func (r *run) appendCells(targets []target, lits []vertex) []target {
	p := r.detector.left
	for _, l := range lits {
		if p.order[p.cells[l]] != l {
			continue
		}
		t := target{sample: l, part: 1, degree: r.live[l.not()]}
		partners := r.graph.partners(l.not())
		r.visit(4 + len(partners))
		for _, other := range partners {
			if p.cells[other.not()] == p.cells[l] {
				t.part++
			}
		}
		t.rest = p.sizeAround(l) - t.part
		targets = append(targets, t)
	}
	return targets
}

// assess returns a clause as a target, with no part if it is satisfied, and whether that promises units.
func (r *run) assess(c vertex) (t target, promising bool) {
	t.clause = c
	r.visit(1)
	if r.open[c] == 0 {
		return t, false
	}
	lits, cells, hits := r.graph.neighbours(c), r.detector.left.cells, r.detector.hits
	r.visit(3 * len(lits))
	for _, l := range lits {
		if r.values[l] == 0 {
			hits[cells[l]]++
			if hits[cells[l]] > t.part {
				t.part, t.sample = hits[cells[l]], l
			}
		}
	}
	var other vertex
	for _, l := range lits {
		hits[cells[l]] = 0
		if l != t.sample && cells[l] == cells[t.sample] {
			other = l
		}
	}
	t.rest, t.degree = r.open[c]-t.part, r.live[t.sample.not()]
	// A leader that implies nothing is worth no more than the implications of a cell's step.
	implies := t.rest == 0 && len(r.graph.partners(t.sample.not())) > 0
	return t, t.part >= 2 && (implies || r.live[t.sample] == 1 || r.exclude(t.sample, other))
}

// exclude reports whether a binary clause keeps two literals from both being true.
func (r *run) exclude(a, b vertex) bool {
	partners := r.graph.partners(a.not())
	r.visit(2 + len(partners)/4)
	return slices.Contains(partners, b.not())
}

// fixClause makes a step on a target's part, if it finds the symmetries.
func (r *run) fixClause(t target) bool {
	d := r.detector
	part := slices.DeleteFunc(r.openLiterals(nil, t.clause), func(l vertex) bool { return d.left.cells[l] != d.left.cells[t.sample] })
	r.group.findOrbit(part[0])
	if slices.ContainsFunc(part, func(l vertex) bool { return !r.group.inOrbit(l) }) {
		// Symmetries that keep the part are sought first. What sets it apart from other clauses is
		// then refined once, and not in every search.
		before := d.left.checkpoint()
		d.separateBoth(part...)
		whole := d.left.sizeAround(part[0]) == t.part && r.search(part, 1)
		d.undoBoth(before)
		if !whole {
			r.search(part, mostMisses)
		}
	}
	return r.fix(part)
}

// fixCell makes a step on a literal's orbit. If it finds none, it seeks no more symmetries that move the literal.
func (r *run) fixCell(l vertex) {
	if !r.undecided(l) {
		return
	}
	d, g := r.detector, r.group
	g.findOrbit(l)
	r.search(d.left.members(d.left.cells[l]), mostMisses)
	if !r.fix(g.orbit) {
		d.separateBoth(l)
	}
}
