// Package walk is local search: it flips one variable after another, in search of an assignment
// that leaves no clause false. A Method chooses the flips. This file has what the methods share.
package walk

import (
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Method is a way to choose flips.
type Method int

// The methods.
const (
	ProbSAT Method = iota // suits uniform random formulas
	DDFW                  // suits combinatorial ones
)

// stepper is a Method's state in one run.
type stepper interface {
	// step does a bounded amount of work, such as one flip. Pre: a clause is false.
	step(random *rand.Rand)
	release()
}

type clauseIndex = uint32

// Walker holds the clauses for one run.
type Walker struct {
	lits   []cnf.Lit
	ends   []uint32 // clause c is lits[ends[c]:ends[c+1]]
	first  []uint32 // literal l occurs in occurs[first[l]:first[l+1]]
	occurs []clauseIndex
	states []state
	broken []clauseIndex // the false clauses
	values []bool        // by variable
	// flipped has the flips since the best assignment, while they are few.
	flipped []cnf.Var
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
	return &Walker{ends: []uint32{0}, first: make([]uint32, 2*vars+3)}
}

// Estimate returns about how much memory a walker holds in a run.
func Estimate(vars, clauses, literals int) int64 {
	return 30*int64(vars) + 20*int64(clauses) + 8*int64(literals)
}

// Release gives up the walker's memory, which is a copy of the formula and more.
func (w *Walker) Release() {
	flat.Release(w.lits)
	flat.Release(w.ends)
	flat.Release(w.occurs)
	flat.Release(w.states)
	flat.Release(w.first)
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
func (w *Walker) Run(method Method, best []bool, random *rand.Rand, pace func(ticks uint64) bool) int {
	w.values = append([]bool(nil), best...)
	w.index()
	var s stepper
	if method == DDFW {
		s = newDDFW(w)
	} else {
		s = newProbSAT(w, random)
	}
	defer s.release()
	w.initial, w.fewest, w.recent = len(w.broken), len(w.broken), float64(len(w.broken))
	for step := 0; len(w.broken) > 0; step++ {
		if step%64 == 0 {
			w.recent += (float64(len(w.broken)) - w.recent) / 32
			if !pace(w.ticks) {
				break
			}
			w.ticks = 0
		}
		s.step(random)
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

func (w *Walker) clausesOf(l cnf.Lit) []clauseIndex { return w.occurs[w.first[l]:w.first[l+1]] }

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
		if s.trues == 0 {
			w.noteBroken(c)
		}
	}
	w.ticks += uint64(len(w.lits) / 2)
}

// set makes a false literal true. It returns the clauses that gain a true literal and those
// that lose one, whose states the caller has to update.
func (w *Walker) set(l cnf.Lit) (made, lost []clauseIndex) {
	w.values[l.Var()] = !l.Negated()
	if len(w.flipped) < len(w.values) {
		w.flipped = append(w.flipped, l.Var())
	}
	made, lost = w.clausesOf(l), w.clausesOf(l.Not())
	w.ticks += 2 + uint64(len(made)+len(lost))/2
	return made, lost
}

// noteBroken enters a clause that has lost its last true literal.
func (w *Walker) noteBroken(c clauseIndex) {
	w.states[c].critical = uint32(len(w.broken))
	w.broken = append(w.broken, c)
}

// noteMended takes a clause that is about to get a true literal off the false ones.
func (w *Walker) noteMended(s *state) {
	last := w.broken[len(w.broken)-1]
	w.broken[s.critical], w.states[last].critical = last, s.critical
	w.broken = w.broken[:len(w.broken)-1]
	s.critical = 0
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
