package counting

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Two literals exclude each other if binary clauses lead from one to the other's
// negation. That is so in every usual encoding of at-most-one: pairwise,
// sequential, ladder, commander, product, bitwise, and a totalizer once its units
// are propagated. The supplies are cliques of that relation, and the fewer of them
// cover the edges, the better. They are chosen greedily, largest first.
//
// Edges of one demand need not exclude each other to share a supply, since the
// demand needs only one of them.

// cliqueWorth is the ticks that a clique earns for each pair of its edges, which
// pays for following a sequential encoding from each of them.
const cliqueWorth = 16

// mostExclusions is by how much the lists of exclusions may outgrow the formula. They are
// quadratic in a constraint's size, where most encodings are linear.
const mostExclusions = 1 << 24

type cover struct {
	*network
	graph *store.Graph

	reached  []cnf.Lit  // the last search's
	excluded [][]edgeID // by edge: those of other demands; nil until it is needed
	room     int        // for more entries in excluded
	hits     []uint32   // by edge: how many of the growing clique exclude it
	joined   []bool     // by demand: whether the growing clique has an edge of it
	choices  []choice
	clique   []edgeID
}

// choice is an edge that may join a clique, and how many other such it excludes.
type choice struct {
	edge   edgeID
	degree int
}

func newCover(n *network, graph *store.Graph) *cover {
	return &cover{
		network: n, graph: graph,
		excluded: make([][]edgeID, len(n.edges)),
		room:     mostExclusions + n.Words(),
		hits:     store.Temporary[uint32](n.Formula, len(n.edges)),
		joined:   store.Temporary[bool](n.Formula, len(n.demands)),
	}
}

// implied returns a literal and all that binary clauses derive from it. The slice
// is good until the next call.
func (k *cover) implied(l cnf.Lit) []cnf.Lit {
	k.reached = append(k.reached[:0], l)
	k.Marks[l] = true
	for i := 0; i < len(k.reached); i++ {
		edges := k.graph.From(k.reached[i])
		k.Tick(1 + len(edges)/8)
		for _, e := range edges {
			if !k.Marks[e.To] {
				k.Marks[e.To] = true
				k.reached = append(k.reached, e.To)
			}
		}
	}
	k.Unmark(k.reached)
	return k.reached
}

// exclusions returns the edges of other demands that an edge excludes, or none if
// the budget or the room is spent. It fixes a literal that excludes itself.
func (k *cover) exclusions(id edgeID) []edgeID {
	if k.excluded[id] != nil || !k.WithinBudget() || k.room <= 0 {
		return k.excluded[id]
	}
	e, list := k.edges[id], []edgeID{}
	for _, l := range k.implied(e.lit) {
		if l == e.lit.Not() {
			k.Fix(l)
			list = list[:0]
			break
		}
		if other := k.edgeOf[l.Not()]; other != 0 && k.edges[other].demand != e.demand {
			list = append(list, other)
		}
	}
	k.excluded[id] = list
	k.room -= len(list)
	return list
}

// uncovered reports whether an edge still needs a supply.
func (k *cover) uncovered(e edgeID) bool {
	return k.edges[e].supply == 0 && k.Values[k.edges[e].lit] >= 0
}

// estimate lists edges by the size of a clique that has them. It starts from no
// demand that has an edge which excludes nothing, since nothing limits that.
func (k *cover) estimate() (bySize [][]edgeID) {
	k.allowTrial()
	sized := store.Temporary[bool](k.Formula, len(k.edges))
	for _, d := range k.demands {
		if !k.WithinBudget() {
			break
		}
		limited := true
		for e := d.from; e < d.to && limited; e++ {
			limited = len(k.exclusions(e)) > 0 || k.isFalse(e)
		}
		for e := d.from; e < d.to && limited && k.WithinBudget(); e++ {
			if sized[e] || k.isFalse(e) {
				continue
			}
			clique := k.grow(e)
			size, length := len(clique), int(d.to-d.from)
			// Supplies run short only if they are about as large as demands.
			if size > 2 && 2*size >= length {
				k.Reward(cliqueWorth * uint64(size*min(size, 2*length)))
			}
			for len(bySize) <= size {
				bySize = append(bySize, nil)
			}
			for _, member := range clique {
				if !sized[member] {
					sized[member] = true
					bySize[size] = append(bySize[size], member)
				}
			}
		}
	}
	return bySize
}

