// Package gauss solves the linear part of a formula: its parity constraints.
//
// Gaussian elimination finds contradictions, units and equivalences for which
// resolution may need exponentially many steps. Most of it is done without a matrix
// (system.go): constraints with a variable of their own are peeled off, which leaves
// nothing of a plain circuit, and those that were cut into pieces are joined. The rest
// is reduced as bit matrices (matrix.go). Then every variable is either free or a
// pivot, which the free ones determine.
//
// A component that shares no variable with other clauses is removed (closed.go). In
// the others, the units and equivalences are found (implied.go) and proved (sum.go),
// as far as their proofs are worth writing (derive.go). Exactly-one constraints are parities
// too, and may contradict each other (matching.go).
package gauss

import "github.com/trigsat/trigsat/core/internal/simplify/store"

// linearTicks is how far the budget may rise for a formula that is mostly linear.
const linearTicks = 40_000_000

// Technique is Gaussian elimination.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "gauss", On: f.Opts.Gauss && f.In.AddVars, Effort: f.Opts.GaussEffort, Ticks: &f.Stats.GaussTicks,
		FirstFloor: 1000, LaterFloor: 500, BacksOff: true,
		Apply: apply,
	}
}

// Early is Gaussian elimination ahead of congruence closure, in the first run on a circuit
// that is mostly XORs. Closure would merge some of their gates. That hides XORs which
// are made of AND gates, and ties together constraints which could have been peeled off.
func Early(f *store.Formula) store.Technique {
	t := Technique(f)
	t.Name, t.On, t.Apply = "early gauss", t.On && f.History.Runs == 0 && f.Opts.Congruence, func(f *store.Formula) bool {
		s := extract(f)
		return s.isMost() && s.solve(0)
	}
	return t
}

// MustComeFirst reports whether Early would work on a formula.
func MustComeFirst(f *store.Formula) (must bool) {
	f.Scope(func() { must = extract(f).isMost() })
	return must
}

// KeepForSearch freezes the variables of the search's matrices for the rest of the run. It comes
// as late as it can, since frozen variables are not substituted for each other either.
func KeepForSearch(f *store.Formula) {
	for _, v := range f.In.InMatrices {
		f.Flags[v] |= store.Frozen
	}
	f.Tick(len(f.In.InMatrices) / 8)
}

// isMost reports whether the formula is mostly XORs. An XOR of four NAND gates counts with only
// three quarters of its clauses.
func (s *system) isMost() bool { return 3*s.clausesLeft() >= 2*s.Live }

func apply(f *store.Formula) bool {
	definitions := linearize(f)
	found := extract(f).solve(definitions)
	if f.History.Runs == 0 { // Elimination and factoring then take such constraints apart.
		refuteOddMatching(f)
	}
	return found
}

// solve reports whether it found anything. So many further clauses define terms of the constraints.
func (s *system) solve(definitions int) bool {
	f := s.Formula
	before := f.Stats.Linear + f.Stats.Solved
	if len(s.constraints) < 2 {
		return false
	}
	s.index()
	s.findComponents()
	s.peel()
	// The more of the formula is linear, the less the search can do without this.
	if 4*(s.clausesLeft()+definitions) >= 3*min(f.In.Clauses.Len(), f.Live) {
		f.Allow(max(f.Granted, min(50*f.Granted, linearTicks)))
	} else {
		f.Allow(f.Granted / 10)
	}
	s.join()
	s.reduceParts()
	s.removeClosed()
	s.concludeImplied()
	f.Substitute()
	return f.Stats.Linear+f.Stats.Solved > before
}
