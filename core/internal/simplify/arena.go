package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// ref is a clause's position in the arena.
type ref uint32

// noRef is no clause: the arena's first word is padding.
const noRef ref = 0

// A clause's header is its size, shifted past these flags.
const (
	deadFlag    = 1 << iota
	learnedFlag // implied, and not ours to delete from the proof
	flagBits    = iota
)

// arena holds each clause as a header and its literals. A clause that shrinks
// leaves zero words behind it, which no header equals.
type arena struct {
	words   []cnf.Lit
	live    int // clauses
	garbage int // words that belong to no live clause
}

func (a *arena) size(c ref) int     { return int(a.words[c] >> flagBits) }
func (a *arena) dead(c ref) bool    { return a.words[c]&deadFlag != 0 }
func (a *arena) learned(c ref) bool { return a.words[c]&learnedFlag != 0 }

// lits returns a clause's own memory, valid until the next clause is stored.
// A dead clause can be read until the arena is compacted.
func (a *arena) lits(c ref) []cnf.Lit {
	return a.words[c+1 : c+1+ref(a.words[c]>>flagBits)]
}

func (a *arena) store(m *meter, lits []cnf.Lit, flags cnf.Lit) ref {
	c := ref(len(a.words))
	a.live++
	a.words = append(grown(m, a.words, 1+len(lits)), cnf.Lit(len(lits))<<flagBits|flags)
	a.words = append(a.words, lits...)
	return c
}

// shrink cuts a clause down to its first literals.
func (a *arena) shrink(c ref, size int) {
	tail := a.lits(c)[size:]
	clear(tail)
	a.garbage += len(tail)
	a.words[c] -= cnf.Lit(len(tail)) << flagBits
}

// clauses yields the live clauses that exist when it starts, oldest first.
func (f *formula) clauses(yield func(ref) bool) {
	for c, end := ref(1), ref(len(f.words)); c < end; {
		header := f.words[c]
		size := header >> flagBits
		if header != 0 {
			f.tick(1 + int(size/8))
			if header&deadFlag == 0 && !yield(c) {
				return
			}
		}
		c += 1 + ref(size)
	}
}

// compact closes the arena's gaps, which makes every ref invalid.
func (f *formula) compact() {
	end := 1
	for c := range f.clauses {
		end += copy(f.words[end:], f.words[c:int(c)+1+f.size(c)])
	}
	f.words, f.garbage = f.words[:end], 0
}
