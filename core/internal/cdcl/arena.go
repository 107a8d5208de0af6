package cdcl

import (
	"errors"
	"unsafe"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// Clauses of three literals or more lie one after the other in an array of words. A
// header shares its cache line with the first literals, a 32-bit offset serves as a
// pointer, and Go's collector has nothing to scan.

// ref locates a clause of three literals or more: twice its offset in the
// arena, which leaves the low bit to tell binary clauses apart. It is never 0.
type ref uint32

// clause is the header in front of a clause's literals. The first two literals
// are the watched ones.
type clause struct {
	glue     uint16
	used     uint8 // maxUsed after each use in analysis, and counted down by reductions
	flags    clauseFlags
	searched uint32 // where the last search for a new watch ended; at least 2
	size     uint32
}

type clauseFlags uint8

const (
	learned clauseFlags = 1 << iota
	garbage
	locked       // is a reason; set during a reduction only
	vivified     // vivification has had its turn
	resolved     // has been used in analysis
	unusedReport // imported after a report, and not yet used in analysis
	unusedDirect // imported directly, and not yet used in analysis

	unusedImport = unusedReport | unusedDirect
)

const (
	headerWords = 3
	maxUsed     = 31
	maxGlue     = 1<<16 - 1
	// maxArena keeps a ref within 32 bits.
	maxArena = 1<<31 - 1
)

// ErrFull is the panic value of a worker whose clauses, watches or variables outgrow
// their 32-bit offsets. The worker is then of no further use.
var ErrFull = errors.New("a worker has outgrown 8 GiB of clauses or 2^28 variables")

// arena holds the long clauses, one after the other.
type arena struct {
	words []lit
	// firstLearned is where the first learned clause is or will be. A reduction
	// leaves what lies before it alone.
	firstLearned ref
	learned      int // the words of learned clauses
}

const firstRef ref = 2

func (a *arena) reset() {
	a.words = append(a.words[:0], 0)
	a.firstLearned, a.learned = firstRef, 0
}

// at returns a header. A ref is followed by a header's words in the arena.
func (a *arena) at(r ref) *clause { return (*clause)(unsafe.Pointer(flat.At(a.words, r>>1))) }

// lits returns the literals, which follow the header in the arena.
func (c *clause) lits() []lit {
	return unsafe.Slice((*lit)(unsafe.Add(unsafe.Pointer(c), 4*headerWords)), c.size)
}

func (c *clause) is(f clauseFlags) bool { return c.flags&f != 0 }

func (a *arena) end() ref { return ref(2 * len(a.words)) }

// mixed reports whether an irredundant clause lies behind a learned one.
func (a *arena) mixed() bool { return int(a.end()-a.firstLearned)/2 > a.learned }

// next returns the ref that follows r.
func (a *arena) next(r ref) ref { return r + 2*ref(headerWords+a.at(r).size) }

// add appends a clause. It may move the arena, which voids all *clause.
func (a *arena) add(lits []lit, header clause) ref {
	if len(a.words)+headerWords+len(lits) > maxArena {
		panic(ErrFull)
	}
	r := a.end()
	a.words = flat.Reserve(a.words, headerWords+len(lits))
	a.words = append(a.words[:len(a.words)+headerWords], lits...)
	header.searched, header.size = 2, uint32(len(lits))
	*a.at(r) = header
	if header.is(learned) {
		a.learned += headerWords + len(lits)
	} else if a.firstLearned == r {
		a.firstLearned = a.end()
	}
	return r
}

// at returns literal i, which must be below the clause's size.
func (c *clause) at(i uint32) *lit {
	if flat.Checked {
		return &c.lits()[i]
	}
	return (*lit)(unsafe.Add(unsafe.Pointer(c), 4*(headerWords+uintptr(i))))
}
