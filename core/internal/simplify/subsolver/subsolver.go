// Package subsolver is the embedded solver of sweeping and of the search for definitions.
package subsolver

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Solver is a CDCL solver for a few of the formula's clauses, made to be filled
// and emptied often. It never restarts or forgets, and it knows from which
// clauses it learned each one. Its variables have numbers of their own, from 1.
type Solver struct {
	f       *store.Formula
	inner   []cnf.Var // by the formula's variable: its number here, or 0
	vars    []variable
	values  []int8
	watches [][]watch
	clauses []clause // from 1
	lits    []cnf.Lit
	parents []Ref

	trail    []cnf.Lit
	head     int
	levels   []int
	front    cnf.Var // of the move-to-front queue of decisions
	cursor   cnf.Var // no variable before it in the queue is open
	stamp    uint32
	conflict Ref // a clause that is false without any decision
	failure  Ref // where the last refutation ends
	seen     []cnf.Var
	core     []Ref
	random   uint64
}

// Ref is a clause's index, or 0 for none.
type Ref uint32

type variable struct {
	outer         cnf.Var
	before, after cnf.Var // in the queue
	stamp, level  uint32
	reason        Ref
	phase         cnf.Lit // the sign to decide
	seen          bool
}

type clause struct {
	start, end uint32    // in lits
	from, to   uint32    // in parents
	origin     store.Ref // noRef if learned
	traced     bool
}

type watch struct {
	blocker cnf.Lit
	clause  Ref
}

// Verdict is how a search ended.
type Verdict int

// A search is undecided when it runs out of ticks.
const (
	Undecided Verdict = iota
	Satisfiable
	Unsatisfiable
)

// New returns a solver that charges its work to a formula. Reset readies it.
func New(f *store.Formula) *Solver { return &Solver{f: f} }

// Reset drops all clauses and variables.
func (s *Solver) Reset() {
	for _, v := range s.vars {
		s.inner[v.outer] = 0
	}
	if len(s.inner) < len(s.f.Flags) {
		s.inner = make([]cnf.Var, len(s.f.Flags))
	}
	s.vars, s.clauses = append(s.vars[:0], variable{}), append(s.clauses[:0], clause{})
	s.values = append(s.values[:0], 0, 0)
	s.lits, s.parents, s.trail, s.levels = s.lits[:0], s.parents[:0], s.trail[:0], s.levels[:0]
	s.head, s.front, s.cursor, s.stamp, s.conflict = 0, 0, 0, 0, 0
}

// Vars returns the highest variable.
func (s *Solver) Vars() int { return len(s.vars) - 1 }

// Clauses counts the clauses, learned ones included.
func (s *Solver) Clauses() int { return len(s.clauses) - 1 }

// Inner returns the solver's name for a variable of the formula, or 0.
func (s *Solver) Inner(v cnf.Var) cnf.Var { return s.inner[v] }

// Origin returns the formula's clause that was loaded as c, or NoRef if c was learned.
func (s *Solver) Origin(c Ref) store.Ref { return s.clauses[c].origin }

// Inconsistent reports whether the clauses were refuted without any assumption.
func (s *Solver) Inconsistent() bool { return s.conflict != 0 }

// Model returns the true literals of the model just found.
func (s *Solver) Model() []cnf.Lit { return s.trail }

// Value returns 1 for a literal that is true in that model, and -1 for a false one.
func (s *Solver) Value(l cnf.Lit) int8 { return s.values[l] }

// Critical reports whether flipping one variable spoils that model.
func (s *Solver) Critical(v cnf.Var) bool {
	return s.vars[v].reason != 0 || s.holdsAlone(store.WithValue(v.Pos(), s.values[v.Pos()]))
}

// Enter returns the solver's name for a literal of the formula. Variables are
// decided in the order of their entry at first.
func (s *Solver) Enter(l cnf.Lit) cnf.Lit {
	if s.inner[l.Var()] == 0 {
		s.inner[l.Var()] = cnf.Var(len(s.vars))
		s.vars, s.values = append(s.vars, variable{outer: l.Var()}), append(s.values, 0, 0)
		for len(s.watches) < len(s.values) {
			s.watches = append(s.watches, nil)
		}
		for i := len(s.values) - 2; i < len(s.values); i++ {
			s.watches[i] = s.watches[i][:0]
		}
	}
	return s.inner[l.Var()].Pos() ^ l&1
}

// Outer returns the formula's name for a literal of the solver.
func (s *Solver) Outer(l cnf.Lit) cnf.Lit { return s.vars[l.Var()].outer.Pos() ^ l&1 }

// LitsOf returns a clause in the solver's names.
func (s *Solver) LitsOf(c Ref) []cnf.Lit { return s.lits[s.clauses[c].start:s.clauses[c].end] }

// Load adds a clause of the formula, but for one literal if it has that. All
// clauses come before the first search.
func (s *Solver) Load(origin store.Ref, lits []cnf.Lit, except cnf.Lit) {
	s.f.Tick(2 + len(lits))
	start := len(s.lits)
	for _, l := range lits {
		if l != except {
			s.lits = append(s.lits, s.Enter(l))
		}
	}
	c := s.attach(clause{start: uint32(start), end: uint32(len(s.lits)), origin: origin})
	if first := s.lits[start]; len(s.lits) == start+1 {
		switch s.values[first] {
		case 0:
			s.set(first, c)
		case -1:
			s.conflict = c
		}
	}
}

