package symmetry

import (
	"math/bits"
	"slices"
)

// detector finds a symmetry that maps one literal to another, by individualisation and refinement
// (McKay). It keeps two partitions, which are equal between searches. The first literal gets a cell
// of its own in the left one, and the second in the right one. A symmetry must then map each cell
// on the left to the same cell on the right.
//
// As in saucy (Darga, Sakallah and Markov 2008), it hopes that a vertex which has the same cell on
// both sides can stay where it is, so the work follows what the symmetry moves. Where match.go cannot
// yet pair the others, one more vertex is individualised on each side.
type detector struct {
	*refiner
	left, right *partition
	matcher     matcher
	checker     checker
	stats       *Stats

	start    checkpoint // of both, when they were last equal
	moved    []vertex   // those that had different cells when last listed
	listed   []bool     // by vertex: scratch
	deadEnds int        // that the search in hand may still meet
}

// mostDeadEnds bounds the backtracking of a search.
const mostDeadEnds = 24

// A generator earns by the part of the formula that it moves, so large symmetries pay for further
// passes and small ones do not.
const (
	// reward is how many times the cost of its check it earns.
	reward = 24
	// bonus is the visits that it earns on top if it moves all variables, since a small formula can be hard.
	bonus = 4_000_000
)

func newDetector(work *visitBudget, g *graph, stats *Stats) *detector {
	d := &detector{refiner: newRefiner(work, g), matcher: newMatcher(work, g), checker: newChecker(work, g), listed: make([]bool, g.vertices())}
	d.stats, d.left = stats, d.coarsest()
	d.right = d.left.clone(work)
	return d
}

// separateBoth restricts later searches to symmetries that keep a set of literals.
func (d *detector) separateBoth(lits ...vertex) {
	d.separate(d.left, lits...)
	d.separate(d.right, lits...)
}

// undoBoth goes back to a checkpoint of the left partition, from when the two were equal.
func (d *detector) undoBoth(to checkpoint) {
	d.left.undo(d.visitBudget, to)
	d.right.undo(d.visitBudget, to)
}

// from prepares searches for symmetries that move a literal. They end with undoBoth(d.start).
func (d *detector) from(l vertex) {
	d.start = d.left.checkpoint()
	d.separate(d.left, l)
}

// to returns a checked symmetry that maps that literal to this one, or nil if it finds none.
// Where it may meet no dead end, it individualises nothing else.
func (d *detector) to(l vertex, deadEnds int) permutation {
	d.deadEnds = deadEnds
	return d.try(l, 0)
}

// try individualises a vertex on the right, to answer the last one on the left.
func (d *detector) try(v vertex, depth uint) permutation {
	before := d.right.checkpoint()
	d.separate(d.right, v)
	var found permutation
	if d.right.checkpoint() == d.left.checkpoint() {
		found = d.descend(depth)
	}
	if found == nil {
		d.deadEnds--
	}
	d.right.undo(d.visitBudget, before)
	return found
}

func (d *detector) descend(depth uint) permutation {
	// A guess costs as much as all that has moved, so a long descent makes few.
	if bits.OnesCount(depth) <= 1 || !d.hasUndecided() {
		d.listMoved()
		if found := d.guess(depth); found != nil || d.deadEnds == 0 || !d.hasUndecided() {
			return found
		}
	}
	v := d.moved[len(d.moved)-1]
	c, before := d.left.cells[v], d.left.checkpoint()
	images := d.likelyImages(c)
	d.separate(d.left, v)
	var found permutation
	for i := 0; i < len(images) && found == nil && d.deadEnds > 0; i++ {
		found = d.try(images[i], depth+1)
	}
	d.left.undo(d.visitBudget, before)
	return found
}

// listMoved lists the vertices whose cells differ, with the literals last.
func (d *detector) listMoved() {
	d.moved = d.moved[:0]
	for _, literals := range []bool{false, true} {
		for _, p := range []*partition{d.left, d.right} {
			for _, s := range p.splits[d.start.splits:] {
				d.visit(1)
				if members := p.members(s.made); d.graph.isLiteral(members[0]) == literals {
					d.list(members)
				}
			}
		}
	}
	for _, v := range d.moved {
		d.listed[v] = false
	}
}

func (d *detector) list(vertices []vertex) {
	d.visit(len(vertices))
	for _, v := range vertices {
		if d.left.cells[v] != d.right.cells[v] && !d.listed[v] {
			d.listed[v] = true
			d.moved = append(d.moved, v)
		}
	}
}

// hasUndecided shortens the list until it ends in a vertex that must move, and has a choice of where to.
func (d *detector) hasUndecided() bool {
	for ; len(d.moved) > 0; d.moved = d.moved[:len(d.moved)-1] {
		d.visit(1)
		if v := d.moved[len(d.moved)-1]; d.left.cells[v] != d.right.cells[v] && d.left.sizeAround(v) > 1 {
			return true
		}
	}
	return false
}

// likelyImages returns some vertices of a cell on the right, and first those that must move too.
func (d *detector) likelyImages(c cell) []vertex {
	var moving, staying []vertex
	for _, v := range d.right.members(c) {
		d.visit(1)
		switch {
		case d.left.cells[v] != c:
			moving = append(moving, v)
		case len(staying) < d.deadEnds:
			staying = append(staying, v)
		}
		if len(moving) >= d.deadEnds {
			break
		}
	}
	return append(moving, staying...)
}

// guess pairs the literals that are listed as moved, and returns the result if it is a symmetry.
func (d *detector) guess(depth uint) permutation {
	first := slices.IndexFunc(d.moved, d.graph.isLiteral)
	if first < 0 {
		return nil
	}
	guessed := d.matcher.match(d.moved[first:], d.left, d.right)
	if guessed == nil {
		return nil
	}
	before := d.Spent
	if !d.checker.isSymmetry(guessed) {
		d.stats.Rejected++
		return nil
	}
	d.earn(reward*(d.Spent-before) + bonus*uint64(2*len(guessed))/uint64(d.graph.literals))
	if depth == 0 {
		d.stats.Swaps++
	} else {
		d.stats.Searched++
	}
	return guessed
}
