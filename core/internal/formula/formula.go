// Package formula keeps the clauses that the user gave, the simplified formula that the workers
// share, and the way back from a model of the simplified formula to a model of the given one.
//
// There are three numberings of the variables. The user's may have gaps. Each variable that the user
// names, or that simplification introduces, gets a dense id that never changes, and removed clauses are
// kept over ids. The workers' numbering changes with each simplification. A variable's name is its
// number in the proof, which for a user's variable is the user's number.
package formula

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// id is a variable's number that never changes, and idLit is a literal over ids.
type (
	id    uint32
	idLit uint32
)

func (l idLit) id() id { return id(l >> 1) }

// record describes a variable.
type record struct {
	name    dimacs.Lit // in the proof, where it is the user's number if there is one
	image   cnf.Lit    // of its positive literal: a workers' literal, True, False or Gone
	removal uint32     // 1 + its index in the removals, or 0
	frozen  bool       // the variable has been assumed or restored, so simplification must keep it
	added   bool       // simplification or the cutting of an XOR constraint introduced the variable
}

// Formula is all the constraints added so far, as they were given and as the workers have them.
type Formula struct {
	given   given
	xors    xors
	ids     idTable
	records []record // by id; entry 0 is unused

	clauses *cnf.Clauses // the workers'
	names   proof.Names  // by workers' variable
	refuted bool
	wayBack

	recent     clauseIndex // of the workers' clauses
	remembered int         // the most clauses in recent; with 0, repeated clauses stay

	extension extension
	checker   checker

	prover  proof.Prover
	added   int       // the number of names that FreshName has returned
	pending []idLit   // scratch space for a clause over ids
	image   []cnf.Lit // scratch space for a workers' clause
}

// New returns an empty formula. Its proof steps go to log, which may be nil.
func New(log *proof.Log) *Formula {
	const room = 16 // spares a tiny formula the first doublings
	return &Formula{
		records: make([]record, 1, room), names: make(proof.Names, 1, room), wayBack: wayBack{owners: make([]id, 1, room)},
		clauses: new(cnf.Clauses), prover: proof.Prover{Log: log},
	}
}

// Vars returns the number of the workers' variables.
func (f *Formula) Vars() int { return len(f.owners) - 1 }

// Clauses returns the workers' clauses. The list only grows until Adopt.
func (f *Formula) Clauses() *cnf.Clauses { return f.clauses }

// Names returns the proof's names for the workers' variables.
func (f *Formula) Names() proof.Names { return f.names }

// Refuted reports whether the formula is known to have no model.
func (f *Formula) Refuted() bool { return f.refuted }

// Refute records that the empty clause is in the proof.
func (f *Formula) Refute() { f.refuted = true }

// Bytes returns about how much memory the formula holds.
func (f *Formula) Bytes() int64 {
	return f.given.room + 4*f.xors.size + f.ids.bytes() + flat.Bytes(f.records) + f.clauses.Bytes() + f.recent.bytes() +
		2*flat.Bytes(f.owners) + f.removals.bytes() + f.extension.bytes() + f.checker.bytes()
}

// Add adds a clause of valid literals.
func (f *Formula) Add(lits []dimacs.Lit) {
	f.given.add(lits)
	f.addImage(f.idClauseOf(lits))
	f.restore()
}

// Assume returns the workers' literal for an assumption, or True or False, and
// keeps its variable from being removed.
func (f *Formula) Assume(l dimacs.Lit) cnf.Lit {
	f.given.vars = max(f.given.vars, l.Var())
	known := f.idLitOf(l)
	f.records[known.id()].frozen = true
	image := f.imageOf(known)
	f.restore()
	return image
}

// idLitOf returns a user's literal over ids. It gives a new variable an id.
func (f *Formula) idLitOf(l dimacs.Lit) idLit {
	v := f.ids.get(l.Var())
	if v == 0 {
		v = id(len(f.records))
		f.ids.set(l.Var(), v, f.given.literals)
		f.records = append(flat.Reserve(f.records, 1), record{name: dimacs.Lit(l.Var()), image: cnf.Gone})
	}
	return idLit(v)<<1 | idLit(uint32(l)>>31)
}

// idClauseOf is idLitOf for a clause. The result is f.pending.
func (f *Formula) idClauseOf(lits []dimacs.Lit) []idLit {
	f.pending = f.pending[:0]
	for _, l := range lits {
		f.pending = append(f.pending, f.idLitOf(l))
	}
	return f.pending
}

// imageOf returns the workers' literal for a literal, or True or False. A variable that the workers
// lack is given to them. That variable may have removed clauses, so a call of restore must follow.
func (f *Formula) imageOf(l idLit) cnf.Lit {
	r := &f.records[l.id()]
	if r.image == cnf.Gone {
		r.image = cnf.Var(len(f.owners)).Pos()
		if len(f.names) == cap(f.names) {
			f.names = slices.Grow(f.names, len(f.names)) // Provers may still hold the old ones.
		}
		f.owners, f.names = append(flat.Reserve(f.owners, 1), l.id()), append(f.names, r.name)
		if r.removal != 0 {
			f.removals.wanted = append(f.removals.wanted, r.removal-1)
			r.removal, r.frozen = 0, true
		}
	}
	return r.image ^ cnf.Lit(l&1)
}

// addImage translates a clause that the proof has to the workers' numbering, and gives it to the workers.
func (f *Formula) addImage(lits []idLit) {
	image, renamed := f.image[:0], false
	for _, l := range lits {
		switch to := f.imageOf(l); to {
		case cnf.True:
			return
		case cnf.False:
			renamed = true
		default:
			renamed = renamed || f.prover.Log != nil && f.owners[to.Var()] != l.id()
			image = append(image, to)
		}
	}
	f.image = image
	image, keep := cnf.Normalize(image)
	if !keep || len(image) > 0 && f.isRepeat(image) {
		return
	}
	if renamed || len(image) == 0 {
		f.prover.Names = f.names
		f.prover.Add(image)
	}
	if len(image) == 0 {
		f.refuted = true
		return
	}
	f.clauses.Add(image...)
}

// UserClause appends the user's literals for a clause to dst[:0]. It reports
// false if the clause has a variable that is not the user's.
func (f *Formula) UserClause(dst []dimacs.Lit, lits []cnf.Lit) ([]dimacs.Lit, bool) {
	dst = dst[:0]
	for _, l := range lits {
		if f.records[f.owners[l.Var()]].added {
			return dst, false
		}
		dst = append(dst, f.names.Lit(l))
	}
	return dst, true
}

// UserVars returns the variables that clauses and assumptions have named, as
// positive literals.
func (f *Formula) UserVars() []dimacs.Lit {
	var vars []dimacs.Lit
	for _, r := range f.records[1:] {
		if !r.added {
			vars = append(vars, r.name)
		}
	}
	return vars
}
