package formula

// This file handles XOR constraints. They wait until a call needs them, so that Gaussian elimination gets them whole.
// The rows that it leaves are cut into short pieces, which the workers get as clauses. None of this is in the proof.

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

type xors struct {
	given   given
	pending []xor.Row // over ids; not yet encoded
	size    int64     // the literals of the given constraints, the pending rows and the rows set aside
}

const (
	// pieceVars is the number of variables in a piece, which takes half as many clauses as they have assignments.
	pieceVars = 4
	// gateVars is the most variables in a row that may be a gate of a circuit.
	gateVars = 8
	// piecesUnchecked is how many pieces of a row are added between two looks at the limits.
	piecesUnchecked = 1024
	// mostMatrix is the size of the largest matrix, in bytes. Its rows, once written out, can take sixteen times as much.
	mostMatrix = 1 << 26
)

// AddXOR adds the constraint that an odd number of some valid literals is true.
func (f *Formula) AddXOR(lits []dimacs.Lit) {
	f.xors.given.add(lits)
	f.given.vars = max(f.given.vars, f.xors.given.vars)
	vars, odd := make([]xor.Var, len(lits)), true
	for i, l := range lits {
		vars[i], odd = xor.Var(f.idLitOf(l).id()), odd != (l < 0)
	}
	f.xors.pending = append(f.xors.pending, xor.NewRow(vars, odd))
	f.xors.size += 2 * int64(len(lits)+4)
}

// LacksXORs reports whether the workers lack some XOR constraint.
func (f *Formula) LacksXORs() bool { return len(f.xors.pending) > 0 }

// EncodeXORs gives the workers the XOR constraints that they lack. Last says that no clause or assumption is to
// come, so that a variable that only XOR constraints name may be eliminated. The memory limit may be 0, for none.
// When EncodeXORs is stopped or passes the limit, it leaves the remaining constraints for its next call.
func (f *Formula) EncodeXORs(last bool, memory int64, stopped func() bool) {
	bytes := int64(mostMatrix)
	if memory > 0 {
		bytes = min(bytes, memory/64)
	}
	private := make([]bool, len(f.records))
	for v, r := range f.records {
		private[v] = last && r.image == cnf.Gone && r.removal == 0
	}
	reduced := reduceXORs(f.xors.pending, xor.Limits{Private: private, Bytes: bytes, Stopped: stopped})
	f.xors.pending, f.aside = nil, reduced.Aside
	for _, row := range reduced.Aside {
		f.xors.size += int64(len(row.Vars))
	}
	for i, row := range reduced.Kept {
		vars := row.Vars
		// One row can be most of the formula, so a stop may leave a part of it.
		for piece := 0; ; piece++ {
			if piece%piecesUnchecked == 0 && (stopped() || memory > 0 && f.Bytes() > memory) {
				f.xors.pending = reduced.Kept[i:]
				f.xors.pending[0] = xor.NewRow(vars, row.Odd)
				return
			}
			if len(vars) <= pieceVars {
				break
			}
			sum := xor.Var(len(f.records))
			f.records = append(flat.Reserve(f.records, 1), record{name: f.FreshName(), image: cnf.Gone, added: true})
			f.addPiece(append(slices.Clone(vars[:pieceVars-1]), sum), false)
			vars = append(vars[pieceVars-1:], sum)
		}
		f.addPiece(vars, row.Odd)
	}
}

// reduceXORs is xor.Reduce, but keeps the gates of a circuit as they were given. Elimination would mix them up,
// and then simplification could not tell which signals are equal. Simplification has its own elimination for them.
func reduceXORs(rows []xor.Row, limits xor.Limits) xor.Reduced {
	// With no room for a matrix, Reduce only sets aside the rows that have a private variable to themselves.
	peeled := xor.Reduce(rows, xor.Limits{Private: limits.Private, Stopped: limits.Stopped})
	var gates, others []xor.Row
	for _, row := range peeled.Kept {
		if len(row.Vars) <= gateVars {
			gates = append(gates, row)
		} else {
			others = append(others, row)
		}
	}
	if len(gates) <= len(others) || !haveOutputs(gates, limits) {
		gates, others = nil, peeled.Kept
	}
	for _, row := range gates {
		for _, v := range row.Vars {
			limits.Private[v] = false
		}
	}
	reduced := xor.Reduce(others, limits)
	return xor.Reduced{Kept: append(gates, reduced.Kept...), Aside: append(peeled.Aside, reduced.Aside...)}
}

// haveOutputs reports whether the rows have an order in which each has a variable that no earlier one has.
func haveOutputs(rows []xor.Row, limits xor.Limits) bool {
	copies := make([]xor.Row, len(rows))
	for i, row := range rows {
		copies[i].Vars = slices.Clone(row.Vars)
	}
	limits.Private, limits.Bytes = slices.Repeat([]bool{true}, len(limits.Private)), 0
	return len(xor.Reduce(copies, limits).Aside) == len(rows)
}

// addPiece rules out each assignment of the wrong parity.
func (f *Formula) addPiece(vars []xor.Var, odd bool) {
	for wrong := range uint(1) << len(vars) {
		if (bits.OnesCount(wrong)%2 == 1) == odd {
			continue
		}
		f.pending = f.pending[:0]
		for i, v := range vars {
			f.pending = append(f.pending, idLit(v)<<1|idLit(wrong>>i&1))
		}
		f.addImage(f.pending)
		f.restore()
	}
}
