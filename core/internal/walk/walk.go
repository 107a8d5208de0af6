// Package walk is the ProbSAT local search (Balint and Schöning, "Choosing
// probability distributions for stochastic local search"). It takes a false
// clause and flips one of its variables, chosen with a weight that falls
// exponentially with the number of clauses that the flip would break.
package walk

import (
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

type clauseIndex = uint32

// Walker holds the clauses for one run.
type Walker struct {
	lits   []cnf.Lit
	ends   []uint32 // clause c is lits[ends[c]:ends[c+1]]
	first  []uint32 // literal l occurs in occurs[first[l]:first[l+1]]
	occurs []clauseIndex
	states []state
	breaks []uint32      // by variable: the clauses that only it satisfies
	broken []clauseIndex // the false clauses
	values []bool        // by variable
	// flipped has the flips since the best assignment, while they are few.
	flipped []cnf.Var
	weights []float64 // by break count
	scratch []float64
	ticks   uint64
	// The counts of false clauses: at the start, at best, and as a moving average.
	initial, fewest int
	recent          float64
}

// state describes a clause under the present assignment.
type state struct {
	trues uint32 // its true literals
	// critical is the XOR of their variables, and so the variable itself when
	// there is one. When there is none, it is the clause's place in broken.
	critical uint32
}

// New returns a walker over variables 1 to vars.
func New(vars int) *Walker {
	return &Walker{ends: []uint32{0}, first: make([]uint32, 2*vars+3), breaks: make([]uint32, vars+1)}
}

// Estimate returns about how much memory a walker holds in a run.
func Estimate(vars, clauses, literals int) int64 {
	return 18*int64(vars) + 16*int64(clauses) + 8*int64(literals)
}

// Release gives up the walker's memory, which is a copy of the formula and more.
func (w *Walker) Release() {
	flat.Release(w.lits)
	flat.Release(w.ends)
	flat.Release(w.occurs)
	flat.Release(w.states)
	flat.Release(w.first)
	flat.Release(w.breaks)
	*w = Walker{}
}

// Add adds a clause of distinct variables, which must not be empty.
func (w *Walker) Add(lits []cnf.Lit) {
	w.lits = append(flat.Reserve(w.lits, len(lits)), lits...)
	w.ends = append(flat.Reserve(w.ends, 1), uint32(len(w.lits)))
	for _, l := range lits {
		w.first[l]++
	}
}

// Run starts from an assignment, indexed by variable, and leaves in it the one
// with the fewest false clauses, whose number it returns. It tells pace of its
// ticks as it goes, and ends when pace returns false or no clause is false.
func (w *Walker) Run(best []bool, random *rand.Rand, pace func(ticks uint64) bool) int {
	w.values = append([]bool(nil), best...)
	w.index()
	w.weigh(random)
	w.initial, w.fewest, w.recent = len(w.broken), len(w.broken), float64(len(w.broken))
	for step := 0; len(w.broken) > 0; step++ {
		if step%64 == 0 {
			w.recent += (float64(len(w.broken)) - w.recent) / 32
			if !pace(w.ticks) {
				break
			}
			w.ticks = 0
		}
		l := w.pick(w.broken[random.IntN(len(w.broken))], random)
		w.flip(l)
		if len(w.flipped) < len(best) {
			w.flipped = append(w.flipped, l.Var())
		}
		if len(w.broken) < w.fewest {
			w.fewest = len(w.broken)
			w.save(best)
		}
	}
	return w.fewest
}

// Promising reports whether the formula seems to suit local search: the run has
// come close to a model, and stays closer than it began. On most structured
// formulas a run drifts away from its start and never returns.
func (w *Walker) Promising() bool { return 4*w.fewest <= w.initial && w.recent < float64(w.initial) }

func (w *Walker) clause(c clauseIndex) []cnf.Lit { return w.lits[w.ends[c]:w.ends[c+1]] }

func (w *Walker) index() {
	for l := 1; l < len(w.first); l++ {
		w.first[l] += w.first[l-1]
	}
	w.occurs = make([]clauseIndex, len(w.lits))
	w.states = make([]state, len(w.ends)-1)
	for c := range clauseIndex(len(w.states)) {
		s := &w.states[c]
		for _, l := range w.clause(c) {
			w.first[l]--
			w.occurs[w.first[l]] = c
			if w.values[l.Var()] != l.Negated() {
				s.trues++
				s.critical ^= uint32(l.Var())
			}
		}
		switch s.trues {
		case 0:
			s.critical = uint32(len(w.broken))
			w.broken = append(w.broken, c)
		case 1:
			w.breaks[s.critical]++
		}
	}
	w.ticks += uint64(len(w.lits) / 2)
}

// weigh chooses the base of the weights. The paper's best bases rise with the
// clause length; every other run, at random, takes a more restless one.
func (w *Walker) weigh(random *rand.Rand) {
	base := 2.0
	if random.IntN(2) == 0 && len(w.states) > 0 {
		bases := [...]float64{2, 2, 2, 2.5, 2.85, 3.7, 5.1, 7.4}
		base = bases[min((len(w.lits)+len(w.states)/2)/len(w.states), len(bases)-1)]
	}
	for weight := 1.0; weight > 1e-200; weight /= base {
		w.weights = append(w.weights, weight)
	}
}

func (w *Walker) pick(c clauseIndex, random *rand.Rand) cnf.Lit {
	lits, sum := w.clause(c), 0.0
	w.scratch = w.scratch[:0]
	for _, l := range lits {
		sum += w.weights[min(int(w.breaks[l.Var()]), len(w.weights)-1)]
		w.scratch = append(w.scratch, sum)
	}
	w.ticks += 2 + uint64(len(lits)/4)
	point := sum * random.Float64()
	for i, bound := range w.scratch {
		if point < bound {
			return lits[i]
		}
	}
	return lits[len(lits)-1]
}

// flip makes a false literal true.
func (w *Walker) flip(l cnf.Lit) {
	v := uint32(l.Var())
	w.values[v] = !l.Negated()
	made, lost := w.occurs[w.first[l]:w.first[l+1]], w.occurs[w.first[l^1]:w.first[l^1+1]]
	w.ticks += 2 + uint64(len(made)+len(lost))/2
	for _, c := range made {
		s := &w.states[c]
		switch s.trues {
		case 0:
			last := w.broken[len(w.broken)-1]
			w.broken[s.critical], w.states[last].critical = last, s.critical
			w.broken = w.broken[:len(w.broken)-1]
			s.critical = 0
			w.breaks[v]++
		case 1:
			w.breaks[s.critical]--
		}
		s.trues++
		s.critical ^= v
	}
	for _, c := range lost {
		s := &w.states[c]
		s.trues--
		s.critical ^= v
		switch s.trues {
		case 0:
			s.critical = uint32(len(w.broken))
			w.broken = append(w.broken, c)
			w.breaks[v]--
		case 1:
			w.breaks[s.critical]++
		}
	}
}

// save brings best up to the present assignment.
func (w *Walker) save(best []bool) {
	if len(w.flipped) == len(best) {
		copy(best, w.values)
	} else {
		for _, v := range w.flipped {
			best[v] = w.values[v]
		}
	}
	w.flipped = w.flipped[:0]
}
