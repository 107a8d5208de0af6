package formula

// This file has what other packages need of the given clauses: to read them, and to stay out of them.

import (
	"iter"

	"github.com/trigsat/trigsat/core/dimacs"
)

// GivenClauses yields the user's clauses, each in a slice that the next one overwrites.
func (f *Formula) GivenClauses() iter.Seq[[]dimacs.Lit] { return f.given.all }

// AddUnchecked is Add for a clause that is not the user's. Only the workers get it, so it takes no
// memory once a simplification has found it satisfied. Models are not checked against it.
func (f *Formula) AddUnchecked(lits []dimacs.Lit) {
	f.addImage(f.idClauseOf(lits))
	f.restore()
}
