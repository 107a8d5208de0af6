// Package subsume is subsumption and self-subsuming resolution.
//
// A clause subsumes its supersets. If it would but for one literal's sign,
// resolution removes that literal from the larger clause (Eén and Biere,
// "Effective Preprocessing in SAT through Variable and Clause Elimination",
// 2005). The forward pass files each clause under one variable only (Zhang,
// "On Subsumption Removal and On-the-Fly CNF Simplification", 2005).
package subsume

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

const (
	subsumeSize        = 1000 // longer clauses go only if they are repeated
	subsumeOccurrences = 2000 // of a subsuming clause's rarest variable
	backwardLimit      = 200  // the same, for a resolvent
	subsumeWorth       = 100  // ticks that a subsumed or strengthened clause earns
)

// Subsumer removes and strengthens clauses. The zero value with a formula is ready.
type Subsumer struct {
	*store.Formula
	// The forward pass lists the clauses that may subsume others by their rarest variable.
	starts  []uint32 // by variable
	entries []entry

	candidates []store.Ref // the clauses that backward subsumption is reading
}

// choice is an entry before it is sorted.
type choice struct {
	clause         store.Ref
	rarest, second cnf.Var
}

// entry has enough of a clause to rule out most pairs unread.
type entry struct {
	clause    store.Ref
	second    cnf.Var // its next rarest variable
	signature uint32
}

// signature has a bit for each of a clause's variables, modulo 32.
func signature(lits []cnf.Lit) (set uint32) {
	for _, l := range lits {
		set |= 1 << (l.Var() % 32)
	}
	return set
}

// Technique is forward subsumption and strengthening.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "subsume", On: f.Opts.Subsume, Effort: f.Opts.SubsumeEffort, Ticks: &f.Stats.SubsumeTicks,
		FirstFloor: 120, LaterFloor: 40,
		Apply: apply,
	}
}

// apply makes one forward pass. What it strengthens is due for the next.
func apply(f *store.Formula) bool {
	s, before := Subsumer{Formula: f}, f.Stats.Subsumed+f.Stats.Strengthened
	s.Forward()
	return f.Stats.Subsumed+f.Stats.Strengthened > before
}

// Forward checks the pairs of clauses of which one is new. All the
// variables of the smaller one are then due. A pass that runs out of ticks
// leaves them due, and the next goes on from about the same clause.
func (s *Subsumer) Forward() { s.Scope(s.forwardPass) }

func (s *Subsumer) forwardPass() {
	due := s.TakeDue(store.DueSubsume)
	if due == nil {
		return
	}
	s.fileSubsumers(due)
	s.Limit = max(s.Limit, s.Spent+uint64(s.Words()))
	position, resume := 0, s.History.Subsumed
	s.History.Subsumed = 0
	for c := range s.Clauses {
		position++
		if position <= resume || s.Learned(c) || s.Size(c) > subsumeSize {
			continue
		}
		if !s.WithinBudget() {
			s.History.Subsumed = position - 1
			break
		}
		if countDue(s.Lits(c), due) >= 2 {
			for d := c; d != store.NoRef; {
				d = s.subsumeClause(d, due)
			}
			if s.Dead(c) {
				s.Reward(subsumeWorth)
			}
		}
	}
	if s.History.Subsumed > 0 {
		for v, is := range due {
			if is {
				s.Flags[v] |= store.DueSubsume
			}
		}
	}
	s.Propagate()
}

func countDue(lits []cnf.Lit, due []bool) int {
	n := 0
	for _, l := range lits {
		if due[l.Var()] {
			n++
		}
	}
	return n
}

func (s *Subsumer) fileSubsumers(due []bool) {
	s.starts = store.Temporary[uint32](s.Formula, len(s.Flags)+1)
	chosen := flat.Make[choice](0, s.Live)
	defer flat.Release(chosen)
	var hashed []flat.Keyed
	store.Own(s.Formula, &hashed)
	for c := range s.Clauses {
		lits := s.Lits(c)
		if countDue(lits, due) < len(lits) {
			continue
		}
		s.Tick(len(lits))
		rarest, second := s.RarestTwo(lits)
		if !s.Learned(c) && (len(lits) > subsumeSize || s.Occurrences(rarest) > crowded) {
			hashed = append(store.Grown(s.Formula, hashed, 1), flat.Key(hash(lits), c))
		}
		if len(lits) <= subsumeSize {
			chosen = append(chosen, choice{c, rarest, second})
		}
	}
	removed := s.removeRepeated(hashed)
	chosen = slices.DeleteFunc(chosen, func(c choice) bool {
		return s.Occurrences(c.rarest) > subsumeOccurrences || removed && s.Dead(c.clause)
	})
	for _, c := range chosen {
		s.starts[c.rarest]++
	}
	s.entries = store.Temporary[entry](s.Formula, s.Accumulate(s.starts))
	for _, c := range chosen {
		s.Tick(2)
		s.starts[c.rarest]--
		s.entries[s.starts[c.rarest]] = entry{c.clause, c.second, signature(s.Lits(c.clause))}
	}
}

