// Package bitvec has the bit vectors of the solver's inner loops, and the matrix of them
// on which Gaussian elimination works.
//
// A vector is a plain slice, so it can be a row of a matrix or a part of one, and can lie
// in memory that package flat manages. No operation allocates or grows a vector.
package bitvec

import "math/bits"

// Vector is a set of small numbers, with a bit for each.
type Vector []uint64

// Words returns the length of a vector that has room for n bits.
func Words(n int) int { return (n + 63) / 64 }

// Has reports whether bit i is set.
func (v Vector) Has(i int) bool { return v[i>>6]>>(i&63)&1 != 0 }

// Set sets bit i.
func (v Vector) Set(i int) { v[i>>6] |= 1 << (i & 63) }

// Clear clears bit i.
func (v Vector) Clear(i int) { v[i>>6] &^= 1 << (i & 63) }

// Flip inverts bit i.
func (v Vector) Flip(i int) { v[i>>6] ^= 1 << (i & 63) }

// Next returns the lowest set bit that is at least from, or -1.
func (v Vector) Next(from int) int {
	for at := from; at < 64*len(v); at = at&^63 + 64 {
		if rest := v[at>>6] >> (at & 63); rest != 0 {
			return at + bits.TrailingZeros64(rest)
		}
	}
	return -1
}

// All yields the set bits in ascending order. It skips those that the loop's body clears.
func (v Vector) All(yield func(int) bool) {
	for i := v.Next(0); i >= 0 && yield(i); {
		i = v.Next(i + 1)
	}
}

// Count returns the number of set bits.
func (v Vector) Count() (n int) {
	for _, word := range v {
		n += bits.OnesCount64(word)
	}
	return n
}

// Xor adds another vector to v, modulo 2.
func (v Vector) Xor(other Vector) {
	for i, word := range other[:len(v)] {
		v[i] ^= word
	}
}

// Matrix is a system of linear equations modulo 2, with its rows one after another.
type Matrix struct {
	Width int // the words of a row
	Words []uint64
}

// Row returns a row, which shares the matrix's memory.
func (m *Matrix) Row(i int) Vector { return m.Words[i*m.Width:][:m.Width] }

// Eliminate is a step of Gauss-Jordan elimination. It adds the pivot row to each other row,
// from the row first on, that has the column set. It calls added after each addition.
// Pre: the pivot row has the column set.
func (m *Matrix) Eliminate(pivot, column, first int, added func()) {
	// The additions skip the pivot row's leading zero words.
	skip := m.Row(pivot).Next(0) / 64
	from, mask := m.Row(pivot)[skip:], uint64(1)<<(column%64)
	for i, at := first, first*m.Width+column/64; at < len(m.Words); i, at = i+1, at+m.Width {
		if m.Words[at]&mask != 0 && i != pivot {
			m.Row(i)[skip:].Xor(from)
			added()
		}
	}
}

// Exchange is a step of the elimination on a tableau, in which each row gives a basic variable as the
// sum of some columns. The pivot row's basic variable and the column's variable change places, in
// the rows from first on. Exchange returns the number of rows that have changed.
// Pre: the pivot row has the column set.
func (m *Matrix) Exchange(pivot, column, first int) (changed int) {
	// Without the column, the pivot row is not added to itself, and the other rows keep that bit.
	from, shift := m.Row(pivot), uint(column)%64
	from.Clear(column)
	// About half of a dense matrix's rows change, so no branch may depend on a row's bit.
	if rest := m.Words[first*m.Width:]; m.Width == 1 {
		word := from[0]
		for i, row := range rest {
			bit := row >> shift & 1
			rest[i], changed = row^word&-bit, changed+int(bit)
		}
	} else {
		for ; len(rest) > 0; rest = rest[min(64*m.Width, len(rest)):] {
			changed += addToHolders(rest[:min(64*m.Width, len(rest))], from, column)
		}
	}
	from.Set(column)
	return changed
}

// addToHolders adds a vector to those of up to 64 rows that have the column set, and returns their number.
func addToHolders(rows []uint64, from Vector, column int) int {
	holders, shift := uint64(0), uint(column)%64
	for at := len(rows) - len(from) + column/64; at >= 0; at -= len(from) {
		holders = holders<<1 | rows[at]>>shift&1
	}
	for rest := holders; rest != 0; rest &= rest - 1 {
		Vector(rows[bits.TrailingZeros64(rest)*len(from):][:len(from)]).Xor(from)
	}
	return bits.OnesCount64(holders)
}
