package main

import (
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// packedHeads writes the heads stage of a narrow sieve. A vector holds the lines
// of four clauses with AVX2, or of eight with AVX-512.
func packedHeads(a *asm, clauses int) {
	v, name := vector{a, narrow * clauses}, "headsAVX2x2"
	var wide lines = v
	if clauses == 8 {
		wide, name = masked{v}, "headsAVX512x2"
	}
	s := &stages{asm: a, lines: scalar{a}}
	s.text(name, "q, b *byte, heads, places []uint32")
	s.q = s.param("q")
	live, one := v.fresh(), v.fresh()
	s.VPBROADCASTQ(field(s.loadBand(), "band_live"), live)
	low := s.XMM()
	s.VMOVD(s.load32(U32(1)).As32(), low)
	s.VPBROADCASTQ(low, one)
	heads, places, end, i := s.base("heads"), s.base("places"), s.length("places"), s.zero()

	s.Label("loop")
	pairs := s.loadPairs(v, heads, at(places, 0).Idx(i, 4))
	alive := wide.copy(live)
	var spent reg.Register
	for _, row := range pairs {
		notFalse, notTrue := v.fresh(), v.fresh()
		s.VPUNPCKLQDQ(row[1], row[0], notFalse)
		s.VPUNPCKHQDQ(row[1], row[0], notTrue)
		wide.and(notTrue, alive)
		if spent == nil {
			spent = notFalse
			continue
		}
		wide.strike(alive, spent, notFalse)
		wide.or(notFalse, spent)
	}
	wide.store(alive, field(s.q, "queue_frontAlive").Idx(i, step))
	wide.store(spent, field(s.q, "queue_frontSpent").Idx(i, step))
	if clauses == 8 {
		s.VPMINUQ(one, alive, alive)
		s.VPMOVQB(alive, s.frontMark(i))
	} else {
		zero, marks := v.fresh(), s.GP32()
		s.VPXOR(one, one, zero)
		s.VPCMPEQQ(zero, alive, alive)
		s.VMOVMSKPD(alive, marks)
		s.IMUL3L(U32(0x00204081), marks, marks) // each bit to a byte
		s.NOTL(marks)
		s.ANDL(U32(0x01010101), marks)
		s.MOVL(marks, s.frontMark(i))
	}
	s.ADDQ(U8(clauses), i)
	s.CMPQ(i, end)
	s.JL(LabelRef("loop"))
	s.endMarks(s.frontMark(end))
}

// loadPairs returns two vectors for each row of the heads: the pairs of the
// even clauses, and those of the odd ones. It takes fewer operations than
// gathers would.
func (s *stages) loadPairs(v vector, heads reg.Register, places Mem) (pairs [chunkLits][2]reg.VecVirtual) {
	for c := range v.width / narrow {
		place := s.load32(places.Offset(4 * c))
		for row := range pairs {
			literal := at(heads, row*rowBytes).Idx(place, 4)
			if c == 0 {
				s.PREFETCHT0(literal.Offset(headsAhead))
			}
			position := s.load32(literal)
			s.MOVL(at(s.index, 0).Idx(position, 4), position.As32())
			switch into := &pairs[row][c%2]; {
			case c < 2 && v.width == 8:
				*into = v.fresh()
				s.VBROADCASTI128(s.pair(position), *into)
			case c < 2:
				*into = v.fresh()
				s.VBROADCASTI32X4(s.pair(position), *into)
			case v.width == 8:
				s.VINSERTI128(U8(1), s.pair(position), *into, *into)
			default:
				s.VINSERTI32X4(U8(c/2), s.pair(position), *into, *into)
			}
		}
	}
	return pairs
}
