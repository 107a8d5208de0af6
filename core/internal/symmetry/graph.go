package symmetry

import (
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// vertex is a literal, with the number that it has as a cnf.Lit, or a clause of three literals or more.
type vertex uint32

// not returns a literal's negation.
func (v vertex) not() vertex { return v ^ 1 }

// extent is a vertex's part of the edges.
type extent struct{ start, end uint32 }

// graph is a set of clauses of two literals or more. A binary clause is an edge between its literals, and
// a longer one is a vertex with an edge to each of its literals. Its automorphisms that respect
// negation are the symmetries of the clauses.
type graph struct {
	literals vertex // the vertices below this are literals
	extents  []extent
	edges    []vertex // a literal has those to literals first
	// byHash has a clause for each hash. One that it lacks by a collision only fails a check.
	byHash map[uint64]vertex
	marks  []bool // by literal: scratch, all false between operations
}

func (g *graph) vertices() vertex { return vertex(len(g.extents)) }

func (g *graph) isLiteral(v vertex) bool { return v < g.literals }

// neighbours returns a clause's literals, or a literal's partners in binary clauses and then its longer clauses.
func (g *graph) neighbours(v vertex) []vertex { return g.edges[g.extents[v].start:g.extents[v].end] }

// partners returns the other literals of a literal's binary clauses.
func (g *graph) partners(l vertex) []vertex {
	all := g.neighbours(l)
	binaries, _ := slices.BinarySearchFunc(all, 0, func(v vertex, _ int) int {
		if g.isLiteral(v) {
			return -1
		}
		return 1
	})
	return all[:binaries]
}

func (g *graph) mark(lits []vertex, to bool) {
	for _, l := range lits {
		g.marks[l] = to
	}
}

func hashOf(lits []vertex) (sum uint64) {
	for _, l := range lits {
		sum += mix(uint64(l))
	}
	return sum
}

// lookUpVisits is what finding a clause by its hash costs.
const lookUpVisits = 12

// has reports whether some different literals, three or more, are a clause.
func (g *graph) has(lits []vertex, hash uint64) bool {
	c, ok := g.byHash[hash]
	if !ok || len(g.neighbours(c)) != len(lits) {
		return false
	}
	g.mark(lits, true)
	defer g.mark(lits, false)
	return !slices.ContainsFunc(g.neighbours(c), func(l vertex) bool { return !g.marks[l] })
}

// newGraph keeps one copy of each clause. About so many of them are longer than binary.
func newGraph(work *visitBudget, vars, long int, clauses iter.Seq[[]vertex]) *graph {
	g := &graph{literals: vertex(cnf.Var(vars + 1).Pos())}
	work.visit(int(g.literals) + long)
	g.extents, g.marks, g.byHash = make([]extent, g.literals, int(g.literals)+long), make([]bool, g.literals), make(map[uint64]vertex, long)
	var pairs []vertex
	for lits := range clauses {
		if len(lits) == 2 {
			pairs = append(pairs, lits...)
		} else {
			work.visit(2 * lookUpVisits)
			hash := hashOf(lits)
			if g.has(lits, hash) {
				continue
			}
			g.byHash[hash] = g.vertices()
			g.extents = append(g.extents, extent{uint32(len(g.edges)), uint32(len(g.edges) + len(lits))})
			g.edges = append(g.edges, lits...)
		}
		for _, l := range lits {
			g.extents[l].end++
		}
	}
	g.connect(work, pairs)
	return g
}

// connect gives the literals their edges. Pre: the end of each one's extent is their number.
func (g *graph) connect(work *visitBudget, pairs []vertex) {
	at := uint32(len(g.edges))
	for l := range g.literals {
		work.visit(1)
		degree := g.extents[l].end
		g.extents[l], at = extent{at, at}, at+degree
	}
	g.edges = slices.Grow(g.edges, int(at)-len(g.edges))[:at]
	join := func(l, to vertex) {
		work.visit(2)
		g.edges[g.extents[l].end] = to
		g.extents[l].end++
	}
	for i, l := range pairs {
		join(l, pairs[i^1])
	}
	for l := range g.literals {
		work.visit(1 + len(g.neighbours(l)))
		distinct := slices.DeleteFunc(g.neighbours(l), func(other vertex) bool {
			repeated := g.marks[other]
			g.marks[other] = true
			return repeated
		})
		g.mark(distinct, false)
		g.extents[l].end = g.extents[l].start + uint32(len(distinct))
	}
	for c := g.literals; c < g.vertices(); c++ {
		for _, l := range g.neighbours(c) {
			join(l, c)
		}
	}
}
