// Package xor reduces a system of XOR constraints by Gaussian elimination: before it becomes clauses
// (Reduce), and for the search's matrices (Solve).
//
// A variable is private if nothing but the system names it. A row that has a private variable which no
// other row has can always be satisfied last, and needs no clauses. So elimination takes the private
// variables for its pivots first, and leaves only what the system says of the others.
package xor

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/bitvec"
)

// Var is a variable, in any dense numbering.
type Var uint32

// Row says that an odd or an even number of some different variables is true.
type Row struct {
	Vars []Var
	Odd  bool
}

// NewRow sorts variables in place, and cancels those that repeat.
func NewRow(vars []Var, odd bool) Row {
	slices.Sort(vars)
	kept := vars[:0]
	for _, v := range vars {
		if last := len(kept) - 1; last >= 0 && kept[last] == v {
			kept = kept[:last]
		} else {
			kept = append(kept, v)
		}
	}
	return Row{kept, odd}
}

// Reduced is a system with the same models.
type Reduced struct {
	// Kept must hold. An empty row among them is odd, and refutes the system.
	Kept []Row
	// Aside each have a private variable first, which no later row and no kept one has. Taken from the
	// last to the first, each is satisfied by the choice of that variable.
	Aside []Row
}

// Limits says what Reduce may do.
type Limits struct {
	// Private has an entry for each variable.
	Private []bool
	// Bytes bounds a matrix. Rows that would need a larger one are kept as they are.
	Bytes int64
	// Stopped is called now and then. Once it is true, the remaining rows are kept as they are.
	Stopped func() bool
}

// Reduce takes over the rows.
func Reduce(rows []Row, limits Limits) Reduced {
	var r Reduced
	columns := make([]uint32, len(limits.Private))
	for _, part := range Components(r.peel(rows, limits.Private), len(limits.Private)) {
		r.eliminate(part, columns, limits)
	}
	return r
}

// peel sets aside the rows that need no elimination for that, and returns the others.
func (r *Reduced) peel(rows []Row, private []bool) []Row {
	counts, sums := occurrences(rows, len(private))
	length := 0
	for _, row := range rows {
		length += len(row.Vars)
	}
	queue := make([]Var, 0, length)
	for _, row := range rows {
		queue = append(queue, row.Vars...)
	}
	gone := make([]bool, len(rows))
	for len(queue) > 0 {
		pivot := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if !private[pivot] || counts[pivot] != 1 {
			continue
		}
		i := sums[pivot]
		gone[i] = true
		for _, v := range rows[i].Vars {
			counts[v]--
			sums[v] -= i
		}
		queue = append(queue, rows[i].Vars...)
		r.setAside(rows[i], pivot)
	}
	var left []Row
	for i, row := range rows {
		if !gone[i] && (row.Odd || len(row.Vars) > 0) {
			left = append(left, row)
		}
	}
	return left
}

// occurrences returns, by variable, the number of its rows and the sum of their indices. The sum gives
// a variable's last row once its other rows are known.
func occurrences(rows []Row, vars int) (counts, sums []int) {
	counts, sums = make([]int, vars), make([]int, vars)
	for i, row := range rows {
		for _, v := range row.Vars {
			counts[v]++
			sums[v] += i
		}
	}
	return counts, sums
}

// setAside moves a row's pivot to its front, and appends the row to Aside.
func (r *Reduced) setAside(row Row, pivot Var) {
	at := slices.Index(row.Vars, pivot)
	row.Vars[0], row.Vars[at] = pivot, row.Vars[0]
	r.Aside = append(r.Aside, row)
}

// Components groups the rows that variables connect, all of which are below vars. If a row is
// empty, the result is that row alone.
func Components(rows []Row, vars int) (parts [][]Row) {
	parents := make([]Var, vars)
	for v := range parents {
		parents[v] = Var(v)
	}
	root := func(v Var) Var {
		for parents[v] != v {
			parents[v] = parents[parents[v]]
			v = parents[v]
		}
		return v
	}
	for _, row := range rows {
		for _, v := range row.Vars {
			parents[root(v)] = root(row.Vars[0])
		}
	}
	indices := map[Var]int{}
	for _, row := range rows {
		if len(row.Vars) == 0 {
			return [][]Row{{row}}
		}
		i, known := indices[root(row.Vars[0])]
		if !known {
			i, parts = len(parts), append(parts, nil)
			indices[root(row.Vars[0])] = i
		}
		parts[i] = append(parts[i], row)
	}
	return parts
}

