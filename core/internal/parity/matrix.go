package parity

// This file keeps one matrix reduced while the search sets and unsets its variables.
//
// The matrix is a tableau, as in the simplex method: each row gives a basic variable as the sum of some
// columns, and basic variables have no columns. So a system of 100 rows over 150 variables takes one word a row.
//
// A row is open while its basic variable is unset. When the search sets that variable, an unset column of the
// row changes places with it. A row that has no unset column implies its basic variable, and is closed. No sum
// of open rows can imply anything, since each of them has an unset variable of its own. So propagation is complete.
//
// Closed rows move to the front, and no step reads or changes them. Each therefore stays the reason for its
// literal. Backtracking only opens rows again and unsets columns, since the tableau is reduced for any choice of basic
// variables. Unlike the papers' rows, ours have no watches: a step passes over all open rows in any case.

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/bitvec"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// constant is the column that is always true, and so holds the right-hand sides.
const constant = 0

// place says where a variable is: at a column, or else basic in the row ^at.
type place struct {
	matrix uint32
	at     int32
}

// matrix is a tableau. The one that a System holds has only the first group of fields.
type matrix struct {
	bitvec.Matrix
	basics   []cnf.Var // by row
	columns  []cnf.Var
	optional bool // the workers have all its clauses too

	closed  int           // the rows before this one are closed
	unset   bitvec.Vector // the columns that have no value
	ones    bitvec.Vector // the columns that are true; the bit of an unset one means nothing
	history []uint32      // the columns that have a value, in the order in which they got it
	hints   []uint32      // by row: the word in which it last had an unset column
	due     bool          // it is in the propagator's list of changed matrices
	pending []cnf.Lit     // the basic variables of open rows that the search has just set
}

func (m *matrix) bytes() int64 {
	const fixed, perVariable = 256, 24
	return fixed + flat.Bytes(m.Words) + perVariable*int64(len(m.basics)+len(m.columns))
}

// clone returns a worker's copy of a System's matrix.
func (m *matrix) clone() matrix {
	return matrix{
		Matrix: bitvec.Matrix{Width: m.Width, Words: slices.Clone(m.Words)},
		basics: slices.Clone(m.basics), columns: slices.Clone(m.columns), optional: m.optional,
		unset: make(bitvec.Vector, m.Width), ones: make(bitvec.Vector, m.Width), hints: make([]uint32, len(m.basics)),
		history: make([]uint32, 0, len(m.columns)),
	}
}

// unsetAll opens all rows.
func (m *matrix) unsetAll() {
	for column := constant + 1; column < len(m.columns); column++ {
		m.unset.Set(column)
	}
	m.ones.Set(constant)
	m.closed, m.history = 0, m.history[:0]
}

// set gives a column the value that makes a literal of its variable true.
func (m *matrix) set(column int, l cnf.Lit) {
	m.unset.Clear(column)
	m.history = append(m.history, uint32(column))
	word, shift := &m.ones[column>>6], uint(column)%64
	*word = *word&^(1<<shift) | uint64(^l&1)<<shift
}

// unsetColumn returns an unset column of a row, or -1.
func (m *matrix) unsetColumn(row int) int {
	unset := m.unset
	for i, word := range m.Row(row)[:len(unset)] {
		if word &= unset[i]; word != 0 {
			return 64*i + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// nextImplying returns the first row, from one on, that has no unset column, or -1.
func (m *matrix) nextImplying(from int) int {
	words, unset := m.Words, m.unset
	if m.Width == 1 {
		mask := unset[0]
		for row := from; row < len(words); row++ {
			if words[row]&mask == 0 {
				return row
			}
		}
		return -1
	}
	for row, at := from, from*m.Width; row < len(m.hints); row, at = row+1, at+m.Width {
		if hint := int(m.hints[row]); words[at+hint]&unset[hint] != 0 {
			continue
		}
		column := m.unsetColumn(row)
		if column < 0 {
			return row
		}
		m.hints[row] = uint32(column / 64)
	}
	return -1
}

// implied returns the literal of the basic variable that satisfies a row with no unset column.
func (m *matrix) implied(row int) cnf.Lit {
	sum, ones := uint64(0), m.ones
	for i, word := range m.Row(row)[:len(ones)] {
		sum ^= word & ones[i]
	}
	return m.basics[row].Neg() ^ cnf.Lit(bits.OnesCount64(sum)&1)
}

// swapRows lets two rows change places.
func (m *matrix) swapRows(i, j int) {
	a, b := m.Row(i), m.Row(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
	m.basics[i], m.basics[j] = m.basics[j], m.basics[i]
	m.hints[i], m.hints[j] = m.hints[j], m.hints[i]
}

// appendFalse appends the false literal of each column of a closed row.
func (m *matrix) appendFalse(dst []cnf.Lit, row int) []cnf.Lit {
	for i, word := range m.Row(row) {
		if i == 0 {
			word &^= 1 << constant
		}
		for ones := m.ones[i]; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			dst = append(dst, m.columns[64*i+bit].Pos()^cnf.Lit(ones>>bit&1))
		}
	}
	return dst
}
