package formula

// This file has what a simplification needs from the formula, and takes the result in: the workers'
// clauses and numbering are replaced, and the way back gains the variables that were fixed or removed.

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// Frozen says, by workers' variable, which must not be removed.
func (f *Formula) Frozen() []bool {
	frozen := make([]bool, len(f.owners))
	for _, r := range f.records {
		if r.frozen && r.image != cnf.Gone && r.image.Var() != 0 {
			frozen[r.image.Var()] = true
		}
	}
	return frozen
}

// FreshName returns a name in the proof for a variable that simplification
// introduces. The name is unused as long as the user names no higher variable.
func (f *Formula) FreshName() dimacs.Lit {
	f.added++
	return dimacs.Lit(f.given.vars + f.added)
}

// ReserveNames keeps the results of FreshName above vars, as if the user had named that variable.
func (f *Formula) ReserveNames(vars int) { f.given.vars = max(f.given.vars, vars) }

// NamesLeft reports whether FreshName is far from the highest variable that a
// proof may have.
func (f *Formula) NamesLeft() bool { return f.given.vars+f.added < dimacs.MaxVar/2 }

// Adopt replaces the workers' formula by the result of a simplification, which read the clauses before end.
// Old has the names of the variables that the simplification read, and then of those that it introduced, as
// far as a proof has named them. Clauses and variables that came after its start are added to the result.
//
// Adopt returns how the workers' variables have changed, and its work in ticks.
func (f *Formula) Adopt(res *simplify.Result, old proof.Names, end cnf.Cursor) (to cnf.Renumbered, ticks uint64) {
	for len(old) < len(res.Map) {
		old = append(old, f.FreshName())
	}
	vars := len(old) - res.Added
	to.Map = slices.Concat(res.Map[:vars], slices.Repeat([]cnf.Lit{cnf.Gone}, len(f.owners)-vars))
	var later cnf.List[idLit]
	for lits := range f.clauses.From(end) {
		f.pending = f.clauseOverIDs(f.pending, lits)
		later.Add(f.pending...)
	}
	for i := range f.records {
		if r := &f.records[i]; r.image != cnf.Gone && int(r.image.Var()) >= vars {
			r.image = cnf.Gone
		}
	}
	f.owners, f.extension = f.owners[:vars], extension{model: f.extension.model}
	stacked := f.removals.clauses.End()
	f.renumber(res, old)
	for lits := range later.All() {
		f.addImage(lits)
		f.restore()
	}
	to.Clauses, to.Old = f.clauses, slices.Concat(res.Old, make([]cnf.Var, len(f.owners)-len(res.Old)))
	return to, uint64(len(f.records) + int(later.End()+(f.removals.clauses.End()-stacked)/4))
}

// Permute replaces the workers' formula by the same one in another order, and returns its work in ticks.
func (f *Formula) Permute(to cnf.Renumbered) (ticks uint64) {
	f.renumber(&simplify.Result{Clauses: to.Clauses, Map: to.Map, Old: to.Old}, f.names)
	return uint64(2 * len(f.records))
}

// renumber takes the records, the way back and the workers' formula to the numbering of a result.
func (f *Formula) renumber(res *simplify.Result, old proof.Names) {
	for _, name := range old[len(f.owners):] {
		f.records = append(f.records, record{name: name, image: cnf.Var(len(f.owners)).Pos(), added: true})
		f.owners = append(f.owners, id(len(f.records)-1))
	}
	for v, clauses := range res.Removed.All() {
		for lits := range clauses {
			f.pending = f.clauseOverIDs(f.pending, lits)
			f.removals.clauses.Add(f.pending...)
		}
		f.removals.push(f.owners[v])
		f.records[f.owners[v]].removal = uint32(len(f.removals.entries))
	}
	for i := range f.records {
		if r := &f.records[i]; r.image != cnf.Gone && r.image.Var() != 0 {
			if r.image = res.Map.Lit(r.image); r.image == cnf.True {
				f.fixed.Set(uint(i))
			}
		}
	}
	owners, names := make([]id, len(res.Old)), make(proof.Names, len(res.Old))
	for v := 1; v < len(res.Old); v++ {
		owners[v] = f.owners[res.Old[v]]
		names[v] = f.records[owners[v]].name
	}
	f.replace(owners, names, res.Clauses)
}

// Replace gives a member of a cluster the leader's clauses. A member adds nothing and
// extends no model, so its variables have no ids.
func (f *Formula) Replace(names proof.Names, clauses *cnf.Clauses) {
	f.replace(make([]id, len(names)), names, clauses)
}

func (f *Formula) replace(owners []id, names proof.Names, clauses *cnf.Clauses) {
	f.clauses.Release()
	f.owners, f.names, f.clauses, f.recent = owners, names, clauses, clauseIndex{}
}
