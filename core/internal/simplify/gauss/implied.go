package gauss

import (
	"container/heap"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The system implies a unit or an equivalence if it holds in all solutions. A
// variable's signature is its value in 64 of them, so equal signatures point out the
// equivalences in one pass, peeled variables included. Those are the outputs of a
// parity miter that lies inside a larger formula. A candidate is then eliminated
// exactly, which gives the constraints of which it is the sum.

// summandTicks is about what the proof of a sum takes for each constraint.
const summandTicks = 1000

// signatures has the free variables random, but for 0 in the lowest bit. They are
// relative to that solution, so the other bits are the same for opposite variables.
func (s *system) signatures() []uint64 {
	signatures := store.Temporary[uint64](s.Formula, len(s.pivotOf))
	for _, v := range s.vars {
		x := uint64(v) * 0x9e3779b97f4a7c15
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		signatures[v] = (x ^ x>>31) << 1
	}
	s.Tick(len(s.vars) / 2)
	for _, m := range s.matrices {
		for row := range m.pivotRows {
			pivot := m.columns[row.Next(1)-1]
			value := signatures[pivot] ^ row[0]&1
			for v := range m.varsOf(row) {
				s.Tick(1)
				value ^= signatures[v]
			}
			signatures[pivot] = value
		}
	}
	for _, pivot := range slices.Backward(s.pivots) {
		p, value := s.parity(pivot.constraint), signatures[pivot.v]
		s.Tick(len(p.vars))
		for _, v := range p.vars {
			value ^= signatures[v]
		}
		if p.odd {
			value ^= 1
		}
		signatures[pivot.v] = value
	}
	return signatures
}

// concludeImplied fixes the units, and then equates what they leave.
func (s *system) concludeImplied() {
	signatures := s.signatures()
	candidates := s.candidates(signatures)
	if s.Proof.Wanted() {
		s.ForProof(func() { s.weigh(candidates) })
	}
	// This literal of a variable is false in the solution of the lowest bit.
	lit := func(v cnf.Var) cnf.Lit { return v.Pos() ^ cnf.Lit(signatures[v]&1) }
	for vars := range candidates {
		if len(vars) == 1 || !s.equateIfTied(lit(vars[0]), lit(vars[1])) {
			s.conclude(vars)
		}
	}
}

// candidates yields the active variables that seem to be fixed, and then the pairs that seem
// to be equivalent, each in the same buffer.
func (s *system) candidates(signatures []uint64) iter.Seq[[]cnf.Var] {
	var open []cnf.Var
	for v := range cnf.Var(len(signatures)) {
		if len(s.holding(v)) > 0 && !s.isClosed(s.holding(v)[0]) {
			open = append(open, v)
		}
	}
	s.Tick(len(signatures) / 8)
	return func(yield func([]cnf.Var) bool) {
		buffer := make([]cnf.Var, 0, 2)
		for _, v := range open {
			if signatures[v] <= 1 && s.Active(v) && !yield(append(buffer, v)) {
				return
			}
		}
		first := make(map[uint64]cnf.Var, len(open))
		for _, v := range open {
			s.Tick(2)
			if !s.Active(v) || signatures[v] <= 1 {
				continue
			}
			twin, ok := first[signatures[v]>>1]
			if !ok {
				first[signatures[v]>>1] = v
			} else if (s.Flags[v]&s.Flags[twin]&store.Frozen == 0 || s.unrelated(v, twin)) && !yield(append(buffer, twin, v)) {
				return
			}
		}
	}
}

// unrelated reports whether no binary clause ties two variables. Frozen ones keep
// their equivalence in that form, and it need not be proved in every run.
func (s *system) unrelated(a, b cnf.Var) bool {
	return s.LacksBinary(a.Pos(), b.Pos()) && s.LacksBinary(a.Pos(), b.Neg())
}

// conclude derives the sum of one or two variables, if the system has it and the
// budget allows. A proof pays for itself, as far as a budget can be earned.
func (s *system) conclude(vars []cnf.Var) {
	s.earn(summandTicks)
	if !s.WithinBudget() {
		return
	}
	summands := s.summandsOf(vars)
	if s.unpaid > 0 && len(summands) > s.unpaid/2 && !s.isFree(summands) {
		return // It would hardly be paid for either.
	}
	cost := summandTicks * uint64(len(summands))
	s.earn(2 * cost)
	if len(summands) == 0 || s.Spent+cost > s.Limit {
		return
	}
	total, ok := s.derive(summands, vars)
	if !ok {
		return
	}
	s.Stats.Linear++
	l := total.vars[0].Neg()
	if total.odd {
		l = l.Not()
	}
	if len(total.vars) == 2 {
		s.Equate(l, total.vars[1].Neg())
		return
	}
	s.Fix(l)
	s.Propagate()
}

// equateIfTied takes an equivalence that two binary clauses state, and so needs no proof.
// A miter's fixed output leaves one.
func (s *system) equateIfTied(a, b cnf.Lit) bool {
	if !s.HasBinary(a.Not(), b) || !s.HasBinary(a, b.Not()) {
		return false
	}
	s.Stats.Linear++
	s.Equate(a, b)
	return true
}

// earn stops at a sum that does not follow the formula's size, which bounds a run's proofs.
func (s *system) earn(ticks uint64) {
	ticks = min(ticks, 2*linearTicks-s.earned)
	s.earned += ticks
	s.Reward(ticks)
}

// earliest is a heap of places in pivots.
type earliest []uint32

func (h earliest) Len() int           { return len(h) }
func (h earliest) Less(i, j int) bool { return h[i] < h[j] }
func (h earliest) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *earliest) Push(x any)        { *h = append(*h, x.(uint32)) }

func (h *earliest) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// summandsOf returns the constraints whose variables sum to some given ones, or none.
func (s *system) summandsOf(vars []cnf.Var) (summands []uint32) {
	var pending earliest
	var toggled []cnf.Var
	toggle := func(v cnf.Var) {
		s.Tick(2)
		s.toggle(v)
		toggled = append(toggled, v)
		if s.pivotOf[v] != 0 && s.Marks[v.Pos()] {
			heap.Push(&pending, s.pivotOf[v])
		}
	}
	for _, v := range vars {
		toggle(v)
	}
	for len(pending) > 0 {
		if p := s.pivots[heap.Pop(&pending).(uint32)-1]; s.Marks[p.v.Pos()] {
			summands = append(summands, p.constraint)
			for _, v := range s.parity(p.constraint).vars {
				toggle(v)
			}
		}
	}
	// A reduced row has no pivot but its own, so each is added at most once.
	for _, v := range toggled {
		at := s.places[v]
		if !s.Marks[v.Pos()] || at.bit == 0 || s.matrices[at.matrix].rowOf[at.bit] < 0 {
			continue
		}
		m := s.matrices[at.matrix]
		row := m.Row(int(m.rowOf[at.bit]))
		summands = s.appendMembers(summands, m, row)
		for u := range m.varsOf(row) {
			toggle(u)
		}
	}
	if len(s.takeToggled(toggled)) > 0 {
		return nil
	}
	return s.cancelPairs(summands)
}

// cancelPairs keeps the constraints that are listed an odd number of times.
func (s *system) cancelPairs(list []uint32) []uint32 {
	s.Tick(2 * len(list))
	odd := make(map[uint32]bool, len(list))
	for _, c := range list {
		odd[c] = !odd[c]
	}
	return slices.DeleteFunc(list, func(c uint32) bool {
		keep := odd[c]
		delete(odd, c)
		return !keep
	})
}
