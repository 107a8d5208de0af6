package fraig

// This file has the solver's conflict analysis, and the order in which it justifies gates.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// explain returns the literals of a reason but that of one variable. They are good until the next call.
func (s *solver) explain(v cnf.Var, why reason) []cnf.Lit {
	lits := s.explained[:0]
	switch why.kind {
	case byLiterals:
		lits = append(lits, why.a, why.b)
	case byWholeGate:
		g := &s.Gates[why.a]
		if g.Out.Var() != v {
			lits = append(lits, s.falseLit(g.Out.Var()))
		}
		for _, l := range s.InputsOf(g) {
			if l.Var() != v {
				lits = append(lits, s.falseLit(l.Var()))
			}
		}
	case byLearned:
		for _, l := range s.learned.At(cnf.Cursor(why.a)) {
			if l.Var() != v {
				lits = append(lits, l)
			}
		}
	}
	s.work += 1 + len(lits)/2
	s.explained = lits
	return lits
}

// learn adds the first-UIP clause of the conflict, and asserts it. Every circuit has a
// consistent assignment, so a conflict always depends on a decision.
func (s *solver) learn() {
	s.clause = append(s.clause[:0], cnf.False)
	at, open := len(s.trail), 0
	for lits := s.conflict; ; lits = s.explain(s.trail[at].Var(), s.vars[s.trail[at].Var()].reason) {
		for _, l := range lits {
			if v := &s.vars[l.Var()]; !v.seen && v.level > 0 {
				v.seen, s.seen = true, append(s.seen, l.Var())
				if int(v.level) == len(s.levels) {
					open++
				} else {
					s.clause = append(s.clause, l)
				}
			}
		}
		at--
		for !s.vars[s.trail[at].Var()].seen {
			at--
		}
		if open--; open == 0 {
			break
		}
	}
	s.clause[0] = s.trail[at].Not()
	lits := s.clause[:1+len(slices.DeleteFunc(s.clause[1:], s.isRedundant))]
	s.work += 2 * len(s.seen)
	for _, v := range s.seen {
		s.vars[v].seen = false
		s.frontier.bump(v)
	}
	s.frontier.decay()
	s.seen, s.conflict = s.seen[:0], s.conflict[:0]
	s.assert(lits)
}

// isRedundant reports whether the clause's other literals imply that one is false.
func (s *solver) isRedundant(l cnf.Lit) bool {
	why := s.vars[l.Var()].reason
	return why != reason{} && !slices.ContainsFunc(s.explain(l.Var(), why), func(other cnf.Lit) bool {
		v := &s.vars[other.Var()]
		return !v.seen && v.level > 0
	})
}

// assert stores a learned clause, and sets its first literal on the highest level of the others. A long jump would
// undo the justification of many gates that the conflict has nothing to do with, so the first conflict after a decision
// undoes only that. The clause may then fail to propagate later, but it is still seen when it becomes false.
func (s *solver) assert(lits []cnf.Lit) {
	const longestJump = 2
	level := uint32(0)
	for i := 1; i < len(lits); i++ {
		if own := s.vars[lits[i].Var()].level; own > level {
			level, lits[1], lits[i] = own, lits[i], lits[1]
		}
	}
	at := s.attach(lits)
	s.fresh = append(s.fresh, at)
	if !s.jumps && len(lits) > 1 && len(s.levels)-int(level) > longestJump {
		level = uint32(len(s.levels) - 1)
	}
	s.backtrack(int(level))
	s.set(lits[0], reason{kind: byLearned, a: cnf.Lit(at)})
	s.jumps = true
}

// attach stores a clause, and watches its first two literals.
func (s *solver) attach(lits []cnf.Lit) cnf.Cursor {
	at := s.learned.End()
	s.learned.Add(lits...)
	if len(lits) > 1 {
		s.watches[lits[0]] = append(s.watches[lits[0]], watch{lits[1], uint32(at)})
		s.watches[lits[1]] = append(s.watches[lits[1]], watch{lits[0], uint32(at)})
	}
	return at
}

// frontier is a heap of gates. The most active comes first, and else the one that is nearest to the
// question, since that entered the cone first.
type frontier struct {
	heap       []cnf.Var
	places     []uint32 // by variable: 1 + its place in the heap, or 0
	activities []float32
	increment  float32
}

func (h *frontier) clear() {
	h.heap, h.places, h.activities, h.increment = h.heap[:0], h.places[:0], h.activities[:0], 1
}

func (h *frontier) addVar() { h.places, h.activities = append(h.places, 0), append(h.activities, 0) }

func (h *frontier) empty() bool                { return len(h.heap) == 0 }
func (h *frontier) first() cnf.Var             { return h.heap[0] }
func (h *frontier) activity(v cnf.Var) float32 { return h.activities[v] }

func (h *frontier) before(a, b cnf.Var) bool {
	return h.activities[a] > h.activities[b] || h.activities[a] == h.activities[b] && a < b
}

func (h *frontier) put(v cnf.Var, at int) { h.heap[at], h.places[v] = v, uint32(1+at) }

func (h *frontier) push(v cnf.Var) {
	if h.places[v] == 0 {
		h.heap = append(h.heap, v)
		h.raise(v, len(h.heap)-1)
	}
}

func (h *frontier) raise(v cnf.Var, at int) {
	for ; at > 0 && h.before(v, h.heap[(at-1)/2]); at = (at - 1) / 2 {
		h.put(h.heap[(at-1)/2], at)
	}
	h.put(v, at)
}

func (h *frontier) pop() {
	size := len(h.heap) - 1
	last, at := h.heap[size], 0
	h.places[h.heap[0]], h.heap = 0, h.heap[:size]
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && h.before(h.heap[child+1], h.heap[child]) {
			child++
		}
		if !h.before(h.heap[child], last) {
			break
		}
		h.put(h.heap[child], at)
		at = child
	}
	if size > 0 {
		h.put(last, at)
	}
}

func (h *frontier) bump(v cnf.Var) {
	if h.activities[v] += h.increment; h.places[v] != 0 {
		h.raise(v, int(h.places[v]-1))
	}
}

func (h *frontier) decay() {
	const growth, ceiling = 1.06, 1 << 100
	if h.increment *= growth; h.increment > ceiling {
		h.increment /= ceiling
		for v := range h.activities {
			h.activities[v] /= ceiling
		}
	}
}
