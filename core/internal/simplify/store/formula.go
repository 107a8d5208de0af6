// Package store holds what all techniques work with during a run: the clauses with
// their occurrence lists, the proof, the budget, the options and the counters.
//
// A technique describes itself as a [Technique]. The arrays that it takes through
// [Temporary] or [Own] are released when it ends, also if the run is stopped.
package store

import (
	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// VarFlags is what a run knows of a variable besides its value.
type VarFlags uint8

// The flags of a variable.
const (
	DueEliminate VarFlags = 1 << iota // lost a clause since elimination last tried it
	DueSubsume                        // is in a clause that subsumption has not seen
	DueFactor                         // gained a clause since factoring last tried it
	Frozen
	removedFlag // eliminated or substituted

	dueAll = DueEliminate | DueSubsume | DueFactor
)

// Formula is a run's working copy of the clauses, with full occurrence lists,
// kept in step with the proof.
//
// A live clause has two literals or more, and is in the list of each. Lists
// drop dead clauses lazily. A clause changes in place only to lose false
// literals; any other change makes a new one. After propagate, no live clause
// names a variable that is fixed or removed.
type Formula struct {
	budget.Budget // in ticks; the limit is that of the technique in hand
	arena
	arrays
	Proof   Proof
	In      Input
	Opts    *Options
	Stats   *Stats
	History History // a copy, which replaces the simplifier's if the run ends well

	enough bool   // as Input.Enough has said, or since there is a model
	model  []bool // by variable, once a technique has found one

	occs   Lists[Ref]
	Counts []uint32   // by literal: its live clauses
	Values []int8     // by literal: 1 true, -1 false, 0 open
	Marks  []bool     // by literal: scratch, all false between operations
	Flags  []VarFlags // by variable

	units    []cnf.Lit // fixed but not yet propagated
	Touched  []cnf.Var // variables that became DueEliminate since this was emptied
	Removed  Removed
	Binaries int // binary clauses made in this run

	Classes       Classes
	substitutions []substitution
	cut           *cut          // nil unless the clauses are in regions
	postponement  *postponement // set if that is how the run ends

	Granted    uint64   // the ticks with which the technique in hand started
	progress   progress // of the technique in hand
	proofTicks uint64   // work that only a proof needs, which is not in Spent
	teamTicks  uint64   // work of the regions' threads, which is not in Spent either

	togetherTicks uint64 // the part of teamTicks that Together has run
	borrowsTeam   bool   // Together has taken a team for the technique in hand

	announced []cnf.Lit // what In.Found sees, so that the callers' literals stay on their stacks
	Scratch   []cnf.Lit // one clause under construction
}

// MaxVar returns the highest variable, added ones included.
func (f *Formula) MaxVar() cnf.Var { return cnf.Var(len(f.Flags) - 1) }

// Active reports whether a variable is neither fixed nor removed.
func (f *Formula) Active(v cnf.Var) bool {
	return f.Values[v.Pos()] == 0 && f.Flags[v]&removedFlag == 0
}

// Occurrences counts the live clauses of both of a variable's literals.
func (f *Formula) Occurrences(v cnf.Var) int {
	return int(f.Counts[v.Pos()]) + int(f.Counts[v.Neg()])
}

// ClausesOf returns the live clauses of a literal. The slice is good until a
// clause is added.
func (f *Formula) ClausesOf(l cnf.Lit) []Ref {
	list := f.occs.of(l)
	f.Tick(1)
	if len(list) == int(f.Counts[l]) {
		return list
	}
	live := list[:0]
	for _, c := range list {
		f.Tick(1)
		if !f.Dead(c) {
			live = append(live, c)
		}
	}
	f.occs.Truncate(l, len(live))
	return live
}

// Add puts a clause in the proof and in the formula. It returns noRef for a
// unit, which waits for propagate.
func (f *Formula) Add(lits ...cnf.Lit) Ref {
	switch len(lits) {
	case 0:
		f.Refute()
	case 1:
		f.Fix(lits[0])
		return NoRef
	}
	f.Proof.Add(lits)
	return f.insert(lits, 0)
}

// insert stores and connects a clause that the proof already has.
func (f *Formula) insert(lits []cnf.Lit, flags cnf.Lit) Ref {
	c := f.store(lits, flags)
	if len(lits) == 2 {
		f.Binaries++
	}
	for _, l := range lits {
		f.Tick(2)
		if s := f.occs.Extents[l]; s.Size == s.Room && f.Counts[l] <= s.Size/2 {
			f.ClausesOf(l) // makes room
		}
		f.occs.Push(f, l, c)
		f.Counts[l]++
		f.Flags[l.Var()] |= DueSubsume | DueFactor
	}
	return c
}

// Remove takes a clause out of the formula and, if it is ours, the proof.
func (f *Formula) Remove(c Ref) {
	if !f.Learned(c) {
		f.Proof.Delete(f.Lits(c))
	}
	f.Discard(c)
}

// Discard takes a clause out of the formula alone.
func (f *Formula) Discard(c Ref) {
	lits, learned := f.Lits(c), f.Learned(c)
	f.words[c] |= deadFlag
	f.Live--
	f.Garbage += 1 + len(lits)
	for _, l := range lits {
		f.Tick(1)
		f.Counts[l]--
		if !learned {
			f.touch(l.Var())
		}
	}
}

// Replace puts a clause that implies c in its place.
func (f *Formula) Replace(c Ref, lits []cnf.Lit) Ref {
	stronger := f.Add(lits...)
	f.Remove(c)
	return stronger
}

func (f *Formula) touch(v cnf.Var) {
	if f.Flags[v]&DueEliminate == 0 {
		f.Flags[v] |= DueEliminate
		f.Touched = append(f.Touched, v)
	}
}

// connect builds the occurrence lists from the counts and the arena.
func (f *Formula) connect() {
	for l, n := range f.Counts {
		f.occs.Extents[l].Room = n
		if l%4 == 0 {
			f.Tick(1)
		}
	}
	f.occs.LayOut(f)
	for c := range f.Clauses {
		for _, l := range f.Lits(c) {
			f.Tick(1)
			f.occs.place(l, c)
		}
	}
}

// CollectGarbage reclaims the memory of dead clauses once they are a good part of it,
// and sooner if that saves growing. The caller must hold no ref.
func (f *Formula) CollectGarbage() {
	f.releaseOutgrown()
	size := len(f.words) + len(f.Counts)
	if f.Garbage > size*2/5 || f.Garbage > size/8 && (nearlyFull(f.words) || nearlyFull(f.occs.Items)) {
		f.compact()
		f.connect()
	}
}

// DropLearned forgets the learned clauses, before variables are eliminated.
func (f *Formula) DropLearned() {
	for c := range f.Clauses {
		if f.Learned(c) {
			f.Discard(c)
		}
	}
	f.CollectGarbage()
}

// Other returns the literal of a binary clause that is not l.
func (f *Formula) Other(c Ref, l cnf.Lit) cnf.Lit {
	return f.words[c+1] ^ f.words[c+2] ^ l
}

// RarestTwo returns the two variables of a clause that occur least.
func (f *Formula) RarestTwo(lits []cnf.Lit) (first, second cnf.Var) {
	least, next := len(f.words), len(f.words)
	for _, l := range lits {
		switch n := f.Occurrences(l.Var()); {
		case n < least:
			first, second, least, next = l.Var(), first, n, least
		case n < next:
			second, next = l.Var(), n
		}
	}
	return first, second
}

// TakeDue clears a flag, and returns by variable who had it: nil for nobody.
func (f *Formula) TakeDue(flag VarFlags) []bool {
	var due []bool
	for v, flags := range f.Flags {
		if v%8 == 0 {
			f.Tick(1)
		}
		if flags&flag != 0 {
			if due == nil {
				due = make([]bool, len(f.Flags))
			}
			due[v] = true
			f.Flags[v] &^= flag
		}
	}
	return due
}

// LacksBinary reports whether a short search shows the clause to be absent.
func (f *Formula) LacksBinary(a, b cnf.Lit) bool {
	found, sure := f.findBinary(a, b)
	return sure && !found
}

// HasBinary reports whether a short search finds the clause.
func (f *Formula) HasBinary(a, b cnf.Lit) bool {
	found, _ := f.findBinary(a, b)
	return found
}

func (f *Formula) findBinary(a, b cnf.Lit) (found, sure bool) {
	const longest = 200
	if f.Counts[a] > f.Counts[b] {
		a, b = b, a
	}
	if f.Counts[a] > longest {
		return false, false
	}
	for _, c := range f.ClausesOf(a) {
		f.Tick(1)
		if f.Size(c) == 2 && f.Other(c, a) == b {
			return true, true
		}
	}
	return false, true
}

// AddVar announces a variable that has no clauses yet.
func (f *Formula) AddVar() cnf.Var {
	f.Flags = append(Grown(f, f.Flags, 1), dueAll)
	f.Classes.parent = append(Grown(f, f.Classes.parent, 1), 0)
	f.occs.Extents = append(Grown(f, f.occs.Extents, 2), Extent{}, Extent{})
	f.Counts = append(Grown(f, f.Counts, 2), 0, 0)
	f.Values = append(Grown(f, f.Values, 2), 0, 0)
	f.Marks = append(Grown(f, f.Marks, 2), false, false)
	if f.Proof.Wanted() {
		f.Proof.out.AddVar(f.MaxVar())
	}
	return f.MaxVar()
}

// Promote makes a learned clause irredundant.
func (f *Formula) Promote(c Ref) {
	f.Proof.Add(f.Lits(c))
	f.words[c] &^= learnedFlag
}
