package fraig

// This file has the solver's propagation. A gate implies exactly what its clauses would, so learned clauses are RUP.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
)

// propagate reports false on a conflict, which it leaves in s.conflict.
func (s *solver) propagate() bool {
	for ; s.head < len(s.trail) && len(s.conflict) == 0; s.head++ {
		l := s.trail[s.head]
		v := l.Var()
		s.work++
		if s.Gates[v].Kind == gates.None && !s.closed && !s.isInput(v) {
			s.expand(v)
			s.grow()
			s.connect(v)
		}
		if g := &s.Gates[v]; g.Kind != gates.None {
			if s.visit(g); !s.isJustified(g) {
				s.frontier.push(v)
			}
		}
		for at := s.readers.first[v]; at != 0 && len(s.conflict) == 0; at = s.readers.links[at].next {
			s.work++
			s.visit(&s.Gates[s.readers.links[at].number])
		}
		if len(s.watches[l.Not()]) > 0 {
			s.visitLearned(l.Not())
		}
	}
	return len(s.conflict) == 0
}

// imply sets a literal for a reason, or notes the first conflict.
func (s *solver) imply(l cnf.Lit, why reason) {
	switch value := s.values[l]; {
	case value == 0:
		s.set(l, why)
	case value < 0 && len(s.conflict) == 0:
		s.conflict = append(append(s.conflict, l), s.explain(l.Var(), why)...)
	}
}

func (s *solver) visit(g *gates.Gate) {
	inputs := s.InputsOf(g)
	s.work += len(inputs) / 4
	switch g.Kind {
	case gates.And:
		s.visitAnd(g.Out, inputs)
	case gates.Xor:
		s.visitXor(g.Out, inputs)
	default:
		s.visitBranch(g.Out, inputs[0], inputs[1])
		s.visitBranch(g.Out, inputs[0].Not(), inputs[2])
	}
}

func wholeGate(out cnf.Lit) reason { return reason{kind: byWholeGate, a: cnf.Lit(out.Var())} }

func (s *solver) visitAnd(out cnf.Lit, inputs []cnf.Lit) {
	if s.values[out] > 0 {
		for _, l := range inputs {
			s.imply(l, reason{kind: byLiterals, a: out.Not()})
		}
		return
	}
	open, last := 0, cnf.False
	for _, l := range inputs {
		if s.values[l] < 0 {
			s.imply(out.Not(), reason{kind: byLiterals, a: l})
			return
		}
		if s.values[l] == 0 {
			open, last = open+1, l
		}
	}
	if open == 0 {
		s.imply(out, wholeGate(out))
	} else if open == 1 && s.values[out] < 0 {
		s.imply(last.Not(), wholeGate(out))
	}
}

func (s *solver) visitXor(out cnf.Lit, inputs []cnf.Lit) {
	// Last is the one variable that may be open. It equals the sum of the others.
	last, sum := out, cnf.Lit(0)
	for _, l := range inputs {
		if s.values[l] == 0 {
			if s.values[last] == 0 {
				return
			}
			l, last = last, l
		}
		if s.values[l] > 0 {
			sum ^= 1
		}
	}
	s.imply(last.Not()^sum, wholeGate(out))
}

// visitBranch propagates the two clauses that make an output equal a value under a condition.
func (s *solver) visitBranch(out, condition, value cnf.Lit) {
	o, c, v := s.values[out], s.values[condition], s.values[value]
	switch {
	case o*v < 0:
		s.imply(condition.Not(), reason{byLiterals, s.falseLit(out.Var()), s.falseLit(value.Var())})
	case c <= 0 || o == v:
	case o == 0:
		s.imply(out^s.falseLit(value.Var())^value.Not(), reason{byLiterals, condition.Not(), s.falseLit(value.Var())})
	default:
		s.imply(value^s.falseLit(out.Var())^out.Not(), reason{byLiterals, condition.Not(), s.falseLit(out.Var())})
	}
}

// falseLit returns the false literal of a variable that has a value.
func (s *solver) falseLit(v cnf.Var) cnf.Lit {
	if s.values[v.Pos()] < 0 {
		return v.Pos()
	}
	return v.Neg()
}

func (s *solver) visitLearned(falsified cnf.Lit) {
	list := s.watches[falsified]
	kept := list[:0]
	s.work += 1 + len(list)/4
	for _, w := range list {
		if len(s.conflict) == 0 && s.values[w.blocker] <= 0 {
			lits := s.learned.At(cnf.Cursor(w.clause))
			w.blocker = lits[0] ^ lits[1] ^ falsified
			i := 2
			for s.values[w.blocker] <= 0 && i < len(lits) && s.values[lits[i]] < 0 {
				i++
			}
			s.work += 1 + i/8
			if s.values[w.blocker] <= 0 && i < len(lits) {
				lits[0], lits[1], lits[i] = w.blocker, lits[i], falsified
				s.watches[lits[1]] = append(s.watches[lits[1]], w)
				continue
			}
			s.imply(w.blocker, reason{kind: byLearned, a: cnf.Lit(w.clause)})
		}
		kept = append(kept, w)
	}
	s.watches[falsified] = kept
}
