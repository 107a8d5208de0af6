package symmetry

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/bitvec"
)

// Clausal fixing gives the first node of a graph the first colour, a neighbour the second, and goes on
// for as long as each node is a neighbour of all before it. So the clauses should come in the order
// of a large clique. One with more nodes than there are colours refutes the formula.

const (
	// mostNodes bounds the clauses among which a clique is sought.
	mostNodes = 1 << 12
	// cliqueVisits is what a search may spend after its first clique, for each edge.
	cliqueVisits = 400
)

// putCliqueFirst reorders the best targets, if they lie wholly within cells, and returns how many
// targets at the front must be taken in that order.
func (r *run) putCliqueFirst(targets []target) int {
	best := targets[0]
	nodes := slices.IndexFunc(targets, func(t target) bool { return t.part != best.part || !t.whole() })
	if nodes < 0 {
		nodes = len(targets)
	}
	if nodes < 3 {
		return 1
	}
	s := cliqueSearch{visitBudget: r.visitBudget, enough: int(best.part) + 1}
	edges := s.connect(r, targets[:min(nodes, mostNodes)])
	if edges == 0 {
		return 1
	}
	s.end = r.Spent + cliqueVisits*uint64(edges)
	all := make(bitvec.Vector, len(s.adjacent[0]))
	for node := range s.adjacent {
		all.Set(node)
	}
	s.expand(all)
	slices.Sort(s.best)
	for i, node := range s.best {
		targets[i], targets[node] = targets[node], targets[i]
	}
	r.stats.Cliques++
	return len(s.best)
}

// cliqueSearch is branch and bound, with a greedy colouring as the bound (Tomita and Seki 2003).
type cliqueSearch struct {
	*visitBudget
	adjacent      []bitvec.Vector
	current, best []int
	enough        int
	end           uint64 // in visits
}

// connect joins two clauses where a literal of one excludes a literal of the other, and returns the edges.
// The literals of a clause are alike, so its first speaks for all.
func (s *cliqueSearch) connect(r *run, targets []target) (edges int) {
	words := bitvec.Words(len(targets))
	nodeOf := map[vertex]int{}
	firsts := make([]vertex, len(targets))
	var lits []vertex
	for node, t := range targets {
		lits = r.openLiterals(lits[:0], t.clause)
		s.visit(words + 8*len(lits))
		for _, l := range lits {
			if _, shared := nodeOf[l.not()]; shared {
				return 0 // These are no rows of a matrix.
			}
			nodeOf[l.not()] = node
		}
		firsts[node] = lits[0].not()
		s.adjacent = append(s.adjacent, make(bitvec.Vector, words))
	}
	for node, first := range firsts {
		for _, v := range r.graph.neighbours(first) {
			s.visit(4)
			if !r.graph.isLiteral(v) {
				if r.open[v] != 2 {
					continue
				}
				lits = r.openLiterals(lits[:0], v)
				v = lits[0] ^ lits[1] ^ first
			}
			if other, ok := nodeOf[v]; ok && other != node {
				s.adjacent[node].Set(other)
				s.adjacent[other].Set(node)
				edges++
			}
		}
	}
	return edges
}

// expand tries each way to extend the current clique by some candidates, which it uses up.
func (s *cliqueSearch) expand(candidates bitvec.Vector) {
	if len(s.current) > len(s.best) {
		s.best = slices.Clone(s.current)
	}
	nodes, colours := s.colour(candidates)
	for i, node := range slices.Backward(nodes) {
		if len(s.current)+colours[i] <= len(s.best) || len(s.best) >= s.enough || s.Spent > s.end && len(s.best) > len(s.current) {
			return
		}
		next := slices.Clone(candidates)
		for word := range next {
			next[word] &= s.adjacent[node][word]
		}
		s.current = append(s.current, node)
		s.expand(next)
		s.current = s.current[:len(s.current)-1]
		candidates.Clear(node)
	}
}

// colour lists nodes by rising colour. No clique among a node and those before it is larger than its colour.
func (s *cliqueSearch) colour(candidates bitvec.Vector) (nodes, colours []int) {
	left, free := slices.Clone(candidates), make(bitvec.Vector, len(candidates))
	for colour := 1; slices.Max(left) != 0; colour++ {
		copy(free, left)
		for node := range free.All {
			s.visit(3 + len(free)/4)
			left.Clear(node)
			for word := node / 64; word < len(free); word++ {
				free[word] &^= s.adjacent[node][word]
			}
			nodes, colours = append(nodes, node), append(colours, colour)
		}
	}
	return nodes, colours
}
