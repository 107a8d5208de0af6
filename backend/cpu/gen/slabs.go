package main

import (
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// A slab is one 256-bit vector for each sign, so these routines serve both
// instruction sets.
const (
	slabGroups = 8
	signBytes  = 4 * slabGroups
	slabBytes  = 2 * signBytes
	rowSize    = 12 // of the Go type row
)

func settle(a *asm) {
	// For each set of changed groups: the last of them up to each group, or -1.
	latest := a.byteTable("latestChange", func(set int) (from [8]byte) {
		last := byte(0xff)
		for g := range slabGroups {
			if set>>g&1 != 0 {
				last = byte(g)
			}
			from[g] = last
		}
		return from
	})
	ramp := a.words("ramp", slabGroups, func(i int) uint32 { return uint32(i) })

	a.text("settleAVX2", "rows, slabs, table []uint32, layout *byte")
	row, rows, slab, layout := a.base("rows"), a.length("rows"), a.base("slabs"), a.param("layout")
	zero, ones, thirtyOne, others := a.YMM(), a.YMM(), a.YMM(), a.XMM()
	a.VPXOR(zero, zero, zero)
	a.VPCMPEQD(zero, zero, ones)
	a.VPSRLD(U8(27), ones, thirtyOne)
	a.VPBROADCASTD(field(layout, "laneLayout_others"), others)
	a.JMP(LabelRef("test"))

	a.Label("row")
	var last [2]vec // by sign: bit 31 is the value that the next slab starts from
	steady := a.YMM()
	a.VPBROADCASTD(field(row, "row_steady"), steady)
	for sign := range last {
		last[sign] = a.YMM()
		a.VPSLLD(U8(31-sign), steady, last[sign])
	}
	verdicts, j := a.zero(), a.zero() // both literals', and the slab's number

	a.Label("slab")
	changed, table, from, shift := a.GP64(), a.GP64(), a.YMM(), a.YMM()
	a.MOVBLZX(field(row, "row_changed").Idx(j, 1), changed.As32())
	a.LEAQ(latest, table)
	a.VPMOVSXBD(at(table, 0).Idx(changed, 8), from)
	a.VPCMPEQD(ramp, from, shift)
	a.VPANDN(thirtyOne, shift, shift)
	lanesOf := a.GP64()
	a.IMUL3Q(U32(2<<slabGroups), j, lanesOf)
	a.ADDQ(layout, lanesOf)
	record := func(groups reg.GPVirtual, places ...int) {
		a.MOVWLZX(field(lanesOf, "laneLayout_lanes").Idx(groups, 2), groups.As32())
		shifted := 0
		for _, place := range places {
			if place > shifted {
				a.SHLQ(U8(place-shifted), groups)
			}
			a.ORQ(groups, verdicts)
			shifted = place
		}
	}
	var cells [2]vec
	for sign := range cells {
		v := a.YMM()
		a.VPERMD(at(slab, sign*signBytes), from, v)
		a.VBLENDVPS(from, last[sign], v, v)
		a.VPSRAVD(shift, v, v)
		a.VMOVDQU(v, at(slab, sign*signBytes))
		a.VPERMD(v, ones, last[sign])
		record(a.differing(v, zero), 32*sign)
		cells[sign] = v
	}
	a.VPOR(cells[0], cells[1], cells[0])
	record(a.differing(cells[0], ones), 16, 48)
	a.ADDQ(U8(slabBytes), slab)
	a.INCQ(j)
	a.CMPQ(j, field(layout, "laneLayout_width"))
	a.JL(LabelRef("slab"))

	pos, neg := a.GP64(), a.GP64()
	a.VMOVMSKPS(last[0], pos.As32())
	a.VMOVMSKPS(last[1], neg.As32())
	a.ANDL(U8(1), pos.As32())
	a.ANDL(U8(2), neg.As32())
	a.ORL(pos.As32(), neg.As32())
	a.MOVL(neg.As32(), field(row, "row_steady"))
	entry := at(a.base("table"), 0).Idx(a.load32(field(row, "row_variable")), 8)
	kept, own := a.XMM(), a.XMM()
	a.VMOVQ(entry, kept)
	a.VMOVQ(verdicts, own)
	a.VPAND(others, kept, kept)
	a.VPOR(own, kept, kept)
	a.VMOVQ(kept, entry)
	a.ADDQ(U8(rowSize), row)
	a.Label("test")
	a.DECQ(rows)
	a.JGE(LabelRef("row"))
	a.VZEROUPPER()
	a.RET()
}

func snapshot(a *asm) {
	a.text("snapshotAVX2", "masks *byte, lits, index, slabs []uint32, width int")
	masks, lits, left := a.param("masks"), a.base("lits"), a.length("lits")
	index, slabs, stride := a.base("index"), a.base("slabs"), a.param("width")
	a.IMUL3Q(U32(slabBytes), stride, stride)
	allFalse, triggers := a.YMM(), a.YMM()
	a.VMOVDQU(at(masks, 0), allFalse)
	a.VMOVDQU(allFalse, triggers)

	a.Label("loop")
	for i := range chunkLits {
		lit := a.load32(at(lits, 4*i))
		offset := a.load32(lit.As32())
		a.SHRL(U8(1), offset.As32())
		a.MOVL(at(index, 0).Idx(offset, 4), offset.As32())
		a.IMULQ(stride, offset)
		a.SHLL(U8(5), lit.As32())
		a.ANDL(U8(signBytes), lit.As32())
		a.ADDQ(lit, offset)
		isFalse, isTrue := a.YMM(), a.YMM()
		a.VMOVDQU(at(slabs, 0).Idx(offset, 1), isFalse)
		a.XORQ(U8(signBytes), offset)
		a.VMOVDQU(at(slabs, 0).Idx(offset, 1), isTrue)
		a.VPANDN(allFalse, isTrue, isTrue) // all false before it, and itself not true
		a.VPAND(isFalse, triggers, triggers)
		a.VPOR(isTrue, triggers, triggers)
		a.VPAND(isFalse, allFalse, allFalse)
	}
	a.VPTEST(triggers, triggers)
	a.JZ(LabelRef("done"))
	a.ADDQ(U8(4*chunkLits), lits)
	a.SUBQ(U8(chunkLits), left)
	a.JG(LabelRef("loop"))
	a.Label("done")
	a.VMOVDQU(triggers, at(masks, 0))
	a.VZEROUPPER()
	a.RET()
}