// cover gives the edges their supplies. Covering shrinks the cliques that are
// left, so each is grown again when its turn comes.
func (k *cover) cover() {
	start := k.Spent
	bySize := k.estimate()
	k.Allow(max(k.Spent-start, min(k.Granted, trialTicks)))
	for size := len(bySize) - 1; size > 1; size-- {
		for _, e := range bySize[size] {
			if !k.uncovered(e) || !k.WithinBudget() {
				continue
			}
			if clique := k.grow(e); len(clique) >= size {
				k.addSupply(clique, 1)
			} else {
				bySize[len(clique)] = append(bySize[len(clique)], e)
			}
		}
	}
}

// grow returns a clique of uncovered edges around one. The slice is good until the
// next call.
func (k *cover) grow(seed edgeID) []edgeID {
	k.listChoices(seed)
	k.clique = append(k.clique[:0], seed)
	for _, c := range k.choices {
		if int(k.hits[c.edge]) < len(k.clique) || k.joined[k.edges[c.edge].demand] || !k.uncovered(c.edge) {
			continue
		}
		k.Tick(1 + len(k.excluded[c.edge])/4)
		for _, e := range k.excluded[c.edge] {
			if k.hits[e] > 0 {
				k.hits[e]++
			}
		}
		k.joined[k.edges[c.edge].demand] = true
		k.clique = append(k.clique, c.edge)
	}
	for _, c := range k.choices {
		k.hits[c.edge], k.joined[k.edges[c.edge].demand] = 0, false
	}
	return k.clique
}

// listChoices lists the uncovered edges that a seed excludes, each with one hit,
// and those first that exclude most of the others. Ties go by demand, so that the
// colours of a colouring problem all get the same clique of vertices.
func (k *cover) listChoices(seed edgeID) {
	k.choices = k.choices[:0]
	for _, e := range k.exclusions(seed) {
		k.Tick(1)
		if k.uncovered(e) {
			k.hits[e] = 1
			k.choices = append(k.choices, choice{edge: e})
		}
	}
	for i := range k.choices {
		c := &k.choices[i]
		others := k.exclusions(c.edge)
		k.Tick(1 + len(others)/4)
		for _, e := range others {
			c.degree += 2 * int(k.hits[e])
		}
		if k.edges[c.edge].lit == k.edges[seed].lit.Not() {
			c.degree++ // one of the two is true in any case, so nothing is given away
		}
	}
	slices.SortFunc(k.choices, func(a, b choice) int {
		return cmp.Or(cmp.Compare(b.degree, a.degree), cmp.Compare(a.edge, b.edge))
	})
}

// dissolve does away with each supply whose edges all fit in others, and finds a
// place for edges that have none. That mends what binary clauses outside the
// at-most-one constraints did to the greedy choice. It reports whether an edge moved.
func (k *cover) dissolve() (moved bool) {
	k.allowTrial()
	members := k.membersOfSupplies()
	counts := make([]int, len(members))
	var homes []supplyID
	move := func(edges ...edgeID) bool {
		homes = homes[:0]
		for _, e := range edges {
			home := k.otherSupply(e, members, counts)
			if home == 0 {
				return false
			}
			homes = append(homes, home)
		}
		for i, e := range edges {
			k.edges[e].supply = homes[i]
			members[homes[i]] = append(members[homes[i]], e)
		}
		moved = true
		return true
	}
	for s := 1; s < len(members) && k.WithinBudget(); s++ {
		if move(members[s]...) {
			members[s] = nil
		}
	}
	for e := edgeID(1); int(e) < len(k.edges) && k.WithinBudget(); e++ {
		if len(k.excluded[e]) > 0 && k.uncovered(e) {
			move(e)
		}
	}
	return moved
}

// otherSupply returns a supply that an edge could move to, or 0. It borrows counts,
// which are by supply and all 0.
func (k *cover) otherSupply(id edgeID, members [][]edgeID, counts []int) (found supplyID) {
	e := k.edges[id]
	siblings := k.edgesOf(k.demands[e.demand])
	k.Tick(1 + len(k.excluded[id]) + len(siblings)/4)
	for _, sibling := range siblings {
		counts[sibling.supply]++
	}
	for _, other := range k.excluded[id] {
		s := k.edges[other].supply
		counts[s]++
		if s != 0 && s != e.supply && counts[s] == len(members[s]) {
			found = s
		}
	}
	for _, sibling := range siblings {
		counts[sibling.supply] = 0
	}
	for _, other := range k.excluded[id] {
		counts[k.edges[other].supply] = 0
	}
	return found
}
