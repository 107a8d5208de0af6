package check

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// lit is twice a variable in the checker's numbering, plus 1 if negated.
// Variables start at 1, so 0 is no literal.
type lit uint32

func (l lit) not() lit      { return l ^ 1 }
func (l lit) variable() int { return int(l >> 1) }

// maxVars leaves a watch one bit beside its literal, with a step to spare.
const maxVars = 1 << 29

// numbering keeps the tables small when a file names a huge variable.
type numbering struct {
	budget   *budget
	direct   int         // variables up to this one keep their numbers
	internal map[int]int // the others, in order of appearance
	external []int32     // the reverse, from direct+1 on
}

// newNumbering also returns the number of literals in the formula's clauses.
func newNumbering(f *dimacs.Formula, b *budget) (n numbering, literals int) {
	for clause := range f.All() {
		literals += len(clause)
	}
	return numbering{budget: b, direct: max(0, min(f.Vars, literals)), internal: map[int]int{}}, literals
}

func (n *numbering) vars() int { return n.direct + len(n.external) }

func (n *numbering) in(l dimacs.Lit) lit {
	v := l.Var()
	if v > n.direct {
		v = n.renumber(v)
	}
	return lit(v)<<1 | lit(uint32(l)>>31)
}

func (n *numbering) renumber(v int) int {
	known, ok := n.internal[v]
	if !ok {
		const perEntry = 40 // in a map that may be half empty
		n.budget.takeEntry(perEntry)
		n.external = push(n.budget, n.external, int32(v))
		known = n.vars()
		n.internal[v] = known
	}
	return known
}

func (n *numbering) out(l lit) dimacs.Lit {
	v := l.variable()
	if v > n.direct {
		v = int(n.external[v-n.direct-1])
	}
	return dimacs.Lit(v) * (1 - 2*dimacs.Lit(l&1))
}

// ref is a clause's place in the arena. Clauses never move, so a later clause
// has a higher ref.
type ref uint32

const noRef ref = 0

// clauseNumber counts the clauses in the order in which they were added, from 1.
type clauseNumber uint32

// arena holds clauses: a word with the size and flags, a spare word, the clause's number, and its
// literals, none twice. A long clause has one more word, for the position at which the last
// search for a watch ended. Word 0 is unused. The spare word is the next clause in the index's bucket.
type arena []lit

const (
	header   = 3
	flagBits = 4
	maxSize  = 1<<(32-flagBits) - 1
	longSize = 64 // the literals from which a clause is long
)

type flags = lit

const (
	isCore    flags = 1 << iota // used by the refutation; only a thread's copy has this flag
	isDeleted                   // by a step that the forward pass has taken
	isWatched                   // by its first two literals
	hasRepeat                   // the formula spells it with a literal twice
)

// words returns the room that a clause of so many literals takes.
func words(size int) int {
	if size >= longSize {
		return header + size + 1
	}
	return header + size
}

func (a *arena) add(b *budget, n clauseNumber, lits []lit) ref {
	c := ref(len(*a))
	*a = extend(b, *a, words(len(lits)))
	(*a)[c], (*a)[c+2] = lit(len(lits))<<flagBits, lit(n)
	copy((*a)[c+header:], lits)
	return c
}

func (a arena) size(c ref) int            { return int(a[c] >> flagBits) }
func (a arena) number(c ref) clauseNumber { return clauseNumber(a[c+2]) }
func (a arena) lits(c ref) []lit          { return a[c+header:][:a.size(c)] }
func (a arena) has(c ref, f flags) bool   { return a[c]&f != 0 }
func (a arena) set(c ref, f flags)        { a[c] |= f }
func (a arena) unset(c ref, f flags)      { a[c] &^= f }
func (a arena) spare(c ref) uint32        { return uint32(a[c+1]) }
func (a arena) setSpare(c ref, w uint32)  { a[c+1] = lit(w) }

// index is a hash table of clauses as sets of literals, chained through the
// arena. It may hold a clause several times.
type index struct {
	buckets []ref // a power of two of them
	count   int
}

func (x *index) bucket(lits []lit) *ref {
	var sum uint64
	for _, l := range lits {
		h := uint64(l) * 0x9e3779b97f4a7c15
		sum += (h ^ h>>32) * 0xd6e8feb86659fd93
	}
	return &x.buckets[sum>>32&uint64(len(x.buckets)-1)]
}

func (x *index) insert(b *budget, a arena, c ref) {
	if x.count++; x.count > len(x.buckets) {
		old := x.buckets
		x.buckets = extend(b, []ref(nil), 2*len(old))
		for _, d := range old {
			for d != noRef {
				next := ref(a.spare(d))
				x.link(a, d)
				d = next
			}
		}
		release(b, &old)
	}
	x.link(a, c)
}

func (x *index) link(a arena, c ref) {
	head := x.bucket(a.lits(c))
	a.setSpare(c, uint32(*head))
	*head = c
}

// remove takes out and returns one clause with these literals, which are
// exactly the marked ones, or noRef.
func (x *index) remove(a arena, lits []lit, marked []bool) ref {
	head := x.bucket(lits)
	for before, c := noRef, *head; c != noRef; before, c = c, ref(a.spare(c)) {
		if a.size(c) != len(lits) || slices.ContainsFunc(a.lits(c), func(l lit) bool { return !marked[l] }) {
			continue
		}
		if before == noRef {
			*head = ref(a.spare(c))
		} else {
			a.setSpare(before, a.spare(c))
		}
		x.count--
		return c
	}
	return noRef
}
