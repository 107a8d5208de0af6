package gauss

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// A component of the system is closed if its variables are in no other clause, and
// none is frozen. Unless it is contradictory it says nothing about the rest of the
// formula, so it can go. Its pivots are removed in triangular order, each with clauses
// that define it, and that is how a satisfiable system gets its model.

// mostLinks bounds the variables that cut the rows of one matrix into clauses. Those of
// all matrices may exceed it by the formula's size.
const mostLinks = 1 << 21

// linkBytes is about what such a variable and its clauses take, in the run and in the result.
const linkBytes = 400

type component struct {
	closed bool
	// spare is how many more summands its long sums may have before the search has to pay for their proofs.
	spare int
}

// findComponents numbers the components from 1.
func (s *system) findComponents() {
	// The definitions of long rows are not in the proof, so they cannot be restored into it.
	mayRemove := !s.In.KeepRemoved || !s.Proof.Wanted()
	seen := store.Temporary[bool](s.Formula, len(s.Flags))
	s.components = make([]component, 1)
	var queue []uint32
	for first := range s.constraints {
		if s.constraints[first].component != 0 {
			continue
		}
		id, closed := uint32(len(s.components)), mayRemove
		s.constraints[first].component = id
		queue = append(queue[:0], uint32(first))
		for i := 0; i < len(queue); i++ {
			for _, v := range s.parity(queue[i]).vars {
				s.Tick(1)
				if seen[v] {
					continue
				}
				seen[v] = true
				closed = closed && s.isPrivate(v)
				for _, c := range s.holding(v) {
					if s.constraints[c].component == 0 {
						s.constraints[c].component = id
						queue = append(queue, c)
					}
				}
			}
		}
		s.components = append(s.components, component{closed, freeRepeats*len(queue) + freeSummands})
	}
}

// isPrivate reports whether a variable may go, and has only the clauses of its constraints.
func (s *system) isPrivate(v cnf.Var) bool {
	if s.Flags[v]&store.Frozen != 0 {
		return false
	}
	for _, l := range [2]cnf.Lit{v.Pos(), v.Neg()} {
		for _, ref := range s.ClausesOf(l) {
			s.Tick(1)
			if !s.Learned(ref) && !s.hasClause(s.Lits(ref)) {
				return false
			}
		}
	}
	return true
}

// hasClause reports whether a clause is one of a constraint's. It looks among those of
// the rarest variable, since another may be in all of them.
func (s *system) hasClause(lits []cnf.Lit) bool {
	if len(lits) > gates.LongestParity {
		return false
	}
	rarest := slices.MinFunc(lits, func(a, b cnf.Lit) int { return len(s.holding(a.Var())) - len(s.holding(b.Var())) })
	constraints := s.holding(rarest.Var())
	s.Tick(len(constraints) / 2)
	return slices.ContainsFunc(constraints, func(c uint32) bool { return s.parity(c).has(lits) })
}

func (s *system) componentWith(c uint32) *component { return &s.components[s.constraints[c].component] }

func (s *system) isClosed(c uint32) bool { return s.componentWith(c).closed }

func (s *system) componentOf(m *matrix) *component {
	return s.componentWith(s.joins[m.joins[0]].members[0])
}

func (s *system) removeClosed() {
	room := s.Fitting(mostLinks+s.Words(), linkBytes)
	for _, m := range s.matrices {
		if k := s.componentOf(m); k.closed {
			links := m.links()
			k.closed = links <= min(mostLinks, room)
			if k.closed {
				room -= links
			}
		}
	}
	for _, p := range s.pivots {
		if s.isClosed(p.constraint) {
			s.Stats.Solved++
			s.define(p.v, s.parity(p.constraint))
		}
	}
	for _, m := range s.matrices {
		if !s.componentOf(m).closed {
			continue
		}
		for row := range m.pivotRows {
			s.Stats.Solved++
			s.defineByRow(parity{slices.Collect(m.varsOf(row)), row.Has(0)})
		}
	}
	for c := range uint32(len(s.constraints)) {
		if s.isClosed(c) {
			s.removeClauses(s.parity(c).vars)
		}
	}
}

func (s *system) removeClauses(vars []cnf.Var) {
	for _, v := range vars {
		for _, l := range [2]cnf.Lit{v.Pos(), v.Neg()} {
			for _, ref := range s.ClausesOf(l) {
				s.Remove(ref)
			}
		}
	}
}

func (m *matrix) links() (n int) {
	for row := range m.pivotRows {
		n += row[:m.left].Count()
	}
	return n
}

// define removes a variable that a short constraint determines.
func (s *system) define(v cnf.Var, p parity) {
	s.RemoveVar(v)
	for lits := range p.clauses(&s.Scratch) {
		s.Tick(2)
		s.SaveClause(lits...)
	}
}

// defineByRow removes the first variable of a constraint of any length.
func (s *system) defineByRow(p parity) {
	for len(p.vars) > 3 {
		link := s.AddVar()
		s.define(p.vars[0], parity{vars: []cnf.Var{p.vars[0], p.vars[1], link}})
		p.vars = p.vars[1:]
		p.vars[0] = link
	}
	s.define(p.vars[0], p)
}
