package formula

import (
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

// NamesLeft reports whether FreshName is far from the highest variable that a
// proof may have.
func (f *Formula) NamesLeft() bool { return f.given.vars+f.added < dimacs.MaxVar/2 }

// Adopt replaces the workers' formula by its simplification. The old names
// include those of the variables that it introduced.
func (f *Formula) Adopt(res *simplify.Result, old proof.Names) {
	for _, name := range old[len(f.owners):] {
		f.records = append(f.records, record{name: name, image: cnf.Var(len(f.owners)).Pos(), added: true})
		f.owners = append(f.owners, id(len(f.records)-1))
	}
	s := &f.removals
	for v, clauses := range res.Removed.All() {
		for lits := range clauses {
			s.words = append(flat.Reserve(s.words, 1+len(lits)), idLit(len(lits)))
			for _, l := range lits {
				s.words = append(s.words, idLit(f.owners[l.Var()])<<1|idLit(l&1))
			}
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
	f.clauses.Release()
	f.owners, f.names, f.clauses = owners, names, res.Clauses
}
