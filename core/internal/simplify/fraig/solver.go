package fraig

// This file has a CDCL solver that works on gates, and decides only what justifies the values so far.
//
// A gate joins the search when its output gets a value. A search ends as soon as the inputs of each such gate
// imply its output. So a question costs what its answer touches, however large the circuit below it is.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

type verdict int

const (
	undecided verdict = iota
	satisfiable
	unsatisfiable
)

// reason names a clause that has implied a literal or is false. Its zero value stands for a decision.
type reason struct {
	kind reasonKind
	a, b cnf.Lit
}

type reasonKind uint32

const (
	byLiterals  reasonKind = 1 + iota // a and b are the clause's other literals; b may be the constant
	byWholeGate                       // the clause has each variable of the gate whose number is a
	byLearned                         // the clause is at the cursor a
)

type variable struct {
	reason reason
	level  uint32
	seen   bool
	phase  int8 // its last value, or 0
}

type watch struct {
	blocker cnf.Lit
	clause  uint32
}

// level is where a decision level begins.
type level struct{ trail, justified int }

type solver struct {
	cone
	closed  bool     // the cone's leaves are not to be expanded
	guide   []signal // by node: values under one consistent pattern, for the first phases
	vars    []variable
	values  []int8 // by literal
	readers lists  // the gates that read each variable
	watches [][]watch
	facts   *facts
	learned cnf.Clauses  // with the facts that have been recalled
	fresh   []cnf.Cursor // of the others
	jumps   bool         // the last step was a conflict, so the next one jumps back as far as it can

	trail     []cnf.Lit
	head      int
	levels    []level
	frontier  frontier  // gates whose outputs have values that their inputs may not imply
	justified []cnf.Var // the gates that have left the frontier, in order
	conflict  []cnf.Lit // a false clause, or none

	clause, explained []cnf.Lit
	seen              []cnf.Var
}

// begin starts afresh on the cone as it is.
func (s *solver) begin(closed bool) {
	s.closed, s.head = closed, 0
	s.vars, s.values, s.readers = s.vars[:0], s.values[:0], lists{s.readers.first[:0], append(s.readers.links[:0], link{})}
	s.trail, s.levels, s.justified, s.conflict = s.trail[:0], s.levels[:0], s.justified[:0], s.conflict[:0]
	s.learned.Clear()
	s.fresh = s.fresh[:0]
	s.frontier.clear()
	s.grow()
	s.work += len(s.nodes)
	s.values[cnf.False], s.values[cnf.True] = -1, 1
	for v := range s.Gates {
		s.connect(cnf.Var(v))
	}
}

// grow gives the cone's new nodes their state.
func (s *solver) grow() {
	for v := len(s.vars); v < len(s.nodes); v++ {
		s.vars, s.values, s.readers.first = append(s.vars, variable{}), append(s.values, 0, 0), append(s.readers.first, 0)
		s.frontier.addVar()
		if len(s.watches) < len(s.values) {
			s.watches = append(s.watches, nil, nil)
		}
		s.watches[2*v], s.watches[2*v+1] = s.watches[2*v][:0], s.watches[2*v+1][:0]
		if !s.closed && v > 0 {
			s.recall(cnf.Var(v))
		}
	}
}

func (s *solver) connect(gate cnf.Var) { s.readers.add(uint32(gate), s.InputsOf(&s.Gates[gate])) }

// solve looks for a pattern in which two literals hold, until the cone's work reaches a limit.
// After a refutation, the learned clauses make the two negations RUP.
func (s *solver) solve(limit int, assumptions [2]cnf.Lit) verdict {
	const restartConflicts = 100
	s.backtrack(0)
	for conflicts := 0; s.work < limit; {
		if s.work-s.charged > store.PaceTicks/8 {
			s.charge()
		}
		if !s.propagate() {
			s.learn()
			if conflicts++; conflicts%restartConflicts == 0 {
				s.backtrack(0)
			}
			continue
		}
		s.jumps = false
		var next cnf.Lit
		if level := len(s.levels); level < len(assumptions) {
			if next = assumptions[level]; s.values[next] < 0 {
				return unsatisfiable
			}
		} else if next = s.decision(); next == cnf.False {
			return satisfiable
		}
		s.levels = append(s.levels, level{len(s.trail), len(s.justified)})
		if s.values[next] == 0 {
			s.set(next, reason{})
		}
	}
	return undecided
}

