// Package symmetry finds the symmetries of a formula, and adds unit and binary clauses that
// rule out some of each set of symmetric models. That keeps satisfiability, but not models.
//
// The method is the symmetry fixing of Anders, Codel and Heule ("Orbitopal Fixing in SAT" and
// "Simplify, Order, Break, Repeat", 2026). A step takes literals that symmetries map to each
// other, and demands that if any of them is true, then one of them, the leader, is. Units often
// follow. Later steps use only symmetries that keep what earlier ones added.
//
// A pass builds the graph of the formula, and makes steps until no symmetry is left. The next
// starts from what their units leave of the formula, which may have symmetries of its own.
// Unlike Satsuma, a pass does not find the whole group first. It chooses a step by colour
// refinement alone, and then looks for just the generators that this step lacks.
package symmetry

import (
	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Input is a formula and the terms on which it is fixed.
type Input struct {
	// Vars is the highest variable.
	Vars int
	// Clauses are only read. None is empty or repeats a variable.
	Clauses *cnf.Clauses
	// Proof takes the steps. May be nil.
	Proof Prover
	// Earnings scales the bound on the ticks that successes earn.
	Earnings float64
	// Credit returns further ticks that the run may spend in vain, or 0 to end it. Credit is shown
	// the result so far, which it must not keep. That result's clauses may be used at once, and
	// every later result begins with them.
	Credit func(sofar *Result) uint64
	// Gradual lets a run with a wide symmetry call Credit after its first clause too.
	Gradual bool
	// Pace is told the ticks since its last call, and returns false to end the run.
	Pace func(ticks uint64) bool
}

// Prover takes the steps of an SR proof, and must not keep the slices. They hold only while
// the proof has no clauses but these and the input's.
type Prover interface {
	// Add takes a clause and its witness, which makes the clause's first literal and the
	// further ones true, and substitutes the second of each pair for the first.
	Add(lits, further, pairs []cnf.Lit)
	Delete(lits []cnf.Lit)
}

// Result is what may be added to the formula.
type Result struct {
	// Clauses are units and binary clauses, all in the proof. There are none unless a symmetry was used.
	Clauses cnf.Clauses
	// Refuted says that with those clauses unit propagation ends in a conflict.
	Refuted bool
	// Wide says that the generators move a good part of the variables. Otherwise the symmetries are
	// local, like that of a gate's two inputs, and the clauses are not worth much.
	Wide bool
	// Fruitful is the run's ticks up to its last advance, or 0. An advance is new generators that would be wide by themselves.
	Fruitful uint64
}

// Stats counts what a run found and what it cost.
type Stats struct {
	Ticks  uint64
	Passes uint64

	Swaps    uint64 // generators that one individualisation gave away
	Searched uint64 // generators that took more
	Rejected uint64 // permutations that failed the check
	Cliques  uint64 // that ordered some clauses

	Clausal   uint64 // units, since a clause lay within an orbit
	Negation  uint64 // units, since an orbit had both literals of a variable
	Orbitopal uint64 // units, since only one literal of an orbit needs to be true
	Pure      uint64 // units, since their negations no longer occurred
	Binaries  uint64

	Forgone   uint64 // clauses that the caller has had to leave out of a DRAT proof
	Handovers uint64 // of clauses, which the caller has taken while the run waited for credit
}

// mostLiterals keeps the graph's offsets within 32 bits.
const mostLiterals = 1 << 30

// run is one call of Fix.
type run struct {
	formula

	moved    int    // variables, summed over the generators since the last advance
	fruitful uint64 // as in Result
	used     bool   // a symmetry has given a clause

	// Each pass has its own.
	detector *detector
	group    *group
}

// Fix returns the clauses that it found within its credit, and adds to the statistics as it goes.
func Fix(in Input, stats *Stats) *Result {
	r := &run{formula: formula{in: &in, stats: stats}}
	r.visitBudget = newBudget(&in, stats, r.credit)
	refuted := budget.Run(r.fixAll) == budget.Refuted
	stats.Ticks += r.TakeTicks()
	result := r.result()
	result.Refuted = refuted
	return result
}

// credit asks for further ticks, if the run may have any.
func (r *run) credit() uint64 {
	sofar := r.result()
	if r.used && (!r.in.Gradual || !sofar.Wide) {
		return 0
	}
	return r.in.Credit(sofar)
}

// result returns what the run has found so far.
func (r *run) result() *Result {
	result := &Result{Wide: r.fruitful > 0, Fruitful: r.fruitful}
	if r.used {
		result.Clauses = r.added
	}
	return result
}

// noteGenerator takes the number of variables that a new generator moves.
func (r *run) noteGenerator(moved int) {
	if r.moved += moved; r.moved > r.in.Vars/4 {
		r.moved, r.fruitful = 0, 1+r.Spent/visitsPerTick
	}
}

func (r *run) fixAll() {
	goOn := r.in.Clauses.Literals() <= mostLiterals && screen(r.visitBudget, r.in.Vars, r.in.Clauses)
	for goOn {
		goOn = r.pass()
	}
}

// pass reports whether its steps gave a unit.
func (r *run) pass() bool {
	r.stats.Passes++
	r.detector, r.group = nil, nil
	r.simplify()
	r.detector, r.group = newDetector(r.visitBudget, r.graph, r.stats), newGroup(r.visitBudget, r.graph.literals)
	before := len(r.trail)
	r.makeSteps()
	return len(r.trail) > before
}
