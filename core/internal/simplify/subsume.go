package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// A clause subsumes its supersets. If it would but for one literal's sign,
// resolution removes that literal from the larger clause (Eén and Biere,
// "Effective Preprocessing in SAT through Variable and Clause Elimination",
// 2005). The forward pass files each clause under one variable only (Zhang,
// "On Subsumption Removal and On-the-Fly CNF Simplification", 2005).

const (
	subsumeSize        = 1000 // longer clauses are left alone
	subsumeOccurrences = 2000 // of a subsuming clause's rarest variable
	backwardLimit      = 200  // the same, for a resolvent
	subsumeWorth       = 100  // ticks that a subsumed or strengthened clause earns
)

// subsumers files the clauses that may subsume others by their rarest variable.
type subsumers struct {
	starts  []uint32 // by variable
	entries []subsumer
}

// choice is an entry before it is sorted.
type choice struct {
	clause         ref
	rarest, second cnf.Var
}

// subsumer has enough of a clause to rule out most pairs unread.
type subsumer struct {
	clause    ref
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

// subsume makes one forward pass. What it strengthens is due for the next.
func (r *run) subsume() bool {
	before := r.stats.Subsumed + r.stats.Strengthened
	r.subsumeForward()
	return r.stats.Subsumed+r.stats.Strengthened > before
}

// subsumeForward checks the pairs of clauses of which one is new. All the
// variables of the smaller one are then due. A pass that runs out of ticks
// leaves them due, and the next goes on from about the same clause.
func (r *run) subsumeForward() {
	due := r.takeDue(dueSubsume)
	if due == nil {
		return
	}
	r.fileSubsumers(due)
	defer release(&r.subsumers.entries)
	r.limit = max(r.limit, r.ticks+uint64(len(r.words)))
	position, resume := 0, r.memory.subsumed
	r.memory.subsumed = 0
	for c := range r.clauses {
		if position++; position <= resume || r.learned(c) || r.size(c) > subsumeSize {
			continue
		}
		if !r.solvent() {
			r.memory.subsumed = position - 1
			break
		}
		if countDue(r.lits(c), due) >= 2 {
			for d := c; d != noRef; {
				d = r.subsumeClause(d, due)
			}
			if r.dead(c) {
				r.earn(subsumeWorth)
			}
		}
	}
	if r.memory.subsumed > 0 {
		for v, is := range due {
			if is {
				r.flags[v] |= dueSubsume
			}
		}
	}
	r.propagate()
}

// takeDue clears a flag, and returns by variable who had it: nil for nobody.
func (f *formula) takeDue(flag varFlags) []bool {
	var due []bool
	for v, flags := range f.flags {
		if v%8 == 0 {
			f.tick(1)
		}
		if flags&flag != 0 {
			if due == nil {
				due = make([]bool, len(f.flags))
			}
			due[v] = true
			f.flags[v] &^= flag
		}
	}
	return due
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

func (r *run) fileSubsumers(due []bool) {
	s := &r.subsumers
	s.starts = zeroed(s.starts, len(r.flags)+1)
	chosen := array[choice](0, r.live)
	defer release(&chosen)
	for c := range r.clauses {
		lits := r.lits(c)
		if len(lits) > subsumeSize || countDue(lits, due) < len(lits) {
			continue
		}
		r.tick(len(lits))
		if rarest, second := r.rarestTwo(lits); r.occurrences(rarest) <= subsumeOccurrences {
			s.starts[rarest]++
			chosen = append(chosen, choice{c, rarest, second})
		}
	}
	s.entries = zeroed(s.entries, r.accumulate(s.starts))
	for _, c := range chosen {
		r.tick(2)
		s.starts[c.rarest]--
		s.entries[s.starts[c.rarest]] = subsumer{c.clause, c.second, signature(r.lits(c.clause))}
	}
}

// rarestTwo returns the two variables of a clause that occur least.
func (f *formula) rarestTwo(lits []cnf.Lit) (first, second cnf.Var) {
	least, next := len(f.words), len(f.words)
	for _, l := range lits {
		switch n := f.occurrences(l.Var()); {
		case n < least:
			first, second, least, next = l.Var(), first, n, least
		case n < next:
			second, next = l.Var(), n
		}
	}
	return first, second
}

// subsumeClause removes or strengthens a clause if a filed one allows it. It
// returns the strengthened clause, or noRef.
func (r *run) subsumeClause(c ref, due []bool) ref {
	lits := r.lits(c)
	r.mark(lits)
	d, clash := r.findSubsumer(c, due)
	r.unmark(lits)
	switch {
	case d == noRef:
		return noRef
	case clash != cnf.False:
		stronger := r.strengthen(c, clash.Not())
		if r.size(d) == len(lits) && !r.learned(d) { // d is then a superset too
			r.remove(d)
			r.stats.Subsumed++
		}
		return stronger
	case r.learned(d) && r.size(d) == len(lits):
		r.discard(d)
		return c
	case r.learned(d):
		r.proof.add(r.lits(d))
		r.words[d] &^= learnedFlag
	}
	r.remove(c)
	r.stats.Subsumed++
	return noRef
}

// findSubsumer looks for a clause whose literals are all marked, but for one
// at most, the clash, whose negation is.
func (r *run) findSubsumer(c ref, due []bool) (d ref, clash cnf.Lit) {
	s, size, absent := &r.subsumers, r.size(c), ^signature(r.lits(c))
	for _, l := range r.lits(c) {
		if !due[l.Var()] {
			continue
		}
		entries := s.entries[s.starts[l.Var()]:s.starts[l.Var()+1]]
		r.tick(1 + len(entries)/8)
		for _, e := range entries {
			if e.signature&absent != 0 || !r.marks[e.second.Pos()] && !r.marks[e.second.Neg()] || e.clause == c {
				continue
			}
			r.tick(1)
			if r.dead(e.clause) || r.size(e.clause) > size {
				continue
			}
			if clash, ok := r.withinMarks(e.clause); ok && (clash == cnf.False || r.opts.Strengthen) {
				return e.clause, clash
			}
		}
	}
	return noRef, cnf.False
}

func (f *formula) withinMarks(d ref) (clash cnf.Lit, ok bool) {
	for _, l := range f.lits(d) {
		if f.marks[l] {
			continue
		}
		if clash != cnf.False || !f.marks[l.Not()] {
			return cnf.False, false
		}
		clash = l
	}
	return clash, true
}

// strengthen replaces a clause by one without a literal, and returns that.
func (r *run) strengthen(c ref, drop cnf.Lit) ref {
	r.scratch = appendExcept(r.scratch[:0], r.lits(c), drop)
	r.stats.Strengthened++
	return r.replace(c, r.scratch)
}

func appendExcept(dst, lits []cnf.Lit, drop cnf.Lit) []cnf.Lit {
	for _, l := range lits {
		if l != drop {
			dst = append(dst, l)
		}
	}
	return dst
}

// subsumeBackward removes or strengthens the clauses that d allows, and
// appends the strengthened ones to queue. No learned clause may be left.
func (r *run) subsumeBackward(d ref, queue []ref) []ref {
	lits := r.lits(d)
	rarest, _ := r.rarestTwo(lits)
	if r.occurrences(rarest) > backwardLimit {
		return queue
	}
	r.mark(lits)
	for _, l := range [2]cnf.Lit{rarest.Pos(), rarest.Neg()} {
		r.victims = append(r.victims[:0], r.clausesOf(l)...)
		for _, c := range r.victims {
			r.tick(1)
			if c == d || r.size(c) < len(lits) || r.size(c) > subsumeSize {
				continue
			}
			switch clash, ok := r.coversMarks(c, len(lits)); {
			case !ok:
			case clash == cnf.False:
				r.remove(c)
				r.stats.Subsumed++
			case r.opts.Strengthen:
				queue = append(queue, r.strengthen(c, clash))
			}
		}
	}
	r.unmark(lits)
	return queue
}

// coversMarks reports whether a clause has all the marked literals, but for
// one at most whose negation, the clash, it has.
func (f *formula) coversMarks(c ref, marked int) (clash cnf.Lit, ok bool) {
	lits := f.lits(c)
	f.tick(len(lits) / 8)
	spare := len(lits) - marked
	for _, l := range lits {
		switch {
		case f.marks[l]:
		case f.marks[l.Not()] && clash == cnf.False:
			clash = l
		case spare == 0:
			return cnf.False, false
		default:
			spare--
		}
	}
	return clash, true
}
