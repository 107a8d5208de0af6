// Package gates reads gates and parity constraints off the clauses, for elimination,
// congruence closure, the sweeping of circuits and Gaussian elimination.
package gates

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The limits of the search.
const (
	LongestParity     = 8    // variables
	parityOccurrences = 1000 // of its rarest variable
	SearchLimit       = 64   // clauses of one literal, in a search that is quadratic
)

// ternary is a clause of some variable, by its other two literals.
type ternary struct {
	a, b   cnf.Lit
	clause store.Ref
}

// Branch is two clauses that make a variable equal a value, unless the guard
// is true.
type Branch struct {
	Guard, Value cnf.Lit
	Clauses      [2]store.Ref
}

// BranchFinder finds the branches of one variable after another.
type BranchFinder struct {
	*store.Formula
	sides [2][]ternary
	found []Branch
}

// BranchesOf returns a variable's branches, unless it has fewer than two. The
// slice is good until the next call.
func (b *BranchFinder) BranchesOf(v cnf.Var) []Branch {
	if b.Counts[v.Pos()] < 2 || b.Counts[v.Neg()] < 2 {
		return nil
	}
	for i := range b.sides {
		b.sides[i] = b.ternariesOf(b.sides[i][:0], v.Pos()^cnf.Lit(i))
		if len(b.sides[i]) < 2 {
			return nil
		}
	}
	for i := range b.sides {
		b.sides[i] = b.withPartners(b.sides[i], b.sides[1-i])
		if len(b.sides[i]) < 2 {
			return nil
		}
	}
	b.Tick(len(b.sides[0]) * len(b.sides[1]) / 4)
	b.found = b.found[:0]
	for _, p := range b.sides[0] {
		for _, n := range b.sides[1] {
			clauses := [2]store.Ref{p.clause, n.clause}
			switch {
			case p.a == n.a && p.b == n.b.Not():
				b.found = append(b.found, Branch{n.a, n.b, clauses})
			case p.b == n.b && p.a == n.a.Not():
				b.found = append(b.found, Branch{n.b, n.a, clauses})
			}
		}
	}
	return b.found[:min(len(b.found), SearchLimit)]
}

// ternariesOf appends a literal's ternary clauses, with a less than b.
func (b *BranchFinder) ternariesOf(dst []ternary, l cnf.Lit) []ternary {
	for _, c := range b.ClausesOf(l) {
		b.Tick(1)
		if lits := b.Lits(c); len(lits) == 3 {
			others := besides(lits, l)
			dst = append(dst, ternary{others[0], others[1], c})
		}
	}
	return dst
}

// withPartners drops clauses that cannot form a branch with one of the others.
func (b *BranchFinder) withPartners(list, others []ternary) []ternary {
	b.Tick((len(list) + len(others)) / 2)
	for _, t := range others {
		b.Marks[t.a], b.Marks[t.b] = true, true
	}
	kept := list[:0]
	for _, t := range list {
		if (b.Marks[t.a] && b.Marks[t.b.Not()] || b.Marks[t.b] && b.Marks[t.a.Not()]) && len(kept) < SearchLimit {
			kept = append(kept, t)
		}
	}
	for _, t := range others {
		b.Marks[t.a], b.Marks[t.b] = false, false
	}
	return kept
}

// IfThenElses yields the pairs of branches whose guards are each other's negation.
func IfThenElses(branches []Branch) iter.Seq2[*Branch, *Branch] {
	return func(yield func(*Branch, *Branch) bool) {
		for i := range branches {
			for j := range i {
				if branches[i].Guard == branches[j].Guard.Not() && !yield(&branches[i], &branches[j]) {
					return
				}
			}
		}
	}
}

// Parities yields one clause of each parity constraint with a size in some
// range. The constraint is that an odd number of its literals are true.
func Parities(f *store.Formula, shortest, longest int) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		var members []store.Ref
		for c := range f.Clauses {
			lits := f.Lits(c)
			if len(lits) < shortest || len(lits) > longest || !mayLeadParity(f, lits) {
				continue
			}
			if !f.WithinBudget() {
				return
			}
			rarest, _ := f.RarestTwo(lits)
			if f.Occurrences(rarest) > parityOccurrences {
				continue
			}
			var whole bool
			members, whole = ParityClauses(f, members[:0], c, f.ClausesOf(rarest.Pos()), f.ClausesOf(rarest.Neg()))
			if whole && !yield(lits) {
				return
			}
		}
	}
}

// mayLeadParity holds for one clause of a constraint: that in which no variable
// is negated, but for the lowest.
func mayLeadParity(f *store.Formula, lits []cnf.Lit) bool {
	lowest, needed := slices.Min(lits), uint32(1)<<(len(lits)-2)
	for _, l := range lits {
		if l.Negated() && l != lowest || f.Counts[l] < needed || f.Counts[l.Not()] < needed {
			return false
		}
	}
	return true
}

// ParityClauses appends to dst one of each clause, from the two lists of one of
// its variables, that differs from base in an even number of signs. It reports
// whether none is missing.
func ParityClauses(f *store.Formula, dst []store.Ref, base store.Ref, pos, neg []store.Ref) ([]store.Ref, bool) {
	var seen [1 << LongestParity]bool
	lits, start := f.Lits(base), len(dst)
	for i, list := range [2][]store.Ref{pos, neg} {
		f.Tick(2 * len(list))
		for _, c := range list {
			if f.Size(c) != len(lits) {
				continue
			}
			if flips, ok := cnf.Flips(lits, f.Lits(c)); ok && bits.OnesCount(flips)%2 == 0 && !seen[flips] {
				seen[flips] = true
				dst = append(dst, c)
			}
		}
		if len(dst)-start < 1<<(len(lits)-2+i) {
			return dst, false
		}
	}
	return dst, true
}
