package gauss

// The proof of a sum is rehearsed before it is written: the rehearsal counts its steps, and
// is what the budget is charged for, with a proof or without.
//
// If a component's sums have each constraint a few times at most, their proofs are about as long as
// the component times its logarithm, and they are written at once. Sums that go over the same
// constraints again and again, as those of a CRC circuit do, can take far more than the search's
// proof. Each of those waits until the search has paid for it.

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

const (
	// shortSum is the most constraints of a sum whose proof is too short to be worth weighing.
	shortSum = 8
	// The long sums of a component are free if they have at most freeRepeats summands for
	// each of its constraints, and freeSummands more.
	freeRepeats, freeSummands = 3, 1000
)

// weigh takes the long sums from the spare summands of their components. Finding a sum costs far
// less than proving it, so one budget reaches further than all that the proofs can earn.
func (s *system) weigh(candidates iter.Seq[[]cnf.Var]) {
	limit := s.Spent + s.Granted
	for vars := range candidates {
		if s.Spent > limit {
			return
		}
		if k := s.componentWith(s.holding(vars[0])[0]); k.spare >= 0 {
			if n := len(s.summandsOf(vars)); n > shortSum {
				k.spare -= n
			}
		}
	}
}

// isFree reports whether the proof of a sum need not wait for the search.
func (s *system) isFree(summands []uint32) bool {
	return len(summands) <= shortSum || s.componentWith(summands[0]).spare >= 0
}

// refute ends the run, given constraints whose sum is 0 = 1, unless the proof would be too large.
func (s *system) refute(summands []uint32) {
	if s.Proof.Wanted() && !s.MayRefute(s.prove(summands, rehearsing)) {
		return
	}
	s.Stats.Linear++
	if s.Proof.Wanted() {
		s.prove(summands, refuting)
	}
	s.Refute()
}

// derive returns the sum of some constraints, which has just the given variables. Its
// clauses are then lemmas. It reports false if the proof is not worth writing yet.
func (s *system) derive(summands []uint32, vars []cnf.Var) (total parity, ok bool) {
	steps := s.prove(summands, rehearsing)
	if !s.isFree(summands) && !s.PayForSteps(steps) {
		s.unpaid = len(summands)
		return total, false
	}
	if s.Proof.Wanted() {
		s.ForProof(func() { s.prove(summands, deriving) })
	}
	total.vars = vars
	for _, c := range summands {
		total.odd = total.odd != s.constraints[c].odd
		s.constraints[c].unwritten = false
	}
	return total, true
}

// prove goes through the proof of a sum that has two variables at most, and returns its steps.
func (s *system) prove(summands []uint32, purpose purpose) uint64 {
	sum := &sumProof{Formula: s.Formula, purpose: purpose}
	leafOf := map[cnf.Var]int{}
	for _, c := range summands {
		for _, v := range s.parity(c).vars {
			s.Tick(2)
			if _, ok := leafOf[v]; !ok {
				leafOf[v] = len(sum.leaves)
				sum.leaves = append(sum.leaves, v)
			}
		}
	}
	sum.begin()
	var places []int
	for _, c := range summands {
		p := s.parity(c)
		if s.constraints[c].unwritten {
			sum.keep(p)
		}
		places = places[:0]
		for _, v := range p.vars {
			places = append(places, leafOf[v])
		}
		sum.add(p, places)
	}
	sum.end()
	return sum.steps
}
