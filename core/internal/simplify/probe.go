package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// A literal fails if assuming it leads to a conflict by unit propagation
// (Freeman, "Improvements to Propositional Satisfiability Search Algorithms",
// 1995). That covers the backbone of the binary clauses. What a harmless
// literal implies is harmless too, and is not tried.

// failedWorth is the ticks that a failed literal earns.
const failedWorth = 10_000

// probe fixes the negations of failed literals.
func (r *run) probe() bool {
	p, before := r.probing(), r.stats.Failed
	harmless := make([]bool, len(r.counts))
	for v := range r.rotation(probing) {
		for _, l := range [2]cnf.Lit{v.Pos(), v.Neg()} {
			for !harmless[l] && p.trial[l] == 0 && len(r.graph.from(l)) > 0 {
				if conflict := p.assume(l); conflict != noRef {
					r.stats.Failed++
					r.earn(failedWorth)
					p.learnUnit(p.dominator(conflict).Not())
					continue
				}
				for _, implied := range p.trail[p.levels[0]:] {
					harmless[implied] = true
				}
				p.retract(0)
			}
		}
	}
	return r.stats.Failed > before
}

// dominator returns the last literal through which all paths go from the only
// decision to a conflict. It fails as well, and its negation implies more.
func (p *prober) dominator(conflict ref) cnf.Lit {
	p.see(conflict)
	for at, resolved := len(p.trail)-1, 0; ; at-- {
		l := p.trail[at]
		if !p.marks[l.Not()] {
			continue
		}
		if resolved++; resolved == len(p.seen) {
			p.forgetSeen()
			return l
		}
		p.see(p.causes[l.Var()].reason)
	}
}
