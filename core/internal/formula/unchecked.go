package formula

// This file has what other packages need of the given clauses: to read them, and to stay out of them.

import (
	"iter"

	"github.com/trigsat/trigsat/core/dimacs"
)

// GivenClauses yields the user's clauses, each in a slice that the next one overwrites.
func (f *Formula) GivenClauses() iter.Seq[[]dimacs.Lit] { return f.given.all }

// Place is a position among the given clauses. The zero value is their start.
type Place struct{ at place }

// GivenFrom yields the literals of the given clauses after a place, with a 0 after each clause, and moves the place to their end.
func (f *Formula) GivenFrom(p *Place) iter.Seq[dimacs.Lit] { return f.given.from(&p.at) }

// AddUnchecked is Add for a clause that is not the user's. Only the workers get it, so it takes no
// memory once a simplification has found it satisfied. Models are not checked against it.
func (f *Formula) AddUnchecked(lits []dimacs.Lit) {
	f.addImage(f.idClauseOf(lits))
	f.restore()
}
