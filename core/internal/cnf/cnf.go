// Package cnf has the literals and flat clause lists that the solver's parts
// hand to each other, and the renumbering from one simplified formula to the next.
package cnf

import (
	"iter"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// The workers number variables as the backends do, from 1.
type (
	// Lit is a literal in the workers' numbering.
	Lit = backend.Lit
	// Var is a variable in the workers' numbering.
	Var = backend.Var
)

// Constants stand where a literal is expected, never inside a clause.
const (
	False = backend.False
	True  = backend.True
)

// Clauses is a list of clauses in the workers' numbering.
type Clauses = List[Lit]

// List is a list of clauses in one pointer-free array. The zero value is empty.
type List[L ~uint32] struct {
	words []L // for each clause, its length and then its literals
	count int
	// readers counts the lists that have the array, once there is a prefix. Until then it is nil.
	readers *flat.Readers
}

// Cursor is a position between two clauses of a list; 0 is its start.
type Cursor int

// Add appends a copy of a clause, which is not the list's own. It voids the
// slices that the list has handed out.
func (c *List[L]) Add(lits ...L) {
	c.Grow(1, len(lits))
	c.words = append(append(c.words, L(len(lits))), lits...)
	c.count++
}

// Append appends copies of another list's clauses.
func (c *List[L]) Append(other *List[L]) {
	c.Grow(other.count, other.Literals())
	c.words, c.count = append(c.words, other.words...), c.count+other.count
}

// Grow makes room for that many more clauses and literals.
func (c *List[L]) Grow(clauses, literals int) {
	if len(c.words)+clauses+literals > cap(c.words) {
		c.move(clauses + literals)
	}
}

func (c *List[L]) move(more int) {
	if c.readers == nil {
		c.words = flat.Reserve(c.words, more)
		return
	}
	old := *c
	c.words, c.readers = flat.Make[L](len(old.words), more+len(old.words)/2), nil
	copy(c.words, old.words)
	old.Release()
}

// Prefix returns the clauses so far, for reading on any goroutine. Adding to c and releasing c leave them alone.
func (c *List[L]) Prefix() *List[L] {
	if c.readers == nil {
		c.readers = new(flat.Readers)
	}
	c.readers.Join()
	return &List[L]{words: slices.Clip(c.words), count: c.count, readers: c.readers}
}

// Len returns the number of clauses.
func (c *List[L]) Len() int { return c.count }

// Literals returns the sum of the clauses' lengths.
func (c *List[L]) Literals() int { return len(c.words) - c.count }

// End returns the position after the last clause.
func (c *List[L]) End() Cursor { return Cursor(len(c.words)) }

// Clear empties the list and keeps its memory.
func (c *List[L]) Clear() { c.words, c.count = c.words[:0], 0 }

// Release empties the list, and voids the slices that it has handed out. Of a list and
// its prefixes, the last to be released gives up their memory.
func (c *List[L]) Release() {
	if c.readers == nil || c.readers.Leave() {
		flat.Release(c.words)
	}
	*c = List[L]{}
}

// All yields each clause, as a slice of the list's own memory.
func (c *List[L]) All() iter.Seq[[]L] { return c.From(0) }

// From is All for the clauses after a position.
func (c *List[L]) From(at Cursor) iter.Seq[[]L] { return c.Between(at, c.End()) }

// Between is All for the clauses between two positions.
func (c *List[L]) Between(from, to Cursor) iter.Seq[[]L] {
	return func(yield func([]L) bool) {
		for i := int(from); i < int(to); {
			end := i + 1 + int(c.words[i])
			if !yield(c.words[i+1 : end : end]) {
				return
			}
			i = end
		}
	}
}

// After returns the position that follows the clause at this one.
func (c Cursor) After(lits []Lit) Cursor { return c + Cursor(1+len(lits)) }

// At returns the clause at a position before the end.
func (c *List[L]) At(at Cursor) []L {
	end := at + 1 + Cursor(c.words[at])
	return c.words[at+1 : end : end]
}

// Bytes returns the memory that the list holds.
func (c *List[L]) Bytes() int64 { return flat.Bytes(c.words) }
