package parity

// This file reduces XOR constraints to matrices, one for each connected part in which elimination can
// find more than unit propagation does.

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/bitvec"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

const (
	// mostBytes bounds a matrix, since every worker passes over its copy many times for each conflict.
	mostBytes = 1 << 22
	// A matrix leaves its inner variables out only if a pass over it then takes at most this many words for
	// each XOR that it was made of. Otherwise the clauses, of which propagation reads only a few, are the faster.
	wordsPerPiece = 16
	// The rows of a dense matrix take spelledOut times its memory while they are lists of variables.
	spelledOut = 16
)

// System is matrices that follow from a formula. It never changes, so all workers may read it.
type System struct {
	matrices []matrix
	slots    []uint32 // by variable: its index in places, or 0, or hiddenSlot
	places   []place  // entry 0 is unused
	refuted  bool     // the constraints contradict each other
	// promising says that the matrices have most of the formula's clauses, so they probably pay.
	promising bool

	hidden []cnf.Var
	aside  []xor.Row // as those of xor.Reduced; they give the hidden variables their values
	size   int64     // in bytes, without slots
}

const hiddenSlot = ^uint32(0)

func (s *System) hidesAny() bool { return s != nil && len(s.hidden) > 0 }

func (s *System) hides(l cnf.Lit) bool {
	return int(l.Var()) < len(s.slots) && s.slots[l.Var()] == hiddenSlot
}

func (s *System) bytes() int64 {
	if s == nil {
		return 0
	}
	return s.size + flat.Bytes(s.slots)
}

// complete yields the hidden variables' true literals, given values of the others that satisfy the matrices.
func (s *System) complete(isTrue func(cnf.Lit) bool) iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		ones := make(bitvec.Vector, bitvec.Words(len(s.slots)))
		for _, row := range slices.Backward(s.aside) {
			one := row.Odd
			for _, v := range row.Vars[1:] {
				if l := cnf.Var(v).Pos(); s.hides(l) && ones.Has(int(v)) || !s.hides(l) && isTrue(l) {
					one = !one
				}
			}
			if one {
				ones.Set(int(row.Vars[0]))
			}
		}
		for _, v := range s.hidden {
			l := v.Neg()
			if ones.Has(int(v)) {
				l = v.Pos()
			}
			if !yield(l) {
				return
			}
		}
	}
}

// builder makes one System.
type builder struct {
	*Formula
	opts          *Options
	credit, spent uint64 // in ticks
	system        System
	outer         []bool    // by variable: it must not be hidden
	used          []xor.Row // of which the matrices are made
	unpaid        bool      // the credit has been too little for some matrix
	stopped       bool      // the call has ended before the last matrix
}

// build returns the system of the rows that have been read, or nil if it would have no matrix.
func (b *builder) build(r *reader) *System {
	rows, others := xor.Cyclic(r.rows, b.Vars+1)
	if len(rows) == 0 {
		return nil
	}
	b.outer = b.Frozen()
	for v := range cnf.Var(len(b.outer)) {
		b.outer[v] = b.outer[v] || r.inOtherClause(v)
	}
	for _, row := range others {
		for _, v := range row.Vars {
			b.outer[v] = true
		}
	}
	s := &b.system
	s.slots, s.places = make([]uint32, b.Vars+1), make([]place, 1)
	// One large part must not take the credit of many small ones.
	parts := xor.Components(rows, b.Vars+1)
	slices.SortStableFunc(parts, func(a, b []xor.Row) int { return cmp.Compare(len(a), len(b)) })
	for _, part := range parts {
		if b.stopped = b.Stopped(); b.stopped {
			break
		}
		b.addPart(part)
	}
	if len(b.used) == 0 {
		return nil
	}
	s.promising = 2*min(wordsOf(b.used), r.xorWords) > int(b.Clauses.End())
	return s
}

// wordsOf returns the words that the clauses of some rows take.
func wordsOf(rows []xor.Row) (words int) {
	for _, row := range rows {
		words += clauseWords(len(row.Vars))
	}
	return words
}

// addPart adds the matrix of some connected rows, if the credit and the memory allow.
func (b *builder) addPart(rows []xor.Row) {
	var vars []xor.Var
	for _, row := range rows {
		vars = append(vars, row.Vars...)
	}
	slices.Sort(vars)
	vars = slices.Compact(vars)
	all := len(vars)
	inner := slices.DeleteFunc(vars, func(v xor.Var) bool { return b.outer[v] })
	// Each inner variable takes one row with it, and each row that is left takes one column.
	left := max(len(rows)-len(inner), 0)
	projects := len(inner) > 0 && float64(len(inner)) >= b.opts.ParityInner*float64(len(rows)) &&
		left*bitvec.Words(max(all-len(rows), 1)) <= wordsPerPiece*len(rows)
	// A matrix that hides is never switched off, so a small part of the formula does not get one.
	hides := projects && float64(wordsOf(rows)) >= b.opts.ParityHide*float64(b.Clauses.End())
	s, most := &b.system, b.credit-min(b.spent, b.credit)
	room := min(mostBytes, b.Bytes/int64(b.Copies)-s.size, b.Bytes/spelledOut)
	reduced, ticks, err := xor.Solve(rows, func(v xor.Var) bool { return projects && !b.outer[v] }, most, room)
	b.spent += ticks
	if b.unpaid = b.unpaid || errors.Is(err, xor.ErrTicks); err != nil {
		return
	}
	b.used = append(b.used, rows...)
	if len(reduced.Kept) == 1 && len(reduced.Kept[0].Vars) == 0 {
		s.refuted = true
		return
	}
	s.addMatrix(reduced.Kept, !hides)
	if hides {
		s.hide(inner, reduced.Aside)
	}
}

// hide adds hidden variables, and the rows that give them their values.
func (s *System) hide(vars []xor.Var, aside []xor.Row) {
	for _, v := range vars {
		s.hidden, s.slots[v] = append(s.hidden, cnf.Var(v)), hiddenSlot
	}
	for _, row := range aside {
		s.aside, s.size = append(s.aside, row), s.size+rowBytes(row)
	}
}

// addMatrix adds the tableau of reduced rows, each of which has its basic variable first.
func (s *System) addMatrix(rows []xor.Row, optional bool) {
	m := matrix{optional: optional, columns: make([]cnf.Var, 1)}
	enter := func(v xor.Var, at int) {
		s.slots[v], s.places = uint32(len(s.places)), append(s.places, place{uint32(len(s.matrices)), int32(at)})
	}
	for i, row := range rows {
		enter(row.Vars[0], ^i)
		m.basics = append(m.basics, cnf.Var(row.Vars[0]))
		for _, v := range row.Vars[1:] {
			if s.slots[v] == 0 {
				enter(v, len(m.columns))
				m.columns = append(m.columns, cnf.Var(v))
			}
		}
	}
	m.Width = bitvec.Words(len(m.columns))
	m.Words = make([]uint64, m.Width*len(rows))
	for i, row := range rows {
		for _, v := range row.Vars[1:] {
			m.Row(i).Set(int(s.places[s.slots[v]].at))
		}
		if row.Odd {
			m.Row(i).Set(constant)
		}
	}
	s.matrices, s.size = append(s.matrices, m), s.size+m.bytes()
}
