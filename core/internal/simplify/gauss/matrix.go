package gauss

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/bitvec"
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
	bitvec.Matrix
	joins   []uint32
	columns []cnf.Var
	left    int     // words before the joins
	rowOf   []int32 // by bit: the row whose pivot it is, or -1
}

// place is a variable's bit in a matrix. Bit 0 is none.
type place struct{ matrix, bit uint32 }

// varsOf yields the variables of a row, its pivot first.
func (m *matrix) varsOf(row bitvec.Vector) iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		for bit := row[:m.left].Next(1); bit >= 0 && yield(m.columns[bit-1]); {
			bit = row[:m.left].Next(bit + 1)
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
	m.left = bitvec.Words(1 + len(m.columns))
	m.Width = m.left + len(m.joins)/64 + 1
	return m
}

// reduce reports whether it got to the end. A closed component is decided by it,
// which the search could hardly do, so there it takes what it needs.
func (s *system) reduce(m *matrix) bool {
	rows := len(m.joins)
	urgent := rows == 1 || s.componentOf(m).closed
	if m.Width > min(mostWords, s.room)/rows || !urgent && s.Spent+uint64(rows)*uint64(rows)/2 > s.Limit {
		return false
	}
	s.room -= m.Width * rows
	m.Words, m.rowOf = store.Temporary[uint64](s.Formula, m.Width*rows), make([]int32, 1+len(m.columns))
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
		row := m.Row(i)
		pivot := row[:m.left].Next(1)
		if pivot < 0 {
			if row.Has(0) {
				s.refute(s.appendMembers(nil, m, row))
				return false
			}
			continue
		}
		m.rowOf[pivot], grown = int32(i), true
		s.Tick((rows - triangle) / 4)
		m.Eliminate(i, pivot, triangle, func() { s.Tick(1 + m.Width/8) })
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
	sum, row := s.joins[m.joins[i]].sum, m.Row(i)
	s.Tick(1 + m.Width/8 + len(sum.vars)/2)
	clear(row)
	if sum.odd {
		row.Set(0)
	}
	row[m.left:].Set(i)
	for _, v := range sum.vars {
		bit := int(s.places[v].bit)
		row.Flip(bit)
		if j := int(m.rowOf[bit]); j >= 0 && j != i {
			s.Tick(1 + m.Width/8)
			row.Xor(m.Row(j))
		}
	}
}

// appendMembers appends the constraints of which a row is the sum.
func (s *system) appendMembers(dst []uint32, m *matrix, row bitvec.Vector) []uint32 {
	for i := range row[m.left:].All {
		members := s.joins[m.joins[i]].members
		s.Tick(1 + len(members)/8)
		dst = append(dst, members...)
	}
	return dst
}

// pivotRows yields the rows of a reduced matrix that are not zero.
func (m *matrix) pivotRows(yield func(bitvec.Vector) bool) {
	for _, i := range m.rowOf {
		if i >= 0 && !yield(m.Row(int(i))) {
			return
		}
	}
}
