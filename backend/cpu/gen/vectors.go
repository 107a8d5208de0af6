package main

import (
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

type vec = reg.VecVirtual

// vectors is what the sieve needs of an instruction set, on 32-bit lanes.
type vectors interface {
	name() string
	lanes() int
	fresh() vec
	move(from, to Op)
	gather(table reg.Register, index vec) vec
	// merge returns a&b | c&d.
	merge(a, b, c, d vec) vec
	// nonzero returns a bit for each lane.
	nonzero(v vec) reg.GPVirtual
	// packer returns a function that stores a vector with the chosen lanes
	// first, and anything after them.
	packer(chosen reg.GPVirtual) func(v vec, to Mem)
	// insert loads 16 bytes into one of a vector's parts, in rising order.
	insert(part int, from Mem, v vec)
}

type avx512 struct{ *asm }

func (avx512) name() string       { return "AVX512" }
func (avx512) lanes() int         { return 16 }
func (a avx512) fresh() vec       { return a.ZMM() }
func (a avx512) move(from, to Op) { a.VMOVDQU32(from, to) }

func (a avx512) gather(table reg.Register, index vec) vec {
	v, all := a.ZMM(), a.K()
	a.VPXORD(v, v, v)
	a.KXNORW(reg.K0, reg.K0, all)
	a.VPGATHERDD(Mem{Base: table, Index: index, Scale: 4}, all, v)
	return v
}

func (a avx512) merge(w, x, y, z vec) vec {
	v := a.ZMM()
	a.VPANDD(w, x, v)
	a.VPTERNLOGD(U8(0xf8), y, z, v)
	return v
}

func (a avx512) nonzero(v vec) reg.GPVirtual {
	k, bits := a.K(), a.GP64()
	a.VPTESTMD(v, v, k)
	a.KMOVW(k, bits.As32())
	return bits
}

func (a avx512) packer(chosen reg.GPVirtual) func(vec, Mem) {
	k := a.K()
	a.KMOVW(chosen.As32(), k)
	return func(v vec, to Mem) {
		packed := a.ZMM() // compressing straight to memory is very slow on Zen 4
		a.VPCOMPRESSD_Z(v, k, packed)
		a.move(packed, to)
	}
}

func (a avx512) insert(part int, from Mem, v vec) {
	if part == 0 {
		a.VBROADCASTI32X4(from, v)
	} else {
		a.VINSERTI32X4(U8(part), from, v, v)
	}
}

type avx2 struct {
	*asm
	packOrder Mem // for each set of lanes, their numbers
}

func newAVX2(a *asm) avx2 {
	return avx2{a, a.byteTable("packOrder", func(set int) (order [8]byte) {
		n := 0
		for lane := range 8 {
			if set>>lane&1 != 0 {
				order[n] = byte(lane)
				n++
			}
		}
		return order
	})}
}

func (avx2) name() string       { return "AVX2" }
func (avx2) lanes() int         { return 8 }
func (a avx2) fresh() vec       { return a.YMM() }
func (a avx2) move(from, to Op) { a.VMOVDQU(from, to) }

func (a avx2) gather(table reg.Register, index vec) vec {
	v, all := a.YMM(), a.YMM()
	a.VPXOR(v, v, v)
	a.VPCMPEQD(v, v, all)
	a.VPGATHERDD(all, Mem{Base: table, Index: index, Scale: 4}, v)
	return v
}

func (a avx2) merge(w, x, y, z vec) vec {
	v, u := a.YMM(), a.YMM()
	a.VPAND(w, x, v)
	a.VPAND(y, z, u)
	a.VPOR(u, v, v)
	return v
}

func (a avx2) nonzero(v vec) reg.GPVirtual {
	zero := a.YMM()
	a.VPXOR(zero, zero, zero)
	return a.differing(v, zero)
}

func (a avx2) packer(chosen reg.GPVirtual) func(vec, Mem) {
	table, order := a.GP64(), a.YMM()
	a.LEAQ(a.packOrder, table)
	a.VPMOVZXBD(at(table, 0).Idx(chosen, 8), order)
	return func(v vec, to Mem) {
		packed := a.YMM()
		a.VPERMD(v, order, packed)
		a.move(packed, to)
	}
}

func (a avx2) insert(part int, from Mem, v vec) {
	if part == 0 {
		a.VBROADCASTI128(from, v)
	} else {
		a.VINSERTI128(U8(part), from, v, v)
	}
}

// differing returns a bit for each of eight lanes in which v and w differ.
func (a *asm) differing(v, w vec) reg.GPVirtual {
	equal, bits := a.YMM(), a.GP64()
	a.VPCMPEQD(v, w, equal)
	a.VMOVMSKPS(equal, bits.As32())
	a.XORL(U32(0xff), bits.As32())
	return bits
}
