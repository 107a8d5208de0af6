package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// graph is the binary implication graph at one moment: the clause (a ∨ b) is
// an edge from ¬a to b and one from ¬b to a.
type graph struct {
	starts []uint32 // by literal: where its edges begin
	edges  []edge
}

// edge leads to an implied literal.
type edge struct {
	to     cnf.Lit
	clause ref
}

func (g *graph) from(l cnf.Lit) []edge { return g.edges[g.starts[l]:g.starts[l+1]] }

func (g *graph) release() {
	release(&g.starts)
	release(&g.edges)
}

// buildGraph fills g from the live binary clauses, reusing its memory.
func (f *formula) buildGraph(g *graph) {
	g.starts = zeroed(g.starts, len(f.counts)+1)
	for c := range f.clauses {
		if lits := f.lits(c); len(lits) == 2 {
			g.starts[lits[0].Not()]++
			g.starts[lits[1].Not()]++
		}
	}
	g.edges = zeroed(g.edges, f.accumulate(g.starts))
	for c := range f.clauses {
		if lits := f.lits(c); len(lits) == 2 {
			f.tick(2)
			for i, l := range lits {
				g.starts[l.Not()]--
				g.edges[g.starts[l.Not()]] = edge{lits[1-i], c}
			}
		}
	}
}

// accumulate turns the sizes of consecutive lists into their ends, and returns
// the total. Filling each list backwards then leaves its start.
func (m *meter) accumulate(sizes []uint32) int {
	total := uint32(0)
	for i, n := range sizes {
		total += n
		sizes[i] = total
		if i%8 == 0 {
			m.tick(1)
		}
	}
	return int(total)
}
