package walk

// ProbSAT (Balint and Schöning, "Choosing probability distributions for stochastic local
// search") takes a false clause and flips one of its variables, chosen with a weight that
// falls exponentially with the number of clauses that the flip would break.

import (
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

type probSAT struct {
	*Walker
	breaks  []uint32  // by variable: the clauses that only it satisfies
	weights []float64 // by break count
	scratch []float64
}

// newProbSAT chooses the base of the weights. The paper's best bases rise with the
// clause length; every other run, at random, takes a more restless one.
func newProbSAT(w *Walker, random *rand.Rand) *probSAT {
	p := &probSAT{Walker: w, breaks: make([]uint32, len(w.values))}
	for _, s := range w.states {
		if s.trues == 1 {
			p.breaks[s.critical]++
		}
	}
	base := 2.0
	if random.IntN(2) == 0 && len(w.states) > 0 {
		bases := [...]float64{2, 2, 2, 2.5, 2.85, 3.7, 5.1, 7.4}
		base = bases[min((len(w.lits)+len(w.states)/2)/len(w.states), len(bases)-1)]
	}
	for weight := 1.0; weight > 1e-200; weight /= base {
		p.weights = append(p.weights, weight)
	}
	return p
}

func (p *probSAT) release() { flat.Release(p.breaks) }

func (p *probSAT) step(random *rand.Rand) {
	p.flip(p.pick(p.broken[random.IntN(len(p.broken))], random))
}

func (p *probSAT) pick(c clauseIndex, random *rand.Rand) cnf.Lit {
	lits, sum := p.clause(c), 0.0
	p.scratch = p.scratch[:0]
	for _, l := range lits {
		sum += p.weights[min(int(p.breaks[l.Var()]), len(p.weights)-1)]
		p.scratch = append(p.scratch, sum)
	}
	p.ticks += 2 + uint64(len(lits)/4)
	point := sum * random.Float64()
	for i, bound := range p.scratch {
		if point < bound {
			return lits[i]
		}
	}
	return lits[len(lits)-1]
}

// flip makes a false literal true.
func (p *probSAT) flip(l cnf.Lit) {
	v, states, breaks := uint32(l.Var()), p.states, p.breaks
	made, lost := p.set(l)
	for _, c := range made {
		s := &states[c]
		switch s.trues {
		case 0:
			p.noteMended(s)
			breaks[v]++
		case 1:
			breaks[s.critical]--
		}
		s.trues++
		s.critical ^= v
	}
	for _, c := range lost {
		s := &states[c]
		s.trues--
		s.critical ^= v
		switch s.trues {
		case 0:
			p.noteBroken(c)
			breaks[v]--
		case 1:
			breaks[s.critical]++
		}
	}
}
