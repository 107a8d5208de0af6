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

const (
	// edgeClauses bounds the clauses of an edge's negation. Its two constraints have fewer than half as many.
	edgeClauses = 4 * gates.LongestParity
	// Clauses that turn out to be no constraint may take 1/vainShare of the budget, and what the others take.
	vainShare = 200
)

// refuteOddMatching ends the run if some exactly-one constraints are such a matching.
func refuteOddMatching(f *store.Formula) {
	s, credit := newSystem(f), int64(f.Granted/vainShare)
	f.Allow(f.Granted)
	for c := range f.Clauses {
		lits, before := f.Lits(c), f.Spent
		if len(lits) < 3 || len(lits) > gates.LongestParity {
			continue
		}
		if excludeEachOther(f, lits) {
			s.add(lits, true)
			credit += int64(f.Spent - before)
		} else if credit -= 1 + int64(f.Spent-before); credit < 0 || !f.WithinBudget() {
			break
		}
	}
	if len(s.constraints) < 2 || !f.WithinBudget() {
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
// It reports false for literals in too many clauses.
func excludeEachOther(f *store.Formula, lits []cnf.Lit) bool {
	if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return int(f.Counts[l.Not()]) < len(lits)-1 || f.Counts[l.Not()] > edgeClauses }) {
		return false
	}
	for i, a := range lits[1:] {
		f.Tick(int(f.Counts[a.Not()]))
		if slices.ContainsFunc(lits[:i+1], func(b cnf.Lit) bool { return !gates.Excludes(f, a, b) }) {
			return false
		}
	}
	return true
}
