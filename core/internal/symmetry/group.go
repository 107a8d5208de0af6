package symmetry

import "iter"

// group is generators of symmetries of the formula as it stands: of the pass's graph, and of the
// clauses added since.
//
// Each literal has a label for its part in those clauses, and a generator is dropped once it would
// change one. A step's leader is the literal that the fewest generators move. So from the swaps of
// one index with each of the others, it drops only one, and the rest still generate all that is left.
type group struct {
	*visitBudget
	generators []permutation // nil once dropped
	heads      []uint32      // by variable: 1 + its last arrow, or 0
	arrows     []arrow

	labels    []label // by literal
	lastLabel label

	// The orbit in hand, as a tree.
	orbit []vertex
	steps []step // by literal
	// product is scratch for witnesses.
	product images
}

type label uint32

// The labels of literals in no added clause, and of true ones. A false literal's is that of its negation.
const (
	unlabelled label = iota
	labelTrue
)

// arrow is where a generator sends a variable's positive literal.
type arrow struct {
	generator uint32
	to        vertex
	next      uint32 // 1 + the variable's arrow before this one, or 0
}

// step is how a literal of the orbit was reached. From is 0 for one outside it, and itself for the root.
type step struct {
	from      vertex
	generator uint32
}

func newGroup(work *visitBudget, literals vertex) *group {
	work.visit(2 * int(literals))
	return &group{
		visitBudget: work, heads: make([]uint32, literals/2), labels: make([]label, literals), lastLabel: labelTrue,
		steps: make([]step, literals), product: make(images, literals),
	}
}

// movers yields the generators that move a literal, and where to.
func (g *group) movers(l vertex) iter.Seq2[uint32, vertex] {
	return func(yield func(uint32, vertex) bool) {
		for link := &g.heads[l/2]; *link != 0; {
			g.visit(2)
			a := &g.arrows[*link-1]
			if g.generators[a.generator] == nil {
				*link = a.next
				continue
			}
			if !yield(a.generator, a.to^l&1) {
				return
			}
			link = &a.next
		}
	}
}

// add takes a symmetry of the graph unless it changes a label, and extends the orbit by it.
func (g *group) add(p permutation) {
	g.visit(6 * len(p))
	for _, x := range p {
		if g.labels[x.from] != g.labels[x.to] || g.labels[x.from.not()] != g.labels[x.to.not()] {
			return
		}
	}
	index, known := uint32(len(g.generators)), len(g.orbit)
	g.generators = append(g.generators, p)
	for _, x := range p {
		g.arrows = append(g.arrows, arrow{index, x.to, g.heads[x.from/2]})
		g.heads[x.from/2] = uint32(len(g.arrows))
		for sign := range vertex(2) {
			if g.inOrbit(x.from ^ sign) {
				g.reach(x.to^sign, step{x.from ^ sign, index})
			}
		}
	}
	g.closeOrbit(known)
}

// setTrue records units, and drops the generators that do not keep them.
func (g *group) setTrue(lits []vertex) {
	for _, l := range lits {
		g.labels[l], g.labels[l.not()] = labelTrue, unlabelled
	}
	g.dropChanging(lits)
}

// setApart drops the generators that do not keep a set of open literals, now and later.
func (g *group) setApart(lits ...vertex) {
	fresh := map[label]label{}
	for _, l := range lits {
		if fresh[g.labels[l]] == unlabelled {
			g.lastLabel++
			fresh[g.labels[l]] = g.lastLabel
		}
		g.labels[l] = fresh[g.labels[l]]
	}
	g.dropChanging(lits)
}

func (g *group) dropChanging(lits []vertex) {
	for _, l := range lits {
		for generator, to := range g.movers(l) {
			if g.labels[to] != g.labels[l] {
				g.generators[generator] = nil
			}
		}
	}
}

func (g *group) inOrbit(l vertex) bool { return g.steps[l].from != 0 }

// findOrbit makes a literal's orbit the one in hand.
func (g *group) findOrbit(root vertex) {
	for _, l := range g.orbit {
		g.steps[l] = step{}
	}
	g.orbit = g.orbit[:0]
	g.reach(root, step{from: root})
	g.closeOrbit(0)
}

func (g *group) reach(l vertex, how step) {
	if !g.inOrbit(l) {
		g.steps[l] = how
		g.orbit = append(g.orbit, l)
	}
}

// closeOrbit applies all generators to the orbit's literals from some index on.
func (g *group) closeOrbit(from int) {
	for i := from; i < len(g.orbit); i++ {
		for generator, to := range g.movers(g.orbit[i]) {
			g.reach(to, step{g.orbit[i], generator})
		}
	}
}

// leastMoved returns the literal that the fewest generators move.
func (g *group) leastMoved(lits []vertex) (best vertex) {
	fewest := len(g.generators) + 1
	for _, l := range lits {
		count := 0
		for range g.movers(l) {
			count++
		}
		if count < fewest {
			best, fewest = l, count
		}
	}
	return best
}

// toward returns a symmetry that maps the orbit's root to one of its literals.
func (g *group) toward(l vertex) permutation {
	var result, next permutation
	for ; g.steps[l].from != l; l = g.steps[l].from {
		// This generator acts before those so far.
		next = next[:0]
		for _, x := range g.generators[g.steps[l].generator] {
			next = append(next, move{x.from, g.product.of(x.to)})
		}
		for _, x := range next {
			if g.product[x.from] == 0 {
				result = append(result, x)
			}
			g.product.set(x.from, x.to)
		}
	}
	for i, x := range result {
		result[i].to = g.product[x.from]
	}
	g.product.clear(result)
	return result
}
