package formula

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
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
// introduces. It stays fresh as long as the user adds nothing.
func (f *Formula) FreshName() dimacs.Lit {
	f.added++
	return dimacs.Lit(f.given.vars + f.added)
}

// ReserveNames keeps FreshName above a variable, as if the user had named that.
func (f *Formula) ReserveNames(vars int) { f.given.vars = max(f.given.vars, vars) }

// NamesLeft reports whether FreshName is far from the highest variable that a
// proof may have.
func (f *Formula) NamesLeft() bool { return f.given.vars+f.added < dimacs.MaxVar/2 }

// Adopt replaces the workers' formula by a simplification of its first variables
// and clauses. The old names are those of these variables, and then of the ones that
// it introduced, as far as a proof has named them. Whatever has come since is added again.
//
// It returns how the workers' variables have changed, and its work in ticks.
func (f *Formula) Adopt(res *simplify.Result, old proof.Names, end cnf.Cursor) (to cnf.Renumbered, ticks uint64) {
	for len(old) < len(res.Map) {
		old = append(old, f.FreshName())
	}
	vars := len(old) - res.Added
	to.Map = slices.Concat(res.Map[:vars], slices.Repeat([]cnf.Lit{cnf.Gone}, len(f.owners)-vars))
	var later []idLit
	for lits := range f.clauses.From(end) {
		later = f.appendOverIDs(later, lits)
	}
	for i := range f.records {
		if r := &f.records[i]; r.image != cnf.Gone && int(r.image.Var()) >= vars {
			r.image = cnf.Gone
		}
	}
	f.owners, f.extension = f.owners[:vars], extension{model: f.extension.model}
	stacked := len(f.removals.words)
	f.renumber(res, old)
	for lits := range clausesIn(later) {
		f.addImage(lits)
		f.restore()
	}
	to.Clauses, to.Old = f.clauses, slices.Concat(res.Old, make([]cnf.Var, len(f.owners)-len(res.Old)))
	return to, uint64(len(f.records) + len(later) + (len(f.removals.words)-stacked)/4)
}

// appendOverIDs appends a clause's length, and then its literals over ids.
func (f *Formula) appendOverIDs(words []idLit, lits []cnf.Lit) []idLit {
	words = append(flat.Reserve(words, 1+len(lits)), idLit(len(lits)))
	for _, l := range lits {
		words = append(words, f.overIDs(l))
	}
	return words
}

func (f *Formula) renumber(res *simplify.Result, old proof.Names) {
	for _, name := range old[len(f.owners):] {
		f.records = append(f.records, record{name: name, image: cnf.Var(len(f.owners)).Pos(), added: true})
		f.owners = append(f.owners, id(len(f.records)-1))
	}
	s := &f.removals
	for v, clauses := range res.Removed.All() {
		for lits := range clauses {
			s.words = f.appendOverIDs(s.words, lits)
		}
		s.entries = append(flat.Reserve(s.entries, 1), removal{end: len(s.words), v: f.owners[v]})
		f.records[f.owners[v]].removal = uint32(len(s.entries))
	}
	for i := range f.records {
		if r := &f.records[i]; r.image != cnf.Gone && r.image.Var() != 0 {
			r.image = res.Map.Lit(r.image)
		}
	}
	owners, names := make([]id, len(res.Old)), make(proof.Names, len(res.Old))
	for v := 1; v < len(res.Old); v++ {
		owners[v] = f.owners[res.Old[v]]
		names[v] = f.records[owners[v]].name
	}
	if !f.lent {
		f.clauses.Release()
	}
	f.owners, f.names, f.clauses, f.lent = owners, names, res.Clauses, false
	f.recent = clauseIndex{}
}
