package store

import "github.com/trigsat/trigsat/core/internal/cnf"

// Graph is the binary implication graph at one moment: the clause (a ∨ b) is
// an edge from ¬a to b and one from ¬b to a.
type Graph struct {
	Starts []uint32 // by literal: where its edges begin
	Edges  []Edge
}

// Edge leads to an implied literal.
type Edge struct {
	To     cnf.Lit
	Clause Ref
}

// From returns the edges to what a literal implies.
func (g *Graph) From(l cnf.Lit) []Edge { return g.Edges[g.Starts[l]:g.Starts[l+1]] }

// NewGraph returns the graph of the live binary clauses. It lasts as long as the
// technique in hand.
func (f *Formula) NewGraph() *Graph {
	g := new(Graph)
	Own(f, &g.Starts)
	Own(f, &g.Edges)
	f.BuildGraph(g)
	return g
}

// BuildGraph brings a graph up to date, reusing its memory.
func (f *Formula) BuildGraph(g *Graph) {
	g.Starts = Zeroed(g.Starts, len(f.Counts)+1)
	for c := range f.Clauses {
		if lits := f.Lits(c); len(lits) == 2 {
			g.Starts[lits[0].Not()]++
			g.Starts[lits[1].Not()]++
		}
	}
	g.Edges = Zeroed(g.Edges, f.Accumulate(g.Starts))
	for c := range f.Clauses {
		if lits := f.Lits(c); len(lits) == 2 {
			f.Tick(2)
			for i, l := range lits {
				g.Starts[l.Not()]--
				g.Edges[g.Starts[l.Not()]] = Edge{lits[1-i], c}
			}
		}
	}
}

// Accumulate turns the sizes of consecutive lists into their ends, and returns
// the total. Filling each list backwards then leaves its start.
func (f *Formula) Accumulate(sizes []uint32) int {
	total := uint32(0)
	for i, n := range sizes {
		total += n
		sizes[i] = total
		if i%8 == 0 {
			f.Tick(1)
		}
	}
	return int(total)
}
