package main

import (
	"github.com/mmcloughlin/avo/attr"
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

const (
	changeSize = 12 // of backend.Change: Var, Set, True
)

// painter is lines that can be written under a mask.
type painter interface {
	lines
	fresh() reg.VecVirtual
	// blender returns a function that writes the lanes of a value to a line
	// where the mask has all ones.
	blender(mask reg.VecVirtual) func(value reg.VecVirtual, line Mem)
}

func (a vector) blender(mask reg.VecVirtual) func(reg.VecVirtual, Mem) {
	return func(value reg.VecVirtual, line Mem) {
		old := a.load(line)
		a.VBLENDVPS(mask, value, old, old)
		a.store(old, line)
	}
}

func (a masked) blender(mask reg.VecVirtual) func(reg.VecVirtual, Mem) {
	k := a.K()
	a.VPTESTMD(mask, mask, k)
	return func(value reg.VecVirtual, line Mem) { a.VMOVDQU32(value, k, line) }
}

func paint(a *asm, p painter) {
	ramp := a.StaticGlobal("ramp" + p.name())
	a.DataAttributes(attr.RODATA | attr.NOPTR)
	for lane := range p.groups() {
		a.AppendDatum(U32(lane))
	}
	a.text("paint"+p.name(), "cells, index, rows, changes []uint32, at *byte")
	cells, index, rows, change, left := a.base("cells"), a.base("index"), a.base("rows"), a.base("changes"), a.length("changes")
	stroke := a.param("at")
	broadcast := func(from Mem) reg.VecVirtual {
		v := p.fresh()
		a.VPBROADCASTD(from, v)
		return v
	}
	// below has all ones in the lanes before a column.
	below := func(column string, plus int) reg.VecVirtual {
		lanes, n, x := p.load(ramp), a.load32(field(stroke, column)), a.XMM()
		a.ADDL(U8(plus), n.As32())
		a.VMOVD(n.As32(), x)
		v := p.fresh()
		a.VPBROADCASTD(x, v)
		a.VPSUBD(v, lanes, v)
		a.VPSRAD(U8(31), v, v)
		return v
	}
	own, later := below("stroke_end", 0), below("stroke_column", 1)
	a.VANDNPS(own, below("stroke_column", 0), own)
	a.VANDNPS(own, later, later)
	a.VPSRLD(U8(27), later, later) // a shift by 31 repeats the last snapshot
	blend, ones := p.blender(own), below("stroke_end", p.groups())
	shift, others := a.load32(field(stroke, "stroke_shift")), a.load32(U32(3))
	a.SHLXL(shift.As32(), others.As32(), others.As32())
	a.NOTL(others.As32())
	a.JMP(LabelRef("test"))

	a.Label("loop")
	position := a.load32(at(change, 0))
	a.MOVL(at(index, 0).Idx(position, 8), position.As32())
	set, isTrue := broadcast(at(change, 4)), broadcast(at(change, 8))
	a.VPSRAVD(later, set, set)
	a.VPSRAVD(later, isTrue, isTrue)
	a.VXORPS(ones, set, set)
	pos, neg := p.fresh(), p.fresh()
	a.VORPS(set, isTrue, pos)
	a.VANDNPS(ones, isTrue, neg)
	p.or(set, neg)
	line := at(cells, 0).Idx(position, uint8(4*p.groups()/step))
	blend(pos, line)
	blend(neg, line.Offset(4*p.groups()))

	// Unset, false and true are the values 0, 1 and 2.
	value, lastTrue := a.load32(at(change, 4)), a.load32(at(change, 8))
	a.SHRL(U8(31), value.As32())
	a.SHRL(U8(31), lastTrue.As32())
	a.ADDL(shift.As32(), lastTrue.As32())
	a.SHLXL(lastTrue.As32(), value.As32(), value.As32())
	a.SHRL(U8(1), position.As32()) // from two steps a row to the 8 bytes of the type row
	values := field(rows, "row_values").Idx(position, 1)
	kept := a.load32(values)
	a.ANDL(others.As32(), kept.As32())
	a.ORL(value.As32(), kept.As32())
	a.MOVL(kept.As32(), values)
	a.ADDQ(U8(changeSize), change)
	a.Label("test")
	a.DECQ(left)
	a.JGE(LabelRef("loop"))
	a.VZEROUPPER()
	a.RET()
}
