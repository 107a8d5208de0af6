package cdcl

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Nearly all clauses of a circuit are short: they have two or three literals. A short clause
// that is listed under each of its literals needs no watches, so propagation never changes it,
// and all workers can read one table. Gimsatul shares its binary clauses so (Fleury and Biere,
// "Scalable proof producing multi-threaded SAT solving with Gimsatul through sharing instead of
// copying clauses"), and Lingeling lists ternary clauses under all three literals.

// Table holds the short clauses of a formula for any number of workers. It never changes.
type Table struct {
	shortLists
	source            *cnf.Clauses
	end               cnf.Cursor // the table has the source's short clauses before this position
	rest              []uint32   // the positions of the other clauses before end
	clauses, literals int        // in the table
	readers           flat.Readers
}

// shortLists has, for each literal, the short clauses that it is in. Binary clauses come first.
type shortLists struct {
	// starts says that literal l has others[starts[l]:starts[l+1]]. Its last list is empty,
	// and stands for the literals of all later variables.
	starts []uint32
	others []others
}

// others are a short clause's literals but one. In a binary clause the second is cnf.False.
type others struct{ first, second lit }

// of returns the list of any literal.
func (s *shortLists) of(l lit) []others {
	i := min(int(l), len(s.starts)-2)
	return s.others[s.starts[i]:s.starts[i+1]]
}

// EmptyTable returns a table with no clauses. A worker that uses it copies them all.
func EmptyTable() *Table { return &Table{shortLists: shortLists{starts: make([]uint32, 2)}} }

const (
	// Each thread of NewTable reads all clauses and fills the lists of a range of literals,
	// so that the threads share no word. More threads than this would gain little.
	maxTableThreads = 16
	// wordsPerThread is the size of formula for which one more thread is worth waking.
	wordsPerThread = 1 << 17
	// A tick is the time to read so many words of a list of clauses, or to enter so many literals.
	wordsPerTick, entriesPerTick = 16, 8
)

// NewTable returns the table of a formula's present clauses, and the span of building it on up to
// some threads. The table does not depend on their number. It is empty if stopped has said so.
// The caller holds the table until its call of Release.
func NewTable(vars int, clauses *cnf.Clauses, threads int, stopped func() bool) (t *Table, span uint64) {
	if int64(clauses.End()) > math.MaxUint32 {
		return EmptyTable(), 0
	}
	t = &Table{source: clauses, end: clauses.End()}
	parts := make([]tablePart, min(threads, maxTableThreads, 1+int(t.end)/wordsPerThread, vars+1))
	literals := 2*vars + 2
	for i := range parts {
		p := &parts[i]
		p.first, p.stopped = lit(uint64(literals)*uint64(i)/uint64(len(parts))), stopped
		p.size = lit(uint64(literals)*uint64(i+1)/uint64(len(parts))) - p.first
	}
	inParallel(parts, func(p *tablePart) { p.count(clauses) })
	most, inBinary := 0, 0
	t.rest = parts[0].rest
	for i := range parts {
		p := &parts[i]
		p.start = uint32(t.literals)
		t.literals, inBinary, most = t.literals+p.entries, inBinary+p.inBinary, max(most, p.entries)
	}
	t.clauses = inBinary/2 + (t.literals-inBinary)/3
	t.starts, t.others = flat.Make[uint32](literals+2, 0), flat.Make[others](t.literals, 0)
	t.starts[literals], t.starts[literals+1] = uint32(t.literals), uint32(t.literals)
	inParallel(parts, func(p *tablePart) { p.fill(t) })
	if slices.ContainsFunc(parts, func(p tablePart) bool { return p.cut }) {
		t.Release()
		t = EmptyTable()
	}
	return t, 2 * uint64(int(clauses.End())/wordsPerTick+most/entriesPerTick)
}

// inParallel calls a function for each part, for the first on the caller's goroutine.
func inParallel(parts []tablePart, do func(*tablePart)) {
	var rest sync.WaitGroup
	for i := 1; i < len(parts); i++ {
		rest.Go(func() { do(&parts[i]) })
	}
	do(&parts[0])
	rest.Wait()
}

// tablePart is one thread's share of a table that is being built: the lists of a range of literals.
type tablePart struct {
	first, size lit
	// next has two numbers for each literal, for its binary and its ternary clauses. They are
	// first how many there are, and then where the next one goes.
	next              [][2]uint32
	start             uint32   // of the first list
	entries, inBinary int      // in all lists, and those of them that are of binary clauses
	rest              []uint32 // the first part also gathers the table's
	stopped           func() bool
	cut               bool // by stopped
}

