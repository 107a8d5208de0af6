package symmetry

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// mostMisses is how many searches of a step may fail.
const mostMisses = 8

// search extends the orbit in hand toward some literals of its root's cell, and reports whether it
// came to all. Those that refinement ties most closely to the root go first, since they differ from it
// in one index only. So the generators are swaps of one index, and as sparse as can be.
func (r *run) search(wanted []vertex, misses int) bool {
	d, g := r.detector, r.group
	missing := slices.DeleteFunc(slices.Clone(wanted), g.inOrbit)
	if len(missing) == 0 {
		return true
	}
	d.from(g.orbit[0])
	r.visit(8 * len(wanted))
	slices.SortStableFunc(missing, func(a, b vertex) int { return cmp.Compare(d.left.sizeAround(a), d.left.sizeAround(b)) })
	// Swaps are cheap, and earn the credit for a deep search.
	r.searchEach(missing, (misses+1)/2, 0)
	r.searchEach(missing, misses, mostDeadEnds)
	d.undoBoth(d.start)
	return !slices.ContainsFunc(missing, func(l vertex) bool { return !g.inOrbit(l) })
}

// searchEach seeks a generator for each literal that is not yet in the orbit, until so many searches have failed.
func (r *run) searchEach(lits []vertex, misses, deadEnds int) {
	g := r.group
	for _, l := range lits {
		if misses == 0 || g.inOrbit(g.orbit[0].not()) || len(g.orbit) > 1 && r.nearlySpent() {
			return
		}
		if g.inOrbit(l) {
			continue
		}
		if found := r.detector.to(l, deadEnds); found != nil {
			r.noteGenerator(len(found))
			g.add(found)
		}
		if !g.inOrbit(l) {
			misses--
		}
	}
}

// fix makes a step with those of some open literals that are in the orbit in hand, and reports whether
// there were enough.
func (r *run) fix(lits []vertex) bool {
	g, assigned := r.group, len(r.trail)
	lits = slices.DeleteFunc(slices.Clone(lits), func(l vertex) bool { return !g.inOrbit(l) })
	negates := g.inOrbit(g.orbit[0].not())
	if len(lits) < 2 && !negates {
		return false
	}
	leader := g.leastMoved(lits)
	g.findOrbit(leader)
	followers := slices.DeleteFunc(lits, func(l vertex) bool { return l == leader })
	if negates {
		r.proveBySymmetry(leader, leader.not())
		r.addUnit(leader)
		r.stats.Negation++
	} else if others := r.clauseWithin(leader, followers); others != nil {
		r.fixLeader(leader, others)
	} else {
		r.fixFollowers(leader, followers)
	}
	r.used = true
	r.propagate()
	g.setTrue(r.trail[assigned:])
	r.detector.separateBoth(r.trail[assigned:]...)
	return true
}

// clauseWithin returns the other open literals of a live clause of the leader's, if they are all followers.
func (r *run) clauseWithin(leader vertex, followers []vertex) (others []vertex) {
	g := r.graph
	g.mark(followers, true)
	defer g.mark(followers, false)
	for _, v := range g.neighbours(leader) {
		r.visit(1)
		switch {
		case g.isLiteral(v):
			others = append(others[:0], v)
		case r.open[v] == 0 || int(r.open[v]) > len(followers)+1:
			continue
		default:
			others = slices.DeleteFunc(r.openLiterals(others[:0], v), func(l vertex) bool { return l == leader })
		}
		if !slices.ContainsFunc(others, func(l vertex) bool { return !g.marks[l] }) {
			return others
		}
	}
	return nil
}

// fixLeader is clausal fixing: some literal of a clause is true, so the leader may be.
func (r *run) fixLeader(leader vertex, others []vertex) {
	for _, l := range others {
		r.proveBySymmetry(leader, l)
	}
	r.prove(leader)
	r.addUnit(leader)
	r.stats.Clausal++
	r.retract(leader, others)
}

// fixFollowers has each follower imply the leader. That is orbitopal fixing where the follower is then
// false, or might as well be: it excludes the leader, or its only clause has the leader too.
func (r *run) fixFollowers(leader vertex, followers []vertex) {
	g := r.graph
	for _, l := range followers {
		r.proveBySymmetry(leader, l)
	}
	needless := map[vertex]bool{}
	for _, l := range g.partners(leader.not()) {
		needless[l.not()] = true
	}
	for _, c := range g.neighbours(leader)[len(g.partners(leader)):] {
		if r.open[c] > 0 {
			for _, l := range r.openLiterals(nil, c) {
				needless[l] = needless[l] || r.live[l] == 1
			}
		}
	}
	r.visit(8 * len(needless))
	var excluded, implying []vertex
	for _, l := range followers {
		if needless[l] {
			excluded = append(excluded, l)
			r.prove(l.not())
			r.addUnit(l.not())
		} else {
			implying = append(implying, l)
			r.addBinary(leader, l.not())
		}
	}
	r.retract(leader, excluded)
	r.stats.Orbitopal += uint64(len(excluded))
	r.stats.Binaries += uint64(len(implying))
	if len(implying) > 0 {
		for _, set := range [][]vertex{{leader}, implying} {
			r.group.setApart(set...)
			r.detector.separateBoth(set...)
		}
	}
}

// proveBySymmetry writes that a literal of the leader's orbit implies the leader. In a model where it does
// not, a symmetry that maps the leader to that literal gives a model in which the leader is true. That
// one also satisfies the clauses of this kind that came just before.
func (r *run) proveBySymmetry(leader, follower vertex) {
	if r.in.Proof == nil {
		return
	}
	var further, pairs []cnf.Lit
	for _, x := range r.group.toward(follower) {
		switch {
		case x.from == x.to || x.from/2 == leader/2 || r.values[x.from] != 0:
		case x.to/2 == leader/2:
			// It takes the leader's old value. The format allows the leader in no pair.
			further = append(further, cnf.Lit(x.from^x.to^leader.not()))
		default:
			pairs = append(pairs, cnf.Lit(x.from), cnf.Lit(x.to))
		}
	}
	r.in.Proof.Add(slices.Compact(r.clause(leader, follower.not())), further, pairs)
}

// retract deletes implications that a unit has satisfied.
func (r *run) retract(leader vertex, followers []vertex) {
	if r.in.Proof != nil {
		for _, l := range followers {
			r.in.Proof.Delete(r.clause(leader, l.not()))
		}
	}
}
