package formula

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

// XOR constraints wait until a call needs them. Gaussian elimination then gets them whole, and what it
// leaves is cut into short pieces and given to the workers as clauses. None of that is in the proof.

type xors struct {
	given   dimacs.Formula
	pending []xor.Row // over ids
	aside   []xor.Row
	size    int64 // the literals of all three
}

const (
	// pieceVars is the variables of a piece. It has half as many clauses as they have assignments.
	pieceVars = 4
	// piecesUnchecked is how many pieces of a row are added between two looks at the limits.
	piecesUnchecked = 1024
	// mostMatrix is in bytes. Its rows, once written out, can take sixteen times as much.
	mostMatrix = 1 << 26
)

// AddXOR adds the constraint that an odd number of some valid literals is true.
func (f *Formula) AddXOR(lits []dimacs.Lit) {
	f.xors.given.AddXOR(lits...)
	f.given.vars = max(f.given.vars, f.xors.given.Vars)
	vars, odd := make([]xor.Var, len(lits)), true
	for i, l := range lits {
		vars[i], odd = xor.Var(f.meet(l).id()), odd != (l < 0)
	}
	f.xors.pending = append(f.xors.pending, xor.NewRow(vars, odd))
	f.xors.size += 2 * int64(len(lits)+4)
}

// LacksXORs reports whether the workers lack some XOR constraint.
func (f *Formula) LacksXORs() bool { return len(f.xors.pending) > 0 }

// EncodeXORs gives the workers the XOR constraints that they lack. If no clause or assumption is to come,
// it may keep variables from them that nothing else names. The memory limit may be 0, for none.
// Once it is stopped or passes the limit, it leaves the rest for the next call.
func (f *Formula) EncodeXORs(last bool, memory int64, stopped func() bool) {
	bytes := int64(mostMatrix)
	if memory > 0 {
		bytes = min(bytes, memory/64)
	}
	private := make([]bool, len(f.records))
	for v, r := range f.records {
		private[v] = last && r.image == cnf.Gone && r.removal == 0
	}
	reduced := xor.Reduce(f.xors.pending, xor.Limits{Private: private, Bytes: bytes, Stopped: stopped})
	f.xors.pending, f.xors.aside = nil, reduced.Aside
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

// extend satisfies the rows that were set aside. Truth is indexed by idLit.
func (x *xors) extend(truth []bool) {
	for _, row := range slices.Backward(x.aside) {
		value := row.Odd
		for _, v := range row.Vars[1:] {
			value = value != truth[2*v]
		}
		truth[2*row.Vars[0]], truth[2*row.Vars[0]+1] = value, !value
	}
}

// check returns an error unless a model satisfies the constraints as they were given.
func (x *xors) check(m Model) error {
	if broken := x.given.BrokenXOR(m.Value); broken != 0 {
		return fmt.Errorf("internal error: the model found breaks XOR constraint %d; please report this", broken)
	}
	return nil
}
