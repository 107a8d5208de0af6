package store

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Result is the simplified formula. The proof then holds one copy of each of
// its clauses under the old names, and a unit for each fixed variable.
type Result struct {
	// Unsat says that the empty clause is in the proof. Nothing else is set.
	Unsat bool
	// TooLarge says that the formula outgrew 32-bit references. Nothing else is set,
	// and the deletions so far must not take effect.
	TooLarge bool
	// Postponed says that a refutation waits for the search. Unchanged is set, Clauses is
	// empty, and the deletions so far must not take effect.
	Postponed bool
	// Vars is the highest new variable. The variables keep their order.
	Vars int
	// Clauses are in the new numbering, and only a partial result has units among them.
	Clauses *cnf.Clauses
	// Unchanged says that the clauses and variables are those of the input, so the
	// result need not be adopted.
	Unchanged bool
	// Partial says that only the regions have been simplified. The next run does the rest, and should follow at once.
	Partial bool
	// Added counts the variables introduced.
	Added int
	// Map has the image of each old variable, the added ones included. A
	// substituted variable has its representative's image.
	Map cnf.Renumbering
	// Old has, for each new variable, the old one that it continues.
	Old []cnf.Var
	// Removed is in the old numbering.
	Removed Removed
	// Model is nil, or has a true literal of each new variable. It satisfies the clauses.
	Model []cnf.Lit
}

// TakeModel takes values, by variable, that satisfy the clauses. No further technique is applied.
func (f *Formula) TakeModel(values []bool) { f.model, f.enough = values, true }

// result numbers the remaining variables afresh, copies the clauses out and
// clears the lemmas from the proof.
func (f *Formula) result() *Result {
	f.occs.release()
	res := &Result{Added: int(f.MaxVar()) - f.In.Vars, Partial: f.cut != nil}
	f.renumber(res)
	f.mapSubstituted(res.Map)
	res.Clauses = f.export(res.Map)
	if res.Partial {
		f.exportRegions(res)
	}
	res.Removed = f.Removed
	if f.model != nil {
		res.Model = make([]cnf.Lit, res.Vars)
		for i, old := range res.Old[1:] {
			if res.Model[i] = cnf.Var(i + 1).Neg(); f.model[old] {
				res.Model[i] ^= 1
			}
		}
	}
	res.Unchanged = !res.Partial && res.Vars == f.In.Vars && res.Added == 0 && f.sameClauses(res.Clauses, f.In.Clauses)
	for lits := range f.Proof.lemmas.All() {
		f.Tick(len(lits))
		f.Proof.Delete(lits)
	}
	return res
}

func (f *Formula) renumber(res *Result) {
	res.Map = make(cnf.Renumbering, len(f.Flags))
	res.Old = make([]cnf.Var, 1, len(f.Flags))
	for v := cnf.Var(1); v <= f.MaxVar(); v++ {
		f.Tick(1)
		if f.Active(v) && f.Flags[v]&Frozen == 0 && f.Occurrences(v) == 0 {
			f.RemoveVar(v)
		}
		switch {
		case f.Flags[v]&removedFlag != 0:
			res.Map[v] = cnf.Gone
		case f.Values[v.Pos()] > 0:
			res.Map[v] = cnf.True
		case f.Values[v.Pos()] < 0:
			res.Map[v] = cnf.False
		default:
			res.Map[v] = cnf.Var(len(res.Old)).Pos()
			res.Old = append(res.Old, v)
		}
	}
	res.Vars = len(res.Old) - 1
}

// mapSubstituted goes backwards, since a representative may have been
// substituted in its turn.
func (f *Formula) mapSubstituted(images cnf.Renumbering) {
	for i := len(f.substitutions) - 1; i >= 0; i-- {
		f.Tick(2)
		s := f.substitutions[i]
		images[s.v] = images.Lit(s.by)
		switch images[s.v] {
		case cnf.True:
			f.Proof.Add([]cnf.Lit{s.v.Pos()})
		case cnf.False:
			f.Proof.Add([]cnf.Lit{s.v.Neg()})
		}
	}
}

func (f *Formula) export(images cnf.Renumbering) *cnf.Clauses {
	out := new(cnf.Clauses)
	out.Grow(0, len(f.words)-f.Garbage)
	for c := range f.Clauses {
		lits := f.Lits(c)
		for i, l := range lits {
			f.Tick(1)
			lits[i] = images.Lit(l)
		}
		out.Add(lits...)
	}
	return out
}

// sameClauses reports whether two lists have the same clauses in the same order.
func (f *Formula) sameClauses(a, b *cnf.Clauses) bool {
	if a.Len() != b.Len() || a.End() != b.End() {
		return false
	}
	at := cnf.Cursor(0)
	for lits := range a.All() {
		f.Tick(1)
		other := b.At(at)
		f.Mark(lits)
		same := len(other) == len(lits) && !slices.ContainsFunc(other, func(l cnf.Lit) bool { return !f.Marks[l] })
		f.Unmark(lits)
		if !same {
			return false
		}
		at = at.After(lits)
	}
	return true
}
