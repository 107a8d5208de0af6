package symmetry

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// formula is the input with the clauses that the run has added, under unit propagation and with pure
// literals set. The graph stays as it was when the pass began.
type formula struct {
	*visitBudget
	in    *Input
	stats *Stats
	added cnf.Clauses

	values     []int8 // by literal: 1 true, -1 false, 0 open
	trail      []vertex
	propagated int

	graph *graph
	later map[vertex][]vertex // by literal: its partners in the binary clauses added since
	live  []uint32            // by open literal: its clauses that are not satisfied
	open  []uint32            // by clause vertex: its literals that are not false, or 0 if it is satisfied
	idle  []vertex            // literals that have lost their last live clause

	lits []cnf.Lit // scratch
}

// simplify propagates, and builds the graph of what is left.
func (f *formula) simplify() {
	if f.values == nil {
		f.visit(f.in.Vars)
		f.values = make([]int8, 2*f.in.Vars+2)
	}
	for assigned := -1; assigned < len(f.trail); {
		assigned = len(f.trail)
		f.propagated = assigned
		f.build()
		f.propagate()
	}
}

func (f *formula) build() {
	var units []vertex
	long := 0
	if f.graph == nil {
		long = min(f.in.Clauses.Len(), f.in.Clauses.Literals()-min(2*f.in.Clauses.Len(), f.in.Clauses.Literals()))
	}
	f.graph, f.later = nil, nil
	g := newGraph(f.visitBudget, f.in.Vars, long, func(yield func([]vertex) bool) {
		var open []vertex
		for _, clauses := range []*cnf.Clauses{f.in.Clauses, &f.added} {
			for lits := range clauses.All() {
				switch open = f.reduce(open[:0], lits); len(open) {
				case 0:
				case 1:
					units = append(units, open[0])
				default:
					yield(open)
				}
			}
		}
	})
	f.graph, f.live, f.open = g, make([]uint32, g.literals), make([]uint32, g.vertices())
	for v := range g.vertices() {
		f.visit(1)
		switch degree := uint32(len(g.neighbours(v))); {
		case !g.isLiteral(v):
			f.open[v] = degree
		case degree > 0:
			f.live[v] = degree
		default:
			f.idle = append(f.idle, v)
		}
	}
	for _, l := range units {
		f.assign(l)
	}
}

// reduce appends a clause's open literals, or none if it is satisfied.
func (f *formula) reduce(dst []vertex, lits []cnf.Lit) []vertex {
	f.visit(2 + len(lits))
	for _, l := range lits {
		switch f.values[l] {
		case 1:
			return dst[:0]
		case 0:
			dst = append(dst, vertex(l))
		}
	}
	return dst
}

// active reports whether a literal is open, and it or its negation is in a live clause.
func (f *formula) active(l vertex) bool { return f.values[l] == 0 && f.live[l]+f.live[l.not()] > 0 }

// openLiterals appends those of a clause vertex.
func (f *formula) openLiterals(dst []vertex, c vertex) []vertex {
	f.visit(len(f.graph.neighbours(c)))
	for _, l := range f.graph.neighbours(c) {
		if f.values[l] == 0 {
			dst = append(dst, l)
		}
	}
	return dst
}

func (f *formula) clause(lits ...vertex) []cnf.Lit {
	f.lits = f.lits[:0]
	for _, l := range lits {
		f.lits = append(f.lits, cnf.Lit(l))
	}
	return f.lits
}

// prove writes a clause that is RUP, or RAT on its first literal.
func (f *formula) prove(lits ...vertex) {
	if f.in.Proof != nil {
		f.in.Proof.Add(f.clause(lits...), nil, nil)
	}
}

// addUnit adds an open literal that is in the proof.
func (f *formula) addUnit(l vertex) {
	f.added.Add(f.clause(l)...)
	f.assign(l)
}

// addBinary adds a clause of open literals that is in the proof.
func (f *formula) addBinary(a, b vertex) {
	f.added.Add(f.clause(a, b)...)
	if f.later == nil {
		f.later = map[vertex][]vertex{}
	}
	f.later[a], f.later[b] = append(f.later[a], b), append(f.later[b], a)
	f.live[a]++
	f.live[b]++
}

func (f *formula) assign(l vertex) {
	switch f.values[l] {
	case -1:
		budget.End(budget.Refuted)
	case 0:
		f.values[l], f.values[l.not()] = 1, -1
		f.trail = append(f.trail, l)
	}
}

// propagate follows up the units. Pure literals are set a whole wave at a time, since setting
// one may leave its symmetric twin in no clause, and the values would lose that symmetry.
func (f *formula) propagate() {
	for f.propagated < len(f.trail) || len(f.idle) > 0 {
		for ; f.propagated < len(f.trail); f.propagated++ {
			f.satisfy(f.trail[f.propagated])
			f.falsify(f.trail[f.propagated].not())
		}
		for _, l := range f.idle {
			f.visit(1)
			if f.active(l) && f.live[l] == 0 {
				f.prove(l.not())
				f.addUnit(l.not())
				f.stats.Pure++
			}
		}
		f.idle = f.idle[:0]
	}
}

func (f *formula) satisfy(l vertex) {
	g := f.graph
	for _, others := range [][]vertex{g.neighbours(l), f.later[l]} {
		f.visit(1 + len(others))
		for _, v := range others {
			if g.isLiteral(v) {
				f.loseClause(v)
			} else if f.open[v] > 0 {
				f.open[v] = 0
				f.visit(2 + len(g.neighbours(v)))
				for _, other := range g.neighbours(v) {
					f.loseClause(other)
				}
			}
		}
	}
}

func (f *formula) loseClause(l vertex) {
	f.live[l]--
	if f.live[l] == 0 {
		f.idle = append(f.idle, l)
	}
}

func (f *formula) falsify(l vertex) {
	g := f.graph
	for _, others := range [][]vertex{g.neighbours(l), f.later[l]} {
		f.visit(1 + len(others))
		for _, v := range others {
			switch {
			case g.isLiteral(v):
				f.assign(v)
			case f.open[v] > 2:
				f.open[v]--
			case f.open[v] > 0:
				f.open[v] = 1
				lits := g.neighbours(v)
				f.visit(len(lits))
				// If all are false, any of them is the conflict.
				f.assign(lits[max(slices.IndexFunc(lits, func(l vertex) bool { return f.values[l] >= 0 }), 0)])
			}
		}
	}
}