const (
	// mostWork bounds the operations on words that a matrix may need.
	mostWork = 1 << 34
	// mostGrowth is how many times longer the kept rows may be than short ones that were given.
	mostGrowth = 2
	// Rows of more than shortRow variables give the search nothing to learn from. It does far better
	// with the reduced ones, for as long as those have at most mostDense variables in all.
	shortRow  = 8
	mostDense = 1 << 20
)

// eliminate reduces connected rows. Columns is by variable, and 0 for those of the rows.
func (r *Reduced) eliminate(rows []Row, columns []uint32, limits Limits) {
	m, ok := newMatrix(rows, columns, limits)
	if !ok || !m.reduce(limits.Stopped) {
		r.Kept = append(r.Kept, rows...)
		return
	}
	aside, kept := m.sortRows(limits.Private)
	given, length := 0, 0
	for _, row := range rows {
		given += len(row.Vars)
	}
	for _, i := range kept {
		length += m.Row(i).Count()
	}
	if length > mostGrowth*given && (given <= shortRow*len(rows) || length > mostDense) {
		// The search does better with the rows as given. It still gets the units and equivalences.
		r.Kept, aside = append(r.Kept, rows...), nil
		kept = slices.DeleteFunc(kept, func(i int) bool { return m.Row(i).Count() > 3 })
	}
	r.take(&m, aside, kept)
}

// take appends some rows of a reduced matrix.
func (r *Reduced) take(m *matrix, aside, kept []int) {
	for _, i := range aside {
		r.Aside = append(r.Aside, m.decode(i))
	}
	for _, i := range kept {
		r.Kept = append(r.Kept, m.decode(i))
	}
}

// matrix is connected rows. Each has a bit for each variable, and then one for being odd.
type matrix struct {
	bitvec.Matrix
	rows      int
	vars      []Var // by column, with the private ones first
	additions int   // of one row to another, so far
}

// newMatrix reports false if the matrix would be too large. It enters each variable's column, counted from 1.
func newMatrix(rows []Row, columns []uint32, limits Limits) (m matrix, ok bool) {
	for _, private := range []bool{true, false} {
		for _, row := range rows {
			for _, v := range row.Vars {
				if columns[v] == 0 && limits.Private[v] == private {
					m.vars = append(m.vars, v)
					columns[v] = uint32(len(m.vars))
				}
			}
		}
	}
	m.rows, m.Width = len(rows), bitvec.Words(len(m.vars)+1)
	words := int64(m.Width) * int64(len(rows))
	if 8*words > limits.Bytes || words > mostWork/int64(min(len(rows), len(m.vars))+1) {
		return m, false
	}
	m.Words = make([]uint64, words)
	for i, row := range rows {
		for _, v := range row.Vars {
			m.Row(i).Set(int(columns[v]) - 1)
		}
		if row.Odd {
			m.Row(i).Set(len(m.vars))
		}
	}
	return m, true
}

// reduce clears each row's first column from all other rows, and reports false if it was stopped.
func (m *matrix) reduce(stopped func() bool) bool {
	for i := range m.rows {
		pivot := m.Row(i).Next(0)
		if pivot == len(m.vars) {
			return true
		}
		if pivot < 0 {
			continue
		}
		if stopped() {
			return false
		}
		m.Eliminate(i, pivot, 0, func() { m.additions++ })
	}
	return true
}

// sortRows lists the rows of a reduced matrix that have a private pivot, and the others that are not
// zero. A row that refutes the system is listed alone.
func (m *matrix) sortRows(private []bool) (aside, kept []int) {
	for i := range m.rows {
		switch pivot := m.Row(i).Next(0); {
		case pivot < 0:
		case pivot == len(m.vars):
			return nil, []int{i}
		case private[m.vars[pivot]]:
			aside = append(aside, i)
		default:
			kept = append(kept, i)
		}
	}
	return aside, kept
}

// decode returns a row in terms of variables.
func (m *matrix) decode(i int) (row Row) {
	for column := range m.Row(i).All {
		if column < len(m.vars) {
			row.Vars = append(row.Vars, m.vars[column])
		} else {
			row.Odd = true
		}
	}
	return row
}
