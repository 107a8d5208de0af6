package gauss

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// system is the parity constraints, and the part of their elimination that takes
// linear time.
type system struct {
	*store.Formula
	constraints []constraint
	vars        []cnf.Var
	starts      []uint32 // by variable, in members
	members     []uint32 // the constraints of each variable
	components  []component

	left []uint32 // by variable: its constraints that are not peeled
	// pivots are in triangular order: the constraint of one has no earlier one's variable.
	pivots   []pivot
	pivotOf  []uint32 // by variable: its place in pivots, from 1
	joins    []join
	matrices []*matrix
	room     int     // the words that further matrices may take
	places   []place // by variable

	earned uint64 // ticks
	unpaid int    // the length of the last sum that was left out for the size of its proof, or 0
}

// constraint is a parity whose variables are a piece of vars.
type constraint struct {
	start           uint32
	component, join uint32 // the first is 0 until it is known
	size            uint8
	odd             bool
	unwritten       bool // its clauses are RUP, but not in the proof
	state           state
}

type state uint8

const (
	waiting state = iota
	peeled
	joined
)

// pivot is a variable that one constraint determines.
type pivot struct {
	v          cnf.Var
	constraint uint32
}

// join is some constraints, held together by variables that are in no other.
type join struct {
	members []uint32
	sum     parity
}

func newSystem(f *store.Formula) *system {
	s := &system{Formula: f, room: f.Fitting(mostWords+f.Words(), wordBytes)}
	store.Own(f, &s.vars)
	store.Own(f, &s.constraints)
	return s
}

func extract(f *store.Formula) *system {
	s := newSystem(f)
	for lits := range gates.Parities(f, 3, gates.LongestParity) {
		s.add(lits, false)
	}
	for lits := range gates.XorsOfAnds(f) {
		s.add(lits, true)
	}
	return s
}

// add takes the constraint that an odd number of some literals are true.
func (s *system) add(lits []cnf.Lit, unwritten bool) {
	c := constraint{start: uint32(len(s.vars)), size: uint8(len(lits)), odd: true, unwritten: unwritten}
	s.vars = store.Grown(s.Formula, s.vars, len(lits))
	for _, l := range lits {
		s.vars, c.odd = append(s.vars, l.Var()), c.odd != l.Negated()
	}
	s.constraints = append(store.Grown(s.Formula, s.constraints, 1), c)
}

func (s *system) parity(c uint32) parity {
	return parity{s.vars[s.constraints[c].start:][:s.constraints[c].size], s.constraints[c].odd}
}

func (s *system) holding(v cnf.Var) []uint32 { return s.members[s.starts[v]:s.starts[v+1]] }

func (s *system) index() {
	f, vars := s.Formula, len(s.Flags)
	s.starts, s.left, s.pivotOf = store.Temporary[uint32](f, vars+1), store.Temporary[uint32](f, vars), store.Temporary[uint32](f, vars)
	s.places, s.pivots = store.Temporary[place](f, vars), store.Temporary[pivot](f, len(s.constraints))[:0]
	for _, v := range s.vars {
		s.Tick(1)
		s.starts[v]++
	}
	copy(s.left, s.starts)
	s.members = store.Temporary[uint32](f, s.Accumulate(s.starts))
	for c := range uint32(len(s.constraints)) {
		for _, v := range s.parity(c).vars {
			s.Tick(1)
			s.starts[v]--
			s.members[s.starts[v]] = c
		}
	}
}

func (s *system) addPivot(v cnf.Var, c uint32) {
	s.pivots = append(s.pivots, pivot{v, c})
	s.pivotOf[v] = uint32(len(s.pivots))
}

// peel takes off each constraint that has a variable of its own. Any solution of
// the others extends to it.
func (s *system) peel() {
	var lone []cnf.Var
	for v, n := range s.left {
		if n == 1 {
			lone = append(lone, cnf.Var(v))
		}
	}
	for i := 0; i < len(lone); i++ {
		for _, c := range s.holding(lone[i]) {
			s.Tick(2)
			if s.constraints[c].state != waiting {
				continue
			}
			s.constraints[c].state = peeled
			s.addPivot(lone[i], c)
			for _, v := range s.parity(c).vars {
				s.left[v]--
				if s.left[v] == 1 {
					lone = append(lone, v)
				}
			}
		}
	}
}

func (s *system) clausesLeft() int {
	n := 0
	for _, c := range s.constraints {
		switch {
		case c.state != waiting:
		case c.unwritten:
			n += 3 * 3 // of three AND gates
		default:
			n += 1 << (c.size - 1)
		}
	}
	return n
}

// join sums the constraints that variables with two constraints link. That puts a
// long XOR together again, and leaves one row of a parity miter or a Tseitin formula.
// The links of a spanning tree become pivots, each of the constraint below it.
func (s *system) join() {
	for first := range s.constraints {
		if s.constraints[first].state != waiting {
			continue
		}
		var j join
		add := func(c uint32) {
			s.constraints[c].state, s.constraints[c].join = joined, uint32(len(s.joins))
			j.members = append(j.members, c)
		}
		add(uint32(first))
		for i := 0; i < len(j.members); i++ {
			p := s.parity(j.members[i])
			j.sum.odd = j.sum.odd != p.odd
			for _, v := range p.vars {
				s.Tick(2)
				if s.left[v] != 2 {
					j.sum.vars = append(j.sum.vars, v)
					s.toggle(v)
					continue
				}
				for _, c := range s.holding(v) {
					s.Tick(1)
					if s.constraints[c].state == waiting {
						add(c)
						s.addPivot(v, c)
					}
				}
			}
		}
		j.sum.vars = s.takeToggled(j.sum.vars)
		s.joins = append(s.joins, j)
	}
}

// toggle moves a variable into or out of a sum that is kept in the marks.
func (s *system) toggle(v cnf.Var) { s.Marks[v.Pos()] = !s.Marks[v.Pos()] }

// takeToggled returns that sum and clears it, given all variables that were toggled.
func (s *system) takeToggled(vars []cnf.Var) []cnf.Var {
	return slices.DeleteFunc(vars, func(v cnf.Var) bool {
		in := s.Marks[v.Pos()]
		s.Marks[v.Pos()] = false
		return !in
	})
}