func (s *Solver) attach(clause clause) Ref {
	c := Ref(len(s.clauses))
	s.clauses = append(s.clauses, clause)
	if lits := s.LitsOf(c); len(lits) > 1 {
		s.watches[lits[0]] = append(s.watches[lits[0]], watch{lits[1], c})
		s.watches[lits[1]] = append(s.watches[lits[1]], watch{lits[0], c})
	}
	return c
}

func (s *Solver) set(l cnf.Lit, reason Ref) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.Var()]
	v.level, v.reason, v.phase = uint32(len(s.levels)), reason, l&1
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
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
func (s *Solver) bump(v cnf.Var) {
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

// RandomizePhases gives each variable a random phase.
func (s *Solver) RandomizePhases() {
	s.f.Tick(len(s.vars) / 4)
	for v := range s.vars {
		s.random = s.random*6364136223846793005 + 1442695040888963407
		s.vars[v].phase = cnf.Lit(s.random >> 63)
	}
}

// Solve searches, until the run's ticks reach a limit, for a model in which
// the assumptions hold. They have different variables.
func (s *Solver) Solve(limit uint64, assumptions ...cnf.Lit) Verdict {
	if s.front == 0 {
		for v := len(s.vars) - 1; v > 0; v-- {
			s.bump(cnf.Var(v))
		}
	}
	s.backtrack(0)
	s.cursor = s.front
	for s.conflict == 0 {
		if conflict := s.propagate(); conflict != 0 {
			if len(s.levels) == 0 {
				s.conflict = conflict
				break
			}
			s.learn(conflict)
			if s.f.Spent >= limit {
				return Undecided
			}
			continue
		}
		var next cnf.Lit
		if level := len(s.levels); level < len(assumptions) {
			next = assumptions[level]
		} else {
			next = s.decision()
		}
		if next == cnf.False {
			return Satisfiable
		}
		if s.values[next] < 0 {
			s.failure = s.vars[next.Var()].reason
			return Unsatisfiable
		}
		s.levels = append(s.levels, len(s.trail))
		if s.values[next] == 0 {
			s.set(next, 0)
		}
	}
	s.failure = s.conflict
	return Unsatisfiable
}

func (s *Solver) decision() cnf.Lit {
	for ; s.cursor != 0; s.cursor = s.vars[s.cursor].after {
		if l := s.cursor.Pos(); s.values[l] == 0 {
			return l ^ s.vars[s.cursor].phase
		}
	}
	return cnf.False
}

func (s *Solver) propagate() (conflict Ref) {
	values, work := s.values, 0
	for ; s.head < len(s.trail) && conflict == 0; s.head++ {
		falsified := s.trail[s.head].Not()
		list := s.watches[falsified]
		kept := list[:0]
		work += 2 + len(list)/4
		for _, w := range list {
			if conflict == 0 && values[w.blocker] <= 0 {
				lits := s.LitsOf(w.clause)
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
	s.f.Tick(work)
	return conflict
}

// learn adds the first-UIP clause and asserts it. Literals that are false
// without a decision stay in it, so that its parents alone imply it.
func (s *Solver) learn(conflict Ref) {
	start, from := len(s.lits), len(s.parents)
	s.lits = append(s.lits, cnf.False)
	at, open := len(s.trail), 0
	for c := conflict; ; c = s.vars[s.trail[at].Var()].reason {
		s.parents = append(s.parents, c)
		s.f.Tick(1 + len(s.LitsOf(c)))
		for _, l := range s.LitsOf(c) {
			if v := &s.vars[l.Var()]; !v.seen {
				v.seen, s.seen = true, append(s.seen, l.Var())
				if int(v.level) == len(s.levels) {
					open++
				} else {
					s.lits = append(s.lits, l)
				}
			}
		}
		at--
		for !s.vars[s.trail[at].Var()].seen {
			at--
		}
		open--
		if open == 0 {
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
	s.set(lits[0], s.attach(clause{uint32(start), uint32(len(s.lits)), uint32(from), uint32(len(s.parents)), store.NoRef, false}))
}

// Trace returns the clauses, oldest first, that the last refutation needs and
// no earlier one did.
func (s *Solver) Trace() []Ref {
	s.core = s.core[:0]
	need := func(c Ref) {
		if c != 0 && !s.clauses[c].traced {
			s.clauses[c].traced, s.core = true, append(s.core, c)
		}
	}
	follow := func(c Ref) {
		need(c)
		for _, l := range s.LitsOf(c) {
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
	s.f.Tick(len(s.seen) + 2*len(s.core))
	s.seen = s.seen[:0]
	slices.Sort(s.core)
	return s.core
}

// holdsAlone reports whether a literal is the only true one in some clause. In
// a model it is then watched there.
func (s *Solver) holdsAlone(l cnf.Lit) bool {
watches:
	for _, w := range s.watches[l] {
		if s.values[w.blocker] > 0 && w.blocker != l {
			continue
		}
		s.f.Tick(1)
		for _, other := range s.LitsOf(w.clause) {
			if other != l && s.values[other] > 0 {
				continue watches
			}
		}
		return true
	}
	return false
}
