package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// Elimination looks among a candidate's clauses for those of a gate whose
// output it is. An equivalence is an AND gate with one input, and an XOR gate
// with two inputs is an if-then-else gate.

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

func (e *eliminator) findIte(v cnf.Var) bool {
	for a, b := range ites(e.branchesOf(v)) {
		e.gate = append(append(e.gate[:0], a.clauses[:]...), b.clauses[:]...)
		return true
	}
	return false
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
