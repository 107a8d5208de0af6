package subsume

// The forward pass compares a clause with all that are filed under its variables. That is too slow
// for a clause with many copies, and it leaves out long clauses and those of very common variables.
// The copies of such clauses are found by sorting their hashes, which needs no budget.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// crowded is the occurrences of a clause's rarest variable above which the clause is hashed.
const crowded = 64

// hash does not depend on the order of the literals.
func hash(lits []cnf.Lit) uint32 {
	var sum uint64
	for _, l := range lits {
		// Any odd constants with well-mixed bits would do.
		x := uint64(l) * 0x9e3779b97f4a7c15
		x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
		sum += x ^ x>>29
	}
	return uint32(sum >> 32)
}

// removeRepeated keeps the oldest of equal clauses, given irredundant ones by age under
// their hashes. It reports whether it removed any.
func (s *Subsumer) removeRepeated(hashed []flat.Keyed) bool {
	var sorter flat.Sorter
	sorter.Sort(hashed)
	sorter.Release()
	before := s.Stats.Subsumed
	var kept []store.Ref // the different clauses with the hash in hand
	for i, item := range hashed {
		s.Tick(1)
		if i > 0 && item.Key() != hashed[i-1].Key() {
			kept = kept[:0]
		}
		c := store.Ref(item.Payload())
		if slices.ContainsFunc(kept, func(d store.Ref) bool { return s.equal(c, d) }) {
			s.Remove(c)
			s.Stats.Subsumed++
		} else {
			kept = append(kept, c)
		}
	}
	return s.Stats.Subsumed > before
}

func (s *Subsumer) equal(c, d store.Ref) bool {
	lits := s.Lits(c)
	s.Tick(1 + len(lits)/8)
	s.Mark(lits)
	clash, within := s.withinMarks(d)
	s.Unmark(lits)
	return within && clash == cnf.False && s.Size(d) == len(lits)
}
