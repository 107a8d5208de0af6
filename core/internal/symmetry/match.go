package symmetry

import (
	"cmp"
	"slices"
)

// matcher pairs the literals whose cells differ between two partitions, on the assumption that all
// others stay. It tells the literals of a cell apart by the staying literals in their clauses.
//
// That finds the swap of two indices at once, in each of the structures of Anders, Brenner and Rattan
// ("Satsuma: Structure-based Symmetry Breaking in SAT", 2024), where a search would have to individualise
// every other index first. With row symmetry the two rows are single cells already. With row-column
// symmetry, a literal of a swapped row shares clauses with the staying ones of its column. With Johnson
// symmetry, on the edges of a complete graph, an edge at a swapped node shares clauses with the staying
// edges at its other end. Arrays of more dimensions, and several arrays that share an index, go alike.
type matcher struct {
	*visitBudget
	graph *graph
	// hashes is by vertex. A moved literal has its hash, a clause the sum over its literals once that
	// is needed, and all else has 0.
	hashes []uint64
	summed []vertex
}

// hashed is a moved literal on one side.
type hashed struct {
	hash uint64
	lit  vertex
}

// mostRehashes is how many clauses away the staying literals may be.
const mostRehashes = 3

func newMatcher(work *visitBudget, g *graph) matcher {
	work.visit(int(g.vertices()))
	return matcher{visitBudget: work, graph: g, hashes: make([]uint64, g.vertices())}
}

// match returns the only pairing that can be a symmetry, or nil if there is none or more than one.
func (m *matcher) match(moved []vertex, left, right *partition) permutation {
	from, to := make([]hashed, len(moved)), make([]hashed, len(moved))
	for i, l := range moved {
		from[i], to[i] = hashed{mix(^uint64(left.cells[l])), l}, hashed{mix(^uint64(right.cells[l])), l}
	}
	for rehashes := 0; ; rehashes++ {
		m.visit(24 * len(moved))
		byHash := func(a, b hashed) int { return cmp.Compare(a.hash, b.hash) }
		slices.SortFunc(from, byHash)
		slices.SortFunc(to, byHash)
		tied := false
		for i := range from {
			if from[i].hash != to[i].hash {
				return nil
			}
			tied = tied || i > 0 && from[i].hash == from[i-1].hash
		}
		if !tied {
			return pair(from, to)
		}
		if rehashes == mostRehashes {
			return nil
		}
		m.rehash(from)
		m.rehash(to)
	}
}

func pair(from, to []hashed) (p permutation) {
	for i, x := range from {
		if x.lit&1 == 0 {
			p = append(p, move{x.lit, to[i].lit})
		}
	}
	return p
}

// rehash adds to each literal's hash those of its negation and its clauses.
func (m *matcher) rehash(side []hashed) {
	for _, x := range side {
		m.hashes[x.lit] = x.hash
	}
	for i, x := range side {
		sum := 3*x.hash + 5*m.hashOf(x.lit.not())
		m.visit(2 + 2*len(m.graph.neighbours(x.lit)))
		for _, v := range m.graph.neighbours(x.lit) {
			if m.hashes[v] == 0 && !m.graph.isLiteral(v) {
				m.sum(v)
			}
			sum += mix(m.hashOf(v))
		}
		side[i].hash = mix(sum)
	}
	for _, x := range side {
		m.hashes[x.lit] = 0
	}
	for _, c := range m.summed {
		m.hashes[c] = 0
	}
	m.summed = m.summed[:0]
}

// hashOf returns for a staying literal a hash that no other has.
func (m *matcher) hashOf(v vertex) uint64 {
	if hash := m.hashes[v]; hash != 0 {
		return hash
	}
	return mix(uint64(v))
}

func (m *matcher) sum(c vertex) {
	m.visit(2 + len(m.graph.neighbours(c)))
	var sum uint64
	for _, l := range m.graph.neighbours(c) {
		sum += m.hashOf(l)
	}
	m.hashes[c] = sum
	m.summed = append(m.summed, c)
}
