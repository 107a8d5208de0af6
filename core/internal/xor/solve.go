package xor

// This file reduces a system all the way, whatever that does to the length of its rows.

import (
	"errors"
	"slices"
)

// The limits at which Solve gives up.
var (
	ErrTicks = errors.New("the elimination needs more ticks")
	errBytes = errors.New("the matrix is too large")
)

// Solve takes the private variables out of some connected rows, which it leaves as they are. Each kept
// row has a variable first that no other kept row has, and no private variable. Solve returns its work in
// ticks, and an error if it needs more than the most, or a matrix of more than so many bytes.
func Solve(rows []Row, private func(Var) bool, most uint64, bytes int64) (r Reduced, ticks uint64, err error) {
	rows, names := renumbered(rows)
	limits := Limits{Private: make([]bool, len(names)), Bytes: bytes}
	for v, name := range names {
		limits.Private[v] = private(name)
	}
	linear := uint64(2*len(rows) + 2*len(names))
	rows = r.join(r.peel(rows, limits.Private), limits.Private)
	m, ok := newMatrix(rows, make([]uint32, len(names)), limits)
	if !ok {
		return Reduced{}, linear, errBytes
	}
	// Each pivot is looked for in every row.
	scan, pivots := uint64(1+len(rows)/8), uint64(0)
	work := func() uint64 { return linear + pivots*scan + uint64(len(m.Words)/8+m.additions*(4+m.Width)/16) }
	if work()+scan*uint64(min(len(rows), len(m.vars))) > most || !m.reduce(func() bool { pivots++; return work() > most }) {
		return Reduced{}, work(), ErrTicks
	}
	aside, kept := m.sortRows(limits.Private)
	r.take(&m, aside, kept)
	length := 0
	for _, row := range slices.Concat(r.Aside, r.Kept) {
		for i, v := range row.Vars {
			row.Vars[i] = names[v]
		}
		length += len(row.Vars)
	}
	return r, work() + uint64(length/4), nil
}

// renumbered returns a copy of some rows whose variables are numbered from 0, and each one's old number.
func renumbered(rows []Row) (copies []Row, names []Var) {
	numbers := make(map[Var]Var, len(rows))
	for _, row := range rows {
		row.Vars = slices.Clone(row.Vars)
		for i, v := range row.Vars {
			number, known := numbers[v]
			if !known {
				number, names = Var(len(names)), append(names, v)
				numbers[v] = number
			}
			row.Vars[i] = number
		}
		copies = append(copies, row)
	}
	return copies, names
}

// join replaces rows by their sum where a private variable links just two of them. That puts a row
// which was cut into pieces together again, in linear time. The rows are taken breadth first, and each
// but the first of a sum is set aside for the link by which it was reached.
func (r *Reduced) join(rows []Row, private []bool) (sums []Row) {
	counts, holders := occurrences(rows, len(private))
	taken := make([]bool, len(rows))
	var queue []int
	for first := range rows {
		if taken[first] {
			continue
		}
		var sum Row
		taken[first], queue = true, append(queue[:0], first)
		for next := 0; next < len(queue); next++ {
			i := queue[next]
			sum.Vars, sum.Odd = append(sum.Vars, rows[i].Vars...), sum.Odd != rows[i].Odd
			for _, v := range rows[i].Vars {
				if other := holders[v] - i; private[v] && counts[v] == 2 && !taken[other] {
					taken[other], queue = true, append(queue, other)
					r.setAside(rows[other], v)
				}
			}
		}
		sums = append(sums, NewRow(sum.Vars, sum.Odd))
	}
	return sums
}

// Cyclic returns the rows that are left once each row that shares at most one variable with the others
// has gone, and the rows that have gone. Unit propagation finds all that those add to the others.
func Cyclic(rows []Row, vars int) (cyclic, others []Row) {
	counts, holders := occurrences(rows, vars)
	shared := make([]int, len(rows)) // by row: its variables that another row has too
	var queue []int
	for i, row := range rows {
		for _, v := range row.Vars {
			shared[i] += min(counts[v]-1, 1)
		}
		if shared[i] < 2 {
			queue = append(queue, i)
		}
	}
	for next := 0; next < len(queue); next++ {
		i := queue[next]
		for _, v := range rows[i].Vars {
			counts[v]--
			if holders[v] -= i; counts[v] == 1 {
				if shared[holders[v]]--; shared[holders[v]] == 1 {
					queue = append(queue, holders[v])
				}
			}
		}
	}
	for i, row := range rows {
		if shared[i] < 2 {
			others = append(others, row)
		} else {
			cyclic = append(cyclic, row)
		}
	}
	return cyclic, others
}
