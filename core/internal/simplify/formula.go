package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// varFlags is what a run knows of a variable besides its value.
type varFlags uint8

const (
	dueEliminate varFlags = 1 << iota // lost a clause since elimination last tried it
	dueSubsume                        // is in a clause that subsumption has not seen
	dueFactor                         // gained a clause since factoring last tried it
	frozen
	removed // eliminated or substituted

	dueAll = dueEliminate | dueSubsume | dueFactor
)

// formula is a run's working copy of the clauses, with full occurrence lists,
// kept in step with the proof.
//
// A live clause has two literals or more, and is in the list of each. Lists
// drop dead clauses lazily. A clause changes in place only to lose false
// literals; any other change makes a new one. After propagate, no live clause
// names a variable that is fixed or removed.
type formula struct {
	meter
	arena
	proof proof
	stats *Stats

	occs   lists[ref]
	counts []uint32   // by literal: its live clauses
	values []int8     // by literal: 1 true, -1 false, 0 open
	marks  []bool     // by literal: scratch, all false between operations
	flags  []varFlags // by variable

	units    []cnf.Lit // fixed but not yet propagated
	touched  []cnf.Var // variables that became dueEliminate since this was emptied
	removed  Removed
	binaries int // binary clauses made in this run
}

func (f *formula) maxVar() cnf.Var { return cnf.Var(len(f.flags) - 1) }

// active reports whether a variable is neither fixed nor removed.
func (f *formula) active(v cnf.Var) bool {
	return f.values[v.Pos()] == 0 && f.flags[v]&removed == 0
}

// occurrences counts the live clauses of both of a variable's literals.
func (f *formula) occurrences(v cnf.Var) int {
	return int(f.counts[v.Pos()]) + int(f.counts[v.Neg()])
}

// clausesOf returns the live clauses of a literal. The slice is good until a
// clause is added.
func (f *formula) clausesOf(l cnf.Lit) []ref {
	list := f.occs.of(l)
	f.tick(1)
	if len(list) == int(f.counts[l]) {
		return list
	}
	live := list[:0]
	for _, c := range list {
		f.tick(1)
		if !f.dead(c) {
			live = append(live, c)
		}
	}
	f.occs.truncate(l, len(live))
	return live
}

// add puts a clause in the proof and in the formula. It returns noRef for a
// unit, which waits for propagate.
func (f *formula) add(lits ...cnf.Lit) ref {
	switch len(lits) {
	case 0:
		f.refute()
	case 1:
		f.fix(lits[0])
		return noRef
	}
	f.proof.add(lits)
	return f.insert(lits, 0)
}

// insert stores and connects a clause that the proof already has.
func (f *formula) insert(lits []cnf.Lit, flags cnf.Lit) ref {
	c := f.store(&f.meter, lits, flags)
	if len(lits) == 2 {
		f.binaries++
	}
	for _, l := range lits {
		f.tick(2)
		if s := f.occs.spans[l]; s.size == s.room && f.counts[l] <= s.size/2 {
			f.clausesOf(l) // makes room
		}
		f.occs.push(&f.meter, l, c)
		f.counts[l]++
		f.flags[l.Var()] |= dueSubsume | dueFactor
	}
	return c
}

// remove takes a clause out of the formula and, if it is ours, the proof.
func (f *formula) remove(c ref) {
	if !f.learned(c) {
		f.proof.delete(f.lits(c))
	}
	f.discard(c)
}

// discard takes a clause out of the formula alone.
func (f *formula) discard(c ref) {
	lits, learned := f.lits(c), f.learned(c)
	f.words[c] |= deadFlag
	f.live--
	f.garbage += 1 + len(lits)
	for _, l := range lits {
		f.tick(1)
		f.counts[l]--
		if !learned {
			f.touch(l.Var())
		}
	}
}

// replace puts a clause that implies c in its place.
func (f *formula) replace(c ref, lits []cnf.Lit) ref {
	stronger := f.add(lits...)
	f.remove(c)
	return stronger
}

func (f *formula) touch(v cnf.Var) {
	if f.flags[v]&dueEliminate == 0 {
		f.flags[v] |= dueEliminate
		f.touched = append(f.touched, v)
	}
}

func (f *formula) mark(lits []cnf.Lit) {
	for _, l := range lits {
		f.marks[l] = true
	}
}

func (f *formula) unmark(lits []cnf.Lit) {
	for _, l := range lits {
		f.marks[l] = false
	}
}

// connect builds the occurrence lists from the counts and the arena.
func (f *formula) connect() {
	for l, n := range f.counts {
		f.occs.spans[l].room = n
		if l%4 == 0 {
			f.tick(1)
		}
	}
	f.occs.layOut(&f.meter)
	for c := range f.clauses {
		for _, l := range f.lits(c) {
			f.tick(1)
			f.occs.place(l, c)
		}
	}
}

// tidy reclaims the memory of dead clauses once they are a good part of it,
// and sooner if that saves growing. The caller must hold no ref.
func (f *formula) tidy() {
	releaseAll(&f.outgrown)
	size := len(f.words) + len(f.counts)
	if f.garbage > size*2/5 || f.garbage > size/8 && (nearlyFull(f.words) || nearlyFull(f.occs.items)) {
		f.compact()
		f.connect()
	}
}

// dropLearned forgets the learned clauses, before variables are eliminated.
func (f *formula) dropLearned() {
	for c := range f.clauses {
		if f.learned(c) {
			f.discard(c)
		}
	}
	f.tidy()
}

// other returns the literal of a binary clause that is not l.
func (f *formula) other(c ref, l cnf.Lit) cnf.Lit {
	return f.words[c+1] ^ f.words[c+2] ^ l
}