// goesOn reports whether to read the nth clause.
func (p *tablePart) goesOn(n int) bool {
	if n%loadBatch == 0 && p.stopped() {
		p.cut = true
	}
	return !p.cut
}

func (p *tablePart) count(clauses *cnf.Clauses) {
	next, first, n := flat.Make[[2]uint32](int(p.size), 0), p.first, 0
	at := cnf.Cursor(0)
	for lits := range clauses.All() {
		if n++; !p.goesOn(n) {
			break
		}
		if len(lits) == 2 || len(lits) == 3 {
			for _, l := range lits {
				if i := uint(l - first); i < uint(len(next)) {
					next[i][len(lits)&1]++
				}
			}
		} else if first == 0 {
			p.rest = append(flat.Reserve(p.rest, 1), uint32(at))
		}
		at = at.After(lits)
	}
	for _, counts := range next {
		p.entries, p.inBinary = p.entries+int(counts[0]+counts[1]), p.inBinary+int(counts[0])
	}
	p.next = next
}

func (p *tablePart) fill(t *Table) {
	next, first, at, n := p.next, p.first, p.start, 0
	for i, counts := range next {
		t.starts[int(first)+i], next[i] = at, [2]uint32{at, at + counts[0]}
		at += counts[0] + counts[1]
	}
	enter := func(l lit, kind int, rest others) {
		if i := uint(l - first); i < uint(len(next)) {
			t.others[next[i][kind]] = rest
			next[i][kind]++
		}
	}
	for lits := range t.source.All() {
		if n++; !p.goesOn(n) {
			break
		}
		switch len(lits) {
		case 2:
			enter(lits[0], 0, others{lits[1], cnf.False})
			enter(lits[1], 0, others{lits[0], cnf.False})
		case 3:
			enter(lits[0], 1, others{lits[1], lits[2]})
			enter(lits[1], 1, others{lits[0], lits[2]})
			enter(lits[2], 1, others{lits[0], lits[1]})
		}
	}
	flat.Release(next)
}

// Partners yields the other literal of each binary clause that a literal is in.
func (t *Table) Partners(l cnf.Lit) iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		for _, o := range t.of(l) {
			if o.second != cnf.False || !yield(o.first) {
				return
			}
		}
	}
}

// End returns the position up to which the table has the formula's short clauses.
func (t *Table) End() cnf.Cursor { return t.end }

// lacking yields the clauses of a list that the table does not have, from a position on, each with its position.
func (t *Table) lacking(clauses *cnf.Clauses, from cnf.Cursor) iter.Seq2[cnf.Cursor, []lit] {
	return func(yield func(cnf.Cursor, []lit) bool) {
		at := from
		if clauses == t.source && from < t.end {
			first, _ := slices.BinarySearch(t.rest, uint32(from))
			for _, position := range t.rest[first:] {
				if !yield(cnf.Cursor(position), clauses.At(cnf.Cursor(position))) {
					return
				}
			}
			at = t.end
		}
		for lits := range clauses.From(at) {
			if !yield(at, lits) {
				return
			}
			at = at.After(lits)
		}
	}
}

// LoadTicks returns the work of a Load between two positions of the table's formula.
func (t *Table) LoadTicks(from, to cnf.Cursor) uint64 {
	const copiedPerTick = 4
	words := int(to - from)
	if from == 0 {
		words = max(words-t.clauses-t.literals, 0)
	}
	return uint64(words / copiedPerTick)
}

// Bytes returns the memory that the table holds.
func (t *Table) Bytes() int64 {
	return flat.Bytes(t.starts) + flat.Bytes(t.others) + flat.Bytes(t.rest)
}

// TableBytes returns the most memory that NewTable takes for a formula.
func TableBytes(vars int, clauses *cnf.Clauses) int64 {
	return 24*int64(vars) + 8*int64(min(clauses.Literals(), 3*clauses.Len()))
}

// Release ends one holder's use of the table. The last one gives up its memory.
func (t *Table) Release() {
	if t.readers.Leave() {
		flat.Release(t.starts)
		flat.Release(t.others)
		flat.Release(t.rest)
	}
}

// all yields each clause once, in a slice that the next one overwrites.
func (s *shortLists) all(yield func([]lit) bool) {
	var lits [3]lit
	for l := range lit(len(s.starts) - 2) {
		for _, o := range s.of(l) {
			// A clause is taken from the list of its highest literal.
			if l > max(o.first, o.second) && !yield(spell(&lits, l, o)) {
				return
			}
		}
	}
}

// spell writes a short clause to a buffer, and returns its literals.
func spell(buffer *[3]lit, l lit, o others) []lit {
	*buffer = [3]lit{l, o.first, o.second}
	if o.second == cnf.False {
		return buffer[:2]
	}
	return buffer[:]
}