// subsumeClause removes or strengthens a clause if a filed one allows it. It
// returns the strengthened clause, or noRef.
func (s *Subsumer) subsumeClause(c store.Ref, due []bool) store.Ref {
	lits := s.Lits(c)
	s.Mark(lits)
	d, clash := s.findSubsumer(c, due)
	s.Unmark(lits)
	switch {
	case d == store.NoRef:
		return store.NoRef
	case clash != cnf.False:
		stronger := s.strengthen(c, clash.Not())
		if s.Size(d) == len(lits) && !s.Learned(d) { // d is then a superset too
			s.Remove(d)
			s.Stats.Subsumed++
		}
		return stronger
	case s.Learned(d) && s.Size(d) == len(lits):
		s.Discard(d)
		return c
	case s.Learned(d):
		s.Promote(d)
	}
	s.Remove(c)
	s.Stats.Subsumed++
	return store.NoRef
}

// findSubsumer looks for a clause whose literals are all marked, but for one
// at most, the clash, whose negation is.
func (s *Subsumer) findSubsumer(c store.Ref, due []bool) (d store.Ref, clash cnf.Lit) {
	size, absent := s.Size(c), ^signature(s.Lits(c))
	for _, l := range s.Lits(c) {
		if !due[l.Var()] {
			continue
		}
		entries := s.entries[s.starts[l.Var()]:s.starts[l.Var()+1]]
		s.Tick(1 + len(entries)/8)
		for _, e := range entries {
			if e.signature&absent != 0 || !s.Marks[e.second.Pos()] && !s.Marks[e.second.Neg()] || e.clause == c {
				continue
			}
			s.Tick(1)
			if s.Dead(e.clause) || s.Size(e.clause) > size {
				continue
			}
			if clash, ok := s.withinMarks(e.clause); ok && (clash == cnf.False || s.Opts.Strengthen) {
				return e.clause, clash
			}
		}
	}
	return store.NoRef, cnf.False
}

func (s *Subsumer) withinMarks(d store.Ref) (clash cnf.Lit, ok bool) {
	for _, l := range s.Lits(d) {
		if s.Marks[l] {
			continue
		}
		if clash != cnf.False || !s.Marks[l.Not()] {
			return cnf.False, false
		}
		clash = l
	}
	return clash, true
}

// strengthen replaces a clause by one without a literal, and returns that.
func (s *Subsumer) strengthen(c store.Ref, drop cnf.Lit) store.Ref {
	s.Scratch = store.AppendExcept(s.Scratch[:0], s.Lits(c), drop)
	s.Stats.Strengthened++
	return s.Replace(c, s.Scratch)
}

// Backward removes or strengthens the clauses that d allows, and
// appends the strengthened ones to queue. No learned clause may be left.
func (s *Subsumer) Backward(d store.Ref, queue []store.Ref) []store.Ref {
	lits := s.Lits(d)
	rarest, _ := s.RarestTwo(lits)
	if s.Occurrences(rarest) > backwardLimit {
		return queue
	}
	s.Mark(lits)
	for _, l := range [2]cnf.Lit{rarest.Pos(), rarest.Neg()} {
		s.candidates = append(s.candidates[:0], s.ClausesOf(l)...)
		for _, c := range s.candidates {
			s.Tick(1)
			if c == d || s.Size(c) < len(lits) || s.Size(c) > subsumeSize {
				continue
			}
			switch clash, ok := s.coversMarks(c, len(lits)); {
			case !ok:
			case clash == cnf.False:
				s.Remove(c)
				s.Stats.Subsumed++
			case s.Opts.Strengthen:
				queue = append(queue, s.strengthen(c, clash))
			}
		}
	}
	s.Unmark(lits)
	return queue
}

// coversMarks reports whether a clause has all the marked literals, but for
// one at most whose negation, the clash, it has.
func (s *Subsumer) coversMarks(c store.Ref, marked int) (clash cnf.Lit, ok bool) {
	lits := s.Lits(c)
	s.Tick(len(lits) / 8)
	spare := len(lits) - marked
	for _, l := range lits {
		switch {
		case s.Marks[l]:
		case s.Marks[l.Not()] && clash == cnf.False:
			clash = l
		case spare == 0:
			return cnf.False, false
		default:
			spare--
		}
	}
	return clash, true
}
