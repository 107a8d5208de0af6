package gauss

import (
	"iter"
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Each connected part of the joined constraints is a bit matrix. Its rows also say of which
// joins they are the sum. Most rows of a sparse one form a triangle (triangle.go), where a row
// takes one addition for each of its variables. Gauss-Jordan elimination reduces the others.

// mostWords is the size of the largest matrix. All together may exceed it by the formula's
// size, which bounds the work too. The other parts wait for a later run.
const mostWords = 1 << 22

// wordBytes is what a word of a matrix counts for, so that the matrices take half of the spare memory.
const wordBytes = 16

// matrix is a part. In a row, bit 0 is the right-hand side, the columns follow, and
// the joins begin at a new word.
type matrix struct {
	joins   []uint32
	columns []cnf.Var
	left    int // words before the joins
	width   int
	words   []uint64
	rowOf   []int32 // by bit: the row whose pivot it is, or -1
}

// place is a variable's bit in a matrix. Bit 0 is none.
type place struct{ matrix, bit uint32 }

func (m *matrix) row(i int) []uint64 { return m.words[i*m.width:][:m.width] }

// varsOf yields the variables of a row, its pivot first.
func (m *matrix) varsOf(row []uint64) iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		for bit := nextBit(row[:m.left], 1); bit >= 0 && yield(m.columns[bit-1]); {
			bit = nextBit(row[:m.left], bit+1)
		}
	}
}

// reduceParts reduces those parts that the budget allows, and refutes the formula
// if one has a contradiction.
func (s *system) reduceParts() {
	taken := make([]bool, len(s.joins))
	for first := range s.joins {
		if taken[first] {
			continue
		}
		m := s.part(uint32(first), taken)
		if !s.reduce(m) {
			s.componentOf(m).closed = false
			for _, v := range m.columns {
				s.places[v] = place{}
			}
			continue
		}
		s.matrices = append(s.matrices, m)
	}
}

// part lists the rows and columns around a join, breadth first.
func (s *system) part(first uint32, taken []bool) *matrix {
	m := &matrix{joins: []uint32{first}}
	taken[first] = true
	for i := 0; i < len(m.joins); i++ {
		for _, v := range s.joins[m.joins[i]].sum.vars {
			s.Tick(1)
			if s.places[v].bit != 0 {
				continue
			}
			m.columns = append(m.columns, v)
			s.places[v] = place{uint32(len(s.matrices)), uint32(len(m.columns))}
			for _, c := range s.holding(v) {
				s.Tick(1)
				if c := s.constraints[c]; c.state == joined && !taken[c.join] {
					taken[c.join] = true
					m.joins = append(m.joins, c.join)
				}
			}
		}
	}
	m.left = len(m.columns)/64 + 1
	m.width = m.left + len(m.joins)/64 + 1
	return m
}

// reduce reports whether it got to the end. A closed component is decided by it,
// which the search could hardly do, so there it takes what it needs.
func (s *system) reduce(m *matrix) bool {
	rows := len(m.joins)
	urgent := rows == 1 || s.componentOf(m).closed
	if m.width > min(mostWords, s.room)/rows || !urgent && s.Ticks+uint64(rows)*uint64(rows)/2 > s.Limit {
		return false
	}
	s.room -= m.width * rows
	m.words, m.rowOf = store.Temporary[uint64](s.Formula, m.width*rows), make([]int32, 1+len(m.columns))
	for bit := range m.rowOf {
		m.rowOf[bit] = -1
	}
	triangle := s.triangulate(m)
	for i := range rows {
		if !urgent && !s.WithinBudget() {
			return false
		}
		s.fill(m, i)
		if i < triangle {
			m.rowOf[1+i] = int32(i)
		}
	}
	grown := false
	for i := triangle; i < rows; i++ {
		if !urgent && !s.WithinBudget() {
			return false
		}
		row := m.row(i)
		pivot := nextBit(row[:m.left], 1)
		if pivot < 0 {
			if row[0] == 1 {
				s.refute(s.appendMembers(nil, m, row))
				return false
			}
			continue
		}
		m.rowOf[pivot], grown = int32(i), true
		s.Tick((rows - triangle) / 4)
		for j := triangle; j < rows; j++ {
			if m.words[j*m.width+pivot/64]>>(pivot%64)&1 == 1 && j != i {
				s.Tick(1 + m.width/8)
				addRow(m.row(j), row)
			}
		}
	}
	// The triangle's rows may have many of the new pivots by now, and their joins have few.
	for i := 0; grown && i < triangle; i++ {
		if !urgent && !s.WithinBudget() {
			return false
		}
		s.fill(m, i)
	}
	return true
}

// fill sets a row to its join, with the pivots of other rows eliminated. Those rows
// must have no pivot but their own.
func (s *system) fill(m *matrix, i int) {
	sum, row := s.joins[m.joins[i]].sum, m.row(i)
	s.Tick(1 + m.width/8 + len(sum.vars)/2)
	clear(row)
	if sum.odd {
		row[0] = 1
	}
	row[m.left+i/64] = 1 << (i % 64)
	for _, v := range sum.vars {
		bit := s.places[v].bit
		row[bit/64] ^= 1 << (bit % 64)
		if j := int(m.rowOf[bit]); j >= 0 && j != i {
			s.Tick(1 + m.width/8)
			addRow(row, m.row(j))
		}
	}
}

// appendMembers appends the constraints of which a row is the sum.
func (s *system) appendMembers(dst []uint32, m *matrix, row []uint64) []uint32 {
	for i := nextBit(row[m.left:], 0); i >= 0; i = nextBit(row[m.left:], i+1) {
		members := s.joins[m.joins[i]].members
		s.Tick(1 + len(members)/8)
		dst = append(dst, members...)
	}
	return dst
}

// pivotRows yields the rows of a reduced matrix that are not zero.
func (m *matrix) pivotRows(yield func([]uint64) bool) {
	for _, i := range m.rowOf {
		if i >= 0 && !yield(m.row(int(i))) {
			return
		}
	}
}

func addRow(to, from []uint64) {
	for i, word := range from[:len(to)] {
		to[i] ^= word
	}
}

func countBits(words []uint64) int {
	n := 0
	for _, word := range words {
		n += bits.OnesCount64(word)
	}
	return n
}

// nextBit returns the first set bit from a place on, or -1.
func nextBit(words []uint64, from int) int {
	for at := from; at < 64*len(words); at = at&^63 + 64 {
		if rest := words[at/64] >> (at % 64); rest != 0 {
			return at + bits.TrailingZeros64(rest)
		}
	}
	return -1
}