// appendPattern appends the literals of the circuit's inputs that a satisfiable search has set.
func (s *solver) appendPattern(dst []cnf.Lit) []cnf.Lit {
	for _, l := range s.trail {
		if s.isInput(l.Var()) {
			dst = append(dst, s.circuitLit(l))
		}
	}
	return dst
}

func (s *solver) set(l cnf.Lit, why reason) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.Var()]
	v.level, v.reason = uint32(len(s.levels)), why
	s.trail = append(s.trail, l)
}

func (s *solver) backtrack(to int) {
	if to >= len(s.levels) {
		return
	}
	start := s.levels[to]
	s.work += (len(s.trail) - start.trail) / 4
	for _, l := range s.trail[start.trail:] {
		s.values[l], s.values[l.Not()], s.vars[l.Var()].phase = 0, 0, 1-2*int8(l&1)
	}
	for _, v := range s.justified[start.justified:] {
		if s.values[v.Pos()] != 0 {
			s.frontier.push(v)
		}
	}
	s.trail, s.head, s.justified, s.levels = s.trail[:start.trail], start.trail, s.justified[:start.justified], s.levels[:to]
}

// decision returns a literal that helps to justify the frontier's first gate, or the constant if no gate needs one.
func (s *solver) decision() cnf.Lit {
	for !s.frontier.empty() {
		s.work += 2
		v := s.frontier.first()
		if s.values[v.Pos()] != 0 {
			if g := &s.Gates[v]; !s.isJustified(g) {
				return s.justify(g)
			}
			s.justified = append(s.justified, v)
		}
		s.frontier.pop()
	}
	return cnf.False
}

// isJustified reports whether a gate's inputs imply its output. Pre: the output has a value, and the gate is propagated.
func (s *solver) isJustified(g *gates.Gate) bool {
	inputs := s.InputsOf(g)
	switch g.Kind {
	case gates.And:
		for _, l := range inputs {
			if s.values[l] < 0 {
				return true
			}
		}
		return s.values[g.Out] > 0
	case gates.Xor:
		for _, l := range inputs {
			if s.values[l] == 0 {
				return false
			}
		}
	case gates.Ite:
		return s.values[inputs[0]] != 0 || s.values[inputs[1]] != 0 && s.values[inputs[2]] != 0
	case gates.None:
	}
	return true
}

// justify chooses the most active open input of a gate. An AND gate prefers one whose phase is false, and then the earliest.
func (s *solver) justify(g *gates.Gate) cnf.Lit {
	inputs := s.InputsOf(g)
	if g.Kind == gates.Ite {
		return s.inPhase(inputs[0])
	}
	best := cnf.False
	for _, l := range inputs {
		if s.values[l] != 0 {
			continue
		}
		own, other := s.frontier.activity(l.Var()), s.frontier.activity(best.Var())
		if best == cnf.False || own > other || own == other && s.inPhase(best) == best && s.inPhase(l) != l {
			best = l
		}
	}
	if g.Kind == gates.And {
		return best.Not()
	}
	return s.inPhase(best)
}

// inPhase returns the literal of the same variable that was last true, or else is true in the guide.
func (s *solver) inPhase(l cnf.Lit) cnf.Lit {
	v := l.Var()
	if phase := s.vars[v].phase; phase > 0 || phase == 0 && s.guide[s.nodes[v]][0]>>(s.nodes[1]%64)&1 != 0 {
		return v.Pos()
	}
	return v.Neg()
}
