package formula

// This file takes the literals that a worker's propagation has set back to the user's variables.

import (
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Aliases has, by workers' variable, the user's literals that simplification has found equal to
// that variable, without its owner's. It is valid until the next Adopt.
type Aliases map[cnf.Var][]dimacs.Lit

// RestoreAll gives every removed variable back to the workers, for good, so that
// propagation can reach all of the user's variables.
func (f *Formula) RestoreAll() Aliases {
	aliases := Aliases{}
	for v := 1; v < len(f.records); v++ {
		r := &f.records[v]
		if r.added || r.image == cnf.Gone && r.removal == 0 {
			continue
		}
		if image := f.imageOf(idLit(v) << 1); image.Var() != 0 && f.owners[image.Var()] != id(v) {
			aliases[image.Var()] = append(aliases[image.Var()], signed(r.name, !image.Negated()))
		}
	}
	f.restore()
	return aliases
}

// UserLits returns all of the user's literals for which some literals of the workers stand.
func (f *Formula) UserLits(lits []cnf.Lit, aliases Aliases) []dimacs.Lit {
	user := make([]dimacs.Lit, 0, len(lits))
	for _, l := range lits {
		if !f.records[f.owners[l.Var()]].added {
			user = append(user, f.names.Lit(l))
		}
		for _, alias := range aliases[l.Var()] {
			user = append(user, signed(alias, !l.Negated()))
		}
	}
	return user
}
