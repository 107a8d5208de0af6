package formula

// This file has the way back from a model of the workers' formula to a model of the given one. Most of it
// is the stack of removed variables, which also restores a variable that the user names again (Fazekas,
// Biere and Scholl, "Incremental inprocessing in SAT solving").

import (
	"iter"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

// wayBack is what gives every id a value, from the values of the workers' variables.
type wayBack struct {
	owners   []id          // by workers' variable
	fixed    bitset.BitSet // the ids that simplification has found to be true
	removals removals
	aside    []xor.Row // XOR constraints that the workers lack, since nothing else decides a row's first variable
}

func (w *wayBack) overIDs(l cnf.Lit) idLit { return idLit(w.owners[l.Var()])<<1 | idLit(l&1) }

// clauseOverIDs appends a workers' clause, over ids, to dst[:0].
func (w *wayBack) clauseOverIDs(dst []idLit, lits []cnf.Lit) []idLit {
	dst = dst[:0]
	for _, l := range lits {
		dst = append(dst, w.overIDs(l))
	}
	return dst
}

// assignment says, by idLit, whether a literal is true.
type assignment []bool

func (a assignment) set(v id, value bool) { a[2*v], a[2*v+1] = value, !value }

// extend fills an assignment of all ids from a model of the workers' formula, which has a true literal of each
// variable. Any other variable is false unless it is fixed, or a removed clause or an XOR row needs it true.
func (w *wayBack) extend(truth assignment, values []cnf.Lit) {
	for v := range id(len(truth) / 2) {
		truth.set(v, w.fixed.Test(uint(v)))
	}
	for _, l := range values {
		truth.set(w.owners[l.Var()], !l.Negated())
	}
	for entry, removed := range slices.Backward(w.removals.entries) {
		if removed.v != 0 && !w.removals.hold(entry, truth) {
			truth.set(removed.v, true)
		}
	}
	for _, row := range slices.Backward(w.aside) {
		value := row.Odd
		for _, v := range row.Vars[1:] {
			value = value != truth[2*v]
		}
		truth.set(id(row.Vars[0]), value)
	}
}

// removals is the stack of eliminated and substituted variables, each with all the clauses that had the
// variable. Those clauses name only variables that the workers still had at the time of the removal.
type removals struct {
	entries []removal
	clauses cnf.List[idLit]
	wanted  []uint32 // entries that are to be restored
}

type removal struct {
	end cnf.Cursor // of the variable's clauses, which start at the end of the previous entry's
	v   id         // 0 once the variable is restored
}

func (s *removals) bytes() int64 { return flat.Bytes(s.entries) + s.clauses.Bytes() }

// push makes an entry of a variable and the clauses that were added since the last entry.
func (s *removals) push(v id) {
	s.entries = append(flat.Reserve(s.entries, 1), removal{s.clauses.End(), v})
}

// of yields the clauses of an entry.
func (s *removals) of(entry int) iter.Seq[[]idLit] {
	var start cnf.Cursor
	if entry > 0 {
		start = s.entries[entry-1].end
	}
	return s.clauses.Between(start, s.entries[entry].end)
}

// hold reports whether each clause of an entry has a true literal.
func (s *removals) hold(entry int, truth assignment) bool {
	for lits := range s.of(entry) {
		if !slices.ContainsFunc(lits, func(l idLit) bool { return truth[l] }) {
			return false
		}
	}
	return true
}

// restore gives the workers the clauses of the wanted variables, and of the
// removed variables that those name in turn.
func (f *Formula) restore() {
	s := &f.removals
	for len(s.wanted) > 0 {
		entry := int(s.wanted[len(s.wanted)-1])
		s.wanted = s.wanted[:len(s.wanted)-1]
		s.entries[entry].v = 0
		for lits := range s.of(entry) {
			f.addImage(lits)
		}
	}
}
