package simplify

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// mini is a CDCL solver for a few of the formula's clauses, made to be filled
// and emptied often. It never restarts or forgets, and it knows from which
// clauses it learned each one. Its variables have numbers of their own, from 1.
type mini struct {
	*meter
	inner   []cnf.Var // by the formula's variable: its number here, or 0
	vars    []miniVar
	values  []int8
	watches [][]miniWatch
	clauses []miniClause // from 1
	lits    []cnf.Lit
	parents []miniRef

	trail   []cnf.Lit
	head    int
	levels  []int
	front   cnf.Var // of the move-to-front queue of decisions
	cursor  cnf.Var // no variable before it in the queue is open
	stamp   uint32
	broken  miniRef // a clause that is false without any decision
	failure miniRef // where the last refutation ends
	seen    []cnf.Var
	core    []miniRef
	random  uint64
}

// miniRef is a clause's index, or 0 for none.
type miniRef uint32

type miniVar struct {
	outer         cnf.Var
	before, after cnf.Var // in the queue
	stamp, level  uint32
	reason        miniRef
	phase         cnf.Lit // the sign to decide
	seen          bool
}

type miniClause struct {
	start, end uint32 // in lits
	from, to   uint32 // in parents
	origin     ref    // noRef if learned
	traced     bool
}

type miniWatch struct {
	blocker cnf.Lit
	clause  miniRef
}

type verdict int

const (
	undecided verdict = iota
	satisfiable
	unsatisfiable
)

// emptyMini returns the run's solver, without clauses.
func (r *run) emptyMini() *mini {
	s := &r.mini
	for _, v := range s.vars {
		s.inner[v.outer] = 0
	}
	if len(s.inner) < len(r.flags) {
		s.inner = make([]cnf.Var, len(r.flags))
	}
	s.meter = &r.meter
	s.vars, s.clauses = append(s.vars[:0], miniVar{}), append(s.clauses[:0], miniClause{})
	s.values = append(s.values[:0], 0, 0)
	s.lits, s.parents, s.trail, s.levels = s.lits[:0], s.parents[:0], s.trail[:0], s.levels[:0]
	s.head, s.front, s.cursor, s.stamp, s.broken = 0, 0, 0, 0, 0
	return s
}

// enter returns the solver's name for a literal of the formula. Variables are
// decided in the order of their entry at first.
func (s *mini) enter(l cnf.Lit) cnf.Lit {
	if s.inner[l.Var()] == 0 {
		s.inner[l.Var()] = cnf.Var(len(s.vars))
		s.vars, s.values = append(s.vars, miniVar{outer: l.Var()}), append(s.values, 0, 0)
		for len(s.watches) < len(s.values) {
			s.watches = append(s.watches, nil)
		}
		for i := len(s.values) - 2; i < len(s.values); i++ {
			s.watches[i] = s.watches[i][:0]
		}
	}
	return s.inner[l.Var()].Pos() ^ l&1
}

func (s *mini) outer(l cnf.Lit) cnf.Lit { return s.vars[l.Var()].outer.Pos() ^ l&1 }

func (s *mini) litsOf(c miniRef) []cnf.Lit { return s.lits[s.clauses[c].start:s.clauses[c].end] }

// load adds a clause of the formula, but for one literal if it has that. All
// clauses come before the first search.
func (s *mini) load(origin ref, lits []cnf.Lit, except cnf.Lit) {
	s.tick(2 + len(lits))
	start := len(s.lits)
	for _, l := range lits {
		if l != except {
			s.lits = append(s.lits, s.enter(l))
		}
	}
	c := s.attach(miniClause{start: uint32(start), end: uint32(len(s.lits)), origin: origin})
	if first := s.lits[start]; len(s.lits) == start+1 {
		switch s.values[first] {
		case 0:
			s.set(first, c)
		case -1:
			s.broken = c
		}
	}
}

func (s *mini) attach(clause miniClause) miniRef {
	c := miniRef(len(s.clauses))
	s.clauses = append(s.clauses, clause)
	if lits := s.litsOf(c); len(lits) > 1 {
		s.watches[lits[0]] = append(s.watches[lits[0]], miniWatch{lits[1], c})
		s.watches[lits[1]] = append(s.watches[lits[1]], miniWatch{lits[0], c})
	}
	return c
}

func (s *mini) set(l cnf.Lit, reason miniRef) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.Var()]
	v.level, v.reason, v.phase = uint32(len(s.levels)), reason, l&1
	s.trail = append(s.trail, l)
}

func (s *mini) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	s.head = s.levels[level]
	for _, l := range s.trail[s.head:] {
		s.values[l], s.values[l.Not()] = 0, 0
		if s.vars[l.Var()].stamp > s.vars[s.cursor].stamp {
			s.cursor = l.Var()
		}
	}
	s.trail, s.levels = s.trail[:s.head], s.levels[:level]
}

// bump moves a variable to the queue's front. Variable 0 stands for both ends.
func (s *mini) bump(v cnf.Var) {
	x := &s.vars[v]
	if s.front != v {
		if x.stamp != 0 {
			s.vars[x.before].after, s.vars[x.after].before = x.after, x.before
		}
		x.after, s.vars[s.front].before, s.front = s.front, v, v
	}
	s.stamp++
	x.stamp = s.stamp
}

