package gauss

// If exactly one of some literals is true, then so is an odd number. The constraints of a perfect matching
// have each edge twice, so on an odd number of vertices those parities sum to 0 = 1. This file finds that
// sum in linear time. The constraints are a system of their own, since most formulas that have them are
// not linear at all, and matrices for those would take the budget of the true XORs.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// refuteOddMatching ends the run if some exactly-one constraints are such a matching.
func refuteOddMatching(f *store.Formula) {
	s := newSystem(f)
	f.Allow(f.Granted / 4)
	for c := range f.Clauses {
		if !f.WithinBudget() {
			return
		}
		if lits := f.Lits(c); len(lits) >= 3 && len(lits) <= gates.LongestParity && excludeEachOther(f, lits) {
			s.add(lits, true)
		}
	}
	if len(s.constraints) < 2 {
		return
	}
	s.index()
	s.join()
	for _, j := range s.joins {
		if len(j.sum.vars) == 0 && j.sum.odd {
			s.refute(j.members)
		}
	}
}

// excludeEachOther reports whether each two of some literals have a binary clause of their negations.
func excludeEachOther(f *store.Formula, lits []cnf.Lit) bool {
	if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return int(f.Counts[l.Not()]) < len(lits)-1 }) {
		return false
	}
	for i, a := range lits {
		for _, b := range lits[:i] {
			rarer, other := a, b
			if f.Counts[b.Not()] < f.Counts[a.Not()] {
				rarer, other = b, a
			}
			if f.Tick(int(f.Counts[rarer.Not()]) / 2); !gates.Excludes(f, rarer, other) {
				return false
			}
		}
	}
	return true
}
