package formula

// This file has the saved form of a formula. A cluster's leader keeps one for each revision that a member may still
// answer for, symmetry fixing reads one while simplification goes on, and a map file is one that is written out.

import (
	"cmp"
	"iter"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Saved is the workers' formula of one moment, with its way back and the constraints as they were given.
// Nothing that happens to the Formula afterwards changes a Saved, so any goroutine may read it.
type Saved struct {
	Clauses *cnf.Clauses
	Names   proof.Names // by workers' variable

	wayBack
	given, givenXORs given
	idNames          []dimacs.Lit  // by id, the variable's name
	added            bitset.BitSet // the ids that are not the user's variables
}

// Save returns the present formula. It copies a few words for each variable and no clause: the lists
// of clauses only grow, so the result shares their arrays. Pre: LacksXORs is false.
func (f *Formula) Save() *Saved {
	s := f.SaveWayBack()
	s.Clauses = f.clauses.Prefix()
	return s
}

// SaveWayBack is Save without the Clauses, whose memory the next simplification may then release.
func (f *Formula) SaveWayBack() *Saved {
	s := &Saved{
		Names: slices.Clip(f.names), given: f.given.prefix(), givenXORs: f.xors.given.prefix(), idNames: make([]dimacs.Lit, len(f.records)),
	}
	s.owners, s.fixed, s.aside = slices.Clone(f.owners), *f.fixed.Clone(), f.aside
	s.removals = removals{entries: slices.Clone(f.removals.entries), clauses: *f.removals.clauses.Prefix()}
	for v, r := range f.records {
		if s.idNames[v] = r.name; r.added {
			s.added.Set(uint(v))
		}
	}
	return s
}

// Extend is Formula.Extend for a model of the saved formula, with no assumptions. It keeps
// nothing of the values, so a wrong model from another machine only causes the error.
func (s *Saved) Extend(values []cnf.Lit) (Model, error) {
	truth, m := make(assignment, 2*len(s.idNames)), Model{}.successor(s.given.vars)
	s.extend(truth, values)
	for v, name := range s.idNames {
		if truth[2*v] && !s.added.Test(uint(v)) {
			m.set(name, Model{})
		}
	}
	return m, cmp.Or(breaks("clause", s.given.firstBroken(m, false)), breaks("XOR constraint", s.givenXORs.firstBroken(m, true)))
}

// GivenClauses yields the user's clauses, each in a slice that the next one overwrites.
func (s *Saved) GivenClauses() iter.Seq[[]dimacs.Lit] { return s.given.all }

// GivenXORs is GivenClauses for the user's XOR constraints.
func (s *Saved) GivenXORs() iter.Seq[[]dimacs.Lit] { return s.givenXORs.all }

// Witnesses yields the way back as clauses over names, each in a slice that the next one overwrites. To extend a
// model with them, set all variables false that the workers lack, take the clauses in order, and make the first
// literal of each true if no literal is. Pre: EncodeXORs has not been told that nothing more is to come.
func (s *Saved) Witnesses(yield func([]dimacs.Lit) bool) {
	var clause []dimacs.Lit
	for v := range s.fixed.EachSet() {
		if clause = append(clause[:0], s.idNames[v]); !yield(clause) {
			return
		}
	}
	for entry, removed := range slices.Backward(s.removals.entries) {
		for lits := range s.removals.of(entry) {
			// The variable starts false, so only a clause with its positive literal can change it.
			at := slices.Index(lits, idLit(removed.v)<<1)
			if removed.v == 0 || at < 0 {
				continue
			}
			clause = clause[:0]
			for _, l := range lits {
				clause = append(clause, signed(s.idNames[l.id()], l&1 == 0))
			}
			if clause[0], clause[at] = clause[at], clause[0]; !yield(clause) {
				return
			}
		}
	}
}

// Rebuild returns a Saved that extends models as the one did that had these given constraints, these names of
// the workers' variables from 1 on, and these witnesses, none of which is empty. The result has no Clauses, and
// its models also show the variables that are not the user's.
func Rebuild(given *dimacs.Formula, names []dimacs.Lit, witnesses *dimacs.Formula) *Saved {
	f := New(nil)
	f.ReserveNames(max(given.Vars, witnesses.Vars))
	for lits := range given.All() {
		f.given.add(lits)
	}
	for lits := range given.XORs() {
		f.xors.given.add(lits)
	}
	for _, name := range names {
		f.ReserveNames(name.Var())
		f.owners, f.names = append(f.owners, f.idLitOf(name).id()), append(f.names, name)
	}
	inOrder := slices.AppendSeq(make([][]dimacs.Lit, 0, witnesses.Len()), witnesses.All())
	for _, lits := range slices.Backward(inOrder) {
		clause := f.idClauseOf(lits)
		f.removals.clauses.Add(clause...)
		f.removals.push(clause[0].id())
	}
	return f.SaveWayBack()
}

// Constrain gives the workers clauses over the variables of a Saved of this formula. The proof has the clauses
// already, and models are not checked against them. A clause with a variable that has been removed since is left
// out, unless restore is set. Pre: no assumption has been made, or is to come.
func (f *Formula) Constrain(over *Saved, clauses *cnf.Clauses, restore bool) {
	for lits := range clauses.All() {
		f.pending = over.clauseOverIDs(f.pending, lits)
		if restore || !slices.ContainsFunc(f.pending, func(l idLit) bool { return f.records[l.id()].image == cnf.Gone }) {
			f.addImage(f.pending)
			f.restore()
		}
	}
	for i := range f.records {
		f.records[i].frozen = false // No later clause will name the restored variables, so they may be removed again.
	}
}
