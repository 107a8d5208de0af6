package fraig

// This file decides how much a sweep is worth.
//
// A miter is solved only once all of it is swept, and is very hard otherwise. An unrolled circuit has
// as many twins, but the search mostly gains less from them than it takes to prove them.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// terms are what a merge earns in ticks, and by how much the limit of a search is divided.
type terms struct {
	worth   uint64
	divisor int
}

var miterTerms, otherTerms = terms{worth: 5000, divisor: 1}, terms{worth: 100, divisor: 64}

// In a miter one of candidateShare nodes has a twin that is no constant, and one of comparingShare ways
// to satisfy it is a comparison of such twins.
const candidateShare, comparingShare = 32, 8

// isMiter reports whether the formula asks that some candidates differ. It follows the constraints down through
// disjunctions that no pattern has satisfied, and looks at the gates in which those end.
func (w *sweeper) isMiter() bool {
	candidates := 0
	w.Tick(len(w.twins) / 16)
	for n, twin := range w.twins {
		if twin.Var() != 0 && twin.Var() != cnf.Var(n) {
			candidates++
		}
	}
	if candidateShare*candidates < len(w.twins) {
		return false
	}
	w.listConstraints()
	var open []cnf.Lit
	for lits := range w.constraints.All() {
		open = append(open, lits...)
	}
	seen, ends, comparisons := store.Temporary[bool](w.Formula, int(w.size())), 0, 0
	for len(open) > 0 {
		l := open[len(open)-1]
		open = open[:len(open)-1]
		g := &w.Gates[l.Var()]
		if w.Tick(1); g.Kind == gates.None || seen[l.Var()] || w.twins.Lit(l) != cnf.False {
			continue
		}
		seen[l.Var()] = true
		inputs := w.InputsOf(g)
		if g.Kind == gates.And && l != g.Out {
			for _, in := range inputs {
				open = append(open, in.Not())
			}
			continue
		}
		if ends++; len(inputs) == 2 && w.twins[inputs[0].Var()].Var() != 0 && w.twins[inputs[0].Var()]^w.twins[inputs[1].Var()] <= 1 {
			comparisons++
		}
	}
	return comparisons > 0 && comparingShare*comparisons >= ends
}
