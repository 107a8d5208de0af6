package simplify

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Elimination looks among a candidate's clauses for those of a gate whose
// output it is. An equivalence is an AND gate with one input, and an XOR gate
// with two inputs is an if-then-else gate.

const (
	longestParity = 6  // variables in an XOR constraint, so that its clauses are bits of a word
	gateSearch    = 64 // clauses of one size on a side, for the searches that are quadratic
)

// ternary is a clause of the candidate by its other two literals.
type ternary struct {
	a, b   cnf.Lit
	clause ref
}

// branch is two clauses that make the candidate equal some literal, unless
// the guard is true.
type branch struct {
	guard   cnf.Lit
	clauses [2]ref
}

// findGate reports whether it has put the clauses of a gate in e.gate.
func (e *eliminator) findGate(v cnf.Var) bool {
	return e.findAnd(v.Pos()) || e.findAnd(v.Neg()) || e.findIte(v) || e.findXor()
}

// findAnd looks for out = a ∧ b ∧ …, as (¬out a), (¬out b), … and (out ¬a ¬b …).
func (e *eliminator) findAnd(out cnf.Lit) bool {
	long, short := e.sides[out&1].clauses, e.sides[out&1^1].clauses
	e.tick(1 + (len(long)+len(short))/4)
	implied := e.scratch[:0]
	for _, c := range short {
		if e.size(c) == 2 {
			implied = append(implied, e.other(c, out.Not()).Not())
		}
	}
	if e.scratch = implied; len(implied) == 0 {
		return false
	}
	base := noRef
	e.mark(implied)
	e.marks[out] = true
	for _, c := range long {
		if (base == noRef || e.size(c) < e.size(base)) && e.allMarked(e.lits(c)) {
			base = c
		}
	}
	e.marks[out] = false
	e.unmark(implied)
	if base == noRef {
		return false
	}
	e.gate = append(e.gate[:0], base)
	e.mark(e.lits(base))
	for _, c := range short {
		if e.size(c) != 2 {
			continue
		}
		if l := e.other(c, out.Not()).Not(); e.marks[l] {
			e.marks[l] = false
			e.gate = append(e.gate, c)
		}
	}
	e.marks[out] = false
	return true
}

func (f *formula) allMarked(lits []cnf.Lit) bool {
	for _, l := range lits {
		if !f.marks[l] {
			return false
		}
	}
	return true
}

// findIte looks for two branches whose guards are each other's negation.
func (e *eliminator) findIte(v cnf.Var) bool {
	for i := range e.ternaries {
		list := e.ternaries[i][:0]
		for _, c := range e.sides[i].clauses {
			if e.size(c) == 3 && len(list) < gateSearch {
				a, b := e.otherTwo(c, v.Pos()^cnf.Lit(i))
				list = append(list, ternary{a, b, c})
			}
		}
		if e.ternaries[i] = list; len(list) < 2 {
			return false
		}
	}
	e.tick(1 + len(e.ternaries[0])*len(e.ternaries[1])/8)
	e.branches = e.branches[:0]
	for _, p := range e.ternaries[0] {
		for _, n := range e.ternaries[1] {
			found := branch{clauses: [2]ref{p.clause, n.clause}}
			switch {
			case p.a == n.a && p.b == n.b.Not():
				found.guard = p.a
			case p.b == n.b && p.a == n.a.Not():
				found.guard = p.b
			case p.a == n.b && p.b == n.a.Not():
				found.guard = p.a
			case p.b == n.a && p.a == n.b.Not():
				found.guard = p.b
			default:
				continue
			}
			e.tick(len(e.branches) / 8)
			for _, earlier := range e.branches {
				if earlier.guard == found.guard.Not() {
					e.gate = append(append(e.gate[:0], earlier.clauses[:]...), found.clauses[:]...)
					return true
				}
			}
			e.branches = append(e.branches, found)
		}
	}
	return false
}

// otherTwo returns the literals of a ternary clause that are not l.
func (f *formula) otherTwo(c ref, l cnf.Lit) (a, b cnf.Lit) {
	lits := f.lits(c)
	switch l {
	case lits[0]:
		return lits[1], lits[2]
	case lits[1]:
		return lits[0], lits[2]
	}
	return lits[0], lits[1]
}

// findXor looks for all the clauses of a parity constraint on four variables
// or more.
func (e *eliminator) findXor() bool {
	var sized [2][longestParity + 1]int
	for i := range e.sides {
		for _, c := range e.sides[i].clauses {
			if size := e.size(c); size <= longestParity {
				sized[i][size]++
			}
		}
	}
	for _, base := range e.sides[0].clauses {
		size := e.size(base)
		if size < 4 || size > longestParity || sized[0][size] > gateSearch || min(sized[0][size], sized[1][size]) < 1<<(size-2) {
			continue
		}
		sized[0][size]-- // a constraint is found from its first clause or not at all
		var ok bool
		if e.gate, ok = e.parityClauses(e.gate[:0], base, e.sides[0].clauses, e.sides[1].clauses); ok {
			return true
		}
	}
	return false
}

// parityClauses appends to dst one of each clause, from two lists, that differs
// from base in an even number of signs. It reports whether none is missing.
func (f *formula) parityClauses(dst []ref, base ref, pos, neg []ref) ([]ref, bool) {
	lits, seen := f.lits(base), uint64(0)
	for _, list := range [2][]ref{pos, neg} {
		f.tick(len(list))
		for _, c := range list {
			if f.size(c) != len(lits) {
				continue
			}
			if flips, ok := flipped(lits, f.lits(c)); ok && bits.OnesCount(flips)%2 == 0 && seen>>flips&1 == 0 {
				seen |= 1 << flips
				dst = append(dst, c)
			}
		}
	}
	return dst, bits.OnesCount64(seen) == 1<<(len(lits)-1)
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