// scramble gives each variable a random phase.
func (s *mini) scramble() {
	s.tick(len(s.vars) / 4)
	for v := range s.vars {
		s.random = s.random*6364136223846793005 + 1442695040888963407
		s.vars[v].phase = cnf.Lit(s.random >> 63)
	}
}

// solve searches, until the run's ticks reach a limit, for a model in which
// the assumptions hold. They have different variables.
func (s *mini) solve(limit uint64, assumptions ...cnf.Lit) verdict {
	if s.front == 0 {
		for v := len(s.vars) - 1; v > 0; v-- {
			s.bump(cnf.Var(v))
		}
	}
	s.backtrack(0)
	for s.cursor = s.front; s.broken == 0; {
		if conflict := s.propagate(); conflict != 0 {
			if len(s.levels) == 0 {
				s.broken = conflict
			} else if s.learn(conflict); s.ticks >= limit {
				return undecided
			}
			continue
		}
		var next cnf.Lit
		if level := len(s.levels); level < len(assumptions) {
			next = assumptions[level]
		} else if next = s.decision(); next == cnf.False {
			return satisfiable
		}
		if s.values[next] < 0 {
			s.failure = s.vars[next.Var()].reason
			return unsatisfiable
		}
		if s.levels = append(s.levels, len(s.trail)); s.values[next] == 0 {
			s.set(next, 0)
		}
	}
	s.failure = s.broken
	return unsatisfiable
}

func (s *mini) decision() cnf.Lit {
	for ; s.cursor != 0; s.cursor = s.vars[s.cursor].after {
		if l := s.cursor.Pos(); s.values[l] == 0 {
			return l ^ s.vars[s.cursor].phase
		}
	}
	return cnf.False
}

func (s *mini) propagate() (conflict miniRef) {
	values, work := s.values, 0
	for ; s.head < len(s.trail) && conflict == 0; s.head++ {
		falsified := s.trail[s.head].Not()
		list := s.watches[falsified]
		kept := list[:0]
		work += 2 + len(list)/4
		for _, w := range list {
			if conflict == 0 && values[w.blocker] <= 0 {
				lits := s.litsOf(w.clause)
				w.blocker = lits[0] ^ lits[1] ^ falsified
				i := 2
				for i < len(lits) && values[lits[i]] < 0 {
					i++
				}
				work += 1 + i/8
				switch {
				case values[w.blocker] > 0:
				case i < len(lits):
					lits[0], lits[1], lits[i] = w.blocker, lits[i], falsified
					s.watches[lits[1]] = append(s.watches[lits[1]], w)
					continue
				case values[w.blocker] < 0:
					conflict = w.clause
				default:
					s.set(w.blocker, w.clause)
				}
			}
			kept = append(kept, w)
		}
		s.watches[falsified] = kept
	}
	s.tick(work)
	return conflict
}

// learn adds the first-UIP clause and asserts it. Literals that are false
// without a decision stay in it, so that its parents alone imply it.
func (s *mini) learn(conflict miniRef) {
	start, from := len(s.lits), len(s.parents)
	s.lits = append(s.lits, cnf.False)
	at, open := len(s.trail), 0
	for c := conflict; ; c = s.vars[s.trail[at].Var()].reason {
		s.parents = append(s.parents, c)
		s.tick(1 + len(s.litsOf(c)))
		for _, l := range s.litsOf(c) {
			if v := &s.vars[l.Var()]; !v.seen {
				v.seen, s.seen = true, append(s.seen, l.Var())
				if int(v.level) == len(s.levels) {
					open++
				} else {
					s.lits = append(s.lits, l)
				}
			}
		}
		for at--; !s.vars[s.trail[at].Var()].seen; {
			at--
		}
		if open--; open == 0 {
			break
		}
	}
	lits, level := s.lits[start:], uint32(0)
	lits[0] = s.trail[at].Not()
	for i := 1; i < len(lits); i++ {
		if own := s.vars[lits[i].Var()].level; own > level {
			level, lits[1], lits[i] = own, lits[i], lits[1]
		}
	}
	for _, v := range slices.Backward(s.seen) {
		s.vars[v].seen = false
		s.bump(v)
	}
	s.seen = s.seen[:0]
	s.backtrack(int(level))
	s.cursor = s.front
	s.set(lits[0], s.attach(miniClause{uint32(start), uint32(len(s.lits)), uint32(from), uint32(len(s.parents)), noRef, false}))
}

// trace returns the clauses, oldest first, that the last refutation needs and
// no earlier one did.
func (s *mini) trace() []miniRef {
	s.core = s.core[:0]
	need := func(c miniRef) {
		if c != 0 && !s.clauses[c].traced {
			s.clauses[c].traced, s.core = true, append(s.core, c)
		}
	}
	follow := func(c miniRef) {
		need(c)
		for _, l := range s.litsOf(c) {
			if v := &s.vars[l.Var()]; !v.seen {
				v.seen, s.seen = true, append(s.seen, l.Var())
			}
		}
	}
	follow(s.failure)
	for i := 0; i < len(s.seen); i++ {
		follow(s.vars[s.seen[i]].reason)
	}
	for _, v := range s.seen {
		s.vars[v].seen = false
	}
	for i := 0; i < len(s.core); i++ {
		c := s.clauses[s.core[i]]
		for _, parent := range s.parents[c.from:c.to] {
			need(parent)
		}
	}
	s.tick(len(s.seen) + 2*len(s.core))
	s.seen = s.seen[:0]
	slices.Sort(s.core)
	return s.core
}
