package formula

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// removals is the stack of eliminated and substituted variables, each with all
// the clauses that held it. It serves to extend a model, and to restore a
// variable that the user names again (Fazekas, Biere and Scholl, "Incremental
// inprocessing in SAT solving"). A variable's clauses name only variables that
// the workers still had when it went.
type removals struct {
	entries []removal
	words   []idLit  // for each clause, its length and then its literals
	wanted  []uint32 // entries that are to be restored
}

type removal struct {
	end int // of its clauses in words; they start at the end of the last entry's
	v   id  // 0 once it is restored
}

func (s *removals) bytes() int64 { return flat.Bytes(s.entries) + flat.Bytes(s.words) }

// of returns the words of an entry.
func (s *removals) of(entry int) []idLit {
	if entry == 0 {
		return s.words[:s.entries[0].end]
	}
	return s.words[s.entries[entry-1].end:s.entries[entry].end]
}

func clausesIn(words []idLit) iter.Seq[[]idLit] {
	return func(yield func([]idLit) bool) {
		for len(words) > 0 {
			end := 1 + int(words[0])
			if !yield(words[1:end]) {
				return
			}
			words = words[end:]
		}
	}
}

// restore gives the workers the clauses of the wanted variables, and of the
// removed variables that those name in turn.
func (f *Formula) restore() {
	s := &f.removals
	for len(s.wanted) > 0 {
		entry := int(s.wanted[len(s.wanted)-1])
		s.wanted = s.wanted[:len(s.wanted)-1]
		s.entries[entry].v = 0
		for lits := range clausesIn(s.of(entry)) {
			f.addImage(lits)
		}
	}
}

// extend gives the removed variables values, from the last removed to the
// first. One is true only if a clause needs that. Truth is indexed by idLit.
func (s *removals) extend(truth []bool) {
	for entry := len(s.entries) - 1; entry >= 0; entry-- {
		if v := s.entries[entry].v; v != 0 {
			// With the negative literal true, only clauses with the positive one can fail.
			truth[2*v], truth[2*v+1] = false, true
			if !allHold(s.of(entry), truth) {
				truth[2*v], truth[2*v+1] = true, false
			}
		}
	}
}

func allHold(words []idLit, truth []bool) bool {
clauses:
	for lits := range clausesIn(words) {
		for _, l := range lits {
			if truth[l] {
				continue clauses
			}
		}
		return false
	}
	return true
}
