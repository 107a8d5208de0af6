package simplify

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// The clause patterns of if-then-else gates and parity constraints, which
// elimination, congruence closure and Gaussian elimination all look for.

const (
	longestParity     = 8    // variables
	parityOccurrences = 1000 // of its rarest variable
	gateSearch        = 64   // clauses of one literal, in a search that is quadratic
)

// ternary is a clause of some variable, by its other two literals.
type ternary struct {
	a, b   cnf.Lit
	clause ref
}

// branch is two clauses that make a variable equal a value, unless the guard
// is true.
type branch struct {
	guard, value cnf.Lit
	clauses      [2]ref
}

// brancher is the memory of branchesOf.
type brancher struct {
	sides [2][]ternary
	found []branch
}

// branchesOf returns a variable's branches, unless it has fewer than two. The
// slice is good until the next call.
func (r *run) branchesOf(v cnf.Var) []branch {
	b := &r.brancher
	if r.counts[v.Pos()] < 2 || r.counts[v.Neg()] < 2 {
		return nil
	}
	for i := range b.sides {
		if b.sides[i] = r.ternariesOf(b.sides[i][:0], v.Pos()^cnf.Lit(i)); len(b.sides[i]) < 2 {
			return nil
		}
	}
	for i := range b.sides {
		if b.sides[i] = r.withPartners(b.sides[i], b.sides[1-i]); len(b.sides[i]) < 2 {
			return nil
		}
	}
	r.tick(len(b.sides[0]) * len(b.sides[1]) / 4)
	b.found = b.found[:0]
	for _, p := range b.sides[0] {
		for _, n := range b.sides[1] {
			clauses := [2]ref{p.clause, n.clause}
			switch {
			case p.a == n.a && p.b == n.b.Not():
				b.found = append(b.found, branch{n.a, n.b, clauses})
			case p.b == n.b && p.a == n.a.Not():
				b.found = append(b.found, branch{n.b, n.a, clauses})
			}
		}
	}
	return b.found[:min(len(b.found), gateSearch)]
}

// ternariesOf appends a literal's ternary clauses, with a less than b.
func (f *formula) ternariesOf(dst []ternary, l cnf.Lit) []ternary {
	for _, c := range f.clausesOf(l) {
		f.tick(1)
		if lits := f.lits(c); len(lits) == 3 {
			a := lits[0]
			if a == l {
				a = lits[1]
			}
			b := lits[0] ^ lits[1] ^ lits[2] ^ l ^ a
			dst = append(dst, ternary{min(a, b), max(a, b), c})
		}
	}
	return dst
}

// withPartners drops clauses that cannot form a branch with one of the others.
func (f *formula) withPartners(list, others []ternary) []ternary {
	f.tick((len(list) + len(others)) / 2)
	for _, t := range others {
		f.marks[t.a], f.marks[t.b] = true, true
	}
	kept := list[:0]
	for _, t := range list {
		if (f.marks[t.a] && f.marks[t.b.Not()] || f.marks[t.b] && f.marks[t.a.Not()]) && len(kept) < gateSearch {
			kept = append(kept, t)
		}
	}
	for _, t := range others {
		f.marks[t.a], f.marks[t.b] = false, false
	}
	return kept
}

// ites yields the pairs of branches whose guards are each other's negation.
func ites(branches []branch) iter.Seq2[*branch, *branch] {
	return func(yield func(*branch, *branch) bool) {
		for i := range branches {
			for j := range i {
				if branches[i].guard == branches[j].guard.Not() && !yield(&branches[i], &branches[j]) {
					return
				}
			}
		}
	}
}

// parities yields one clause of each parity constraint with a size in some
// range. The constraint is that an odd number of its literals are true.
func (r *run) parities(shortest, longest int) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		var members []ref
		for c := range r.clauses {
			lits := r.lits(c)
			if len(lits) < shortest || len(lits) > longest || !r.mayLeadParity(lits) {
				continue
			}
			if !r.solvent() {
				return
			}
			rarest, _ := r.rarestTwo(lits)
			if r.occurrences(rarest) > parityOccurrences {
				continue
			}
			var whole bool
			members, whole = r.parityClauses(members[:0], c, r.clausesOf(rarest.Pos()), r.clausesOf(rarest.Neg()))
			if whole && !yield(lits) {
				return
			}
		}
	}
}

// mayLeadParity holds for one clause of a constraint: that in which no variable
// is negated, but for the lowest.
func (f *formula) mayLeadParity(lits []cnf.Lit) bool {
	lowest, needed := slices.Min(lits), uint32(1)<<(len(lits)-2)
	for _, l := range lits {
		if l.Negated() && l != lowest || f.counts[l] < needed || f.counts[l.Not()] < needed {
			return false
		}
	}
	return true
}

// parityClauses appends to dst one of each clause, from the two lists of one of
// its variables, that differs from base in an even number of signs. It reports
// whether none is missing.
func (f *formula) parityClauses(dst []ref, base ref, pos, neg []ref) ([]ref, bool) {
	var seen [1 << longestParity]bool
	lits, start := f.lits(base), len(dst)
	for i, list := range [2][]ref{pos, neg} {
		f.tick(2 * len(list))
		for _, c := range list {
			if f.size(c) != len(lits) {
				continue
			}
			if flips, ok := flipped(lits, f.lits(c)); ok && bits.OnesCount(flips)%2 == 0 && !seen[flips] {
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

// flipped returns the places in base whose literals are negated in lits, if
// lits has no other variable.
func flipped(base, lits []cnf.Lit) (places uint, ok bool) {
	for _, l := range lits {
		i := slices.IndexFunc(base, func(b cnf.Lit) bool { return b^l <= 1 })
		if i < 0 {
			return 0, false
		}
		places |= uint(base[i]^l) << i
	}
	return places, true
}
