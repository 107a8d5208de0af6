package main

import (
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// The clause layout, as package backend defines it.
const (
	blockClauses = 32
	rowBytes     = 4 * blockClauses
	blockBytes   = 4 * rowBytes
	chunkLits    = 4
	lineBytes    = 64
)

// headsAhead is how far ahead the heads are prefetched. The processor's own
// prefetcher stops at each page's end.
const headsAhead = 8 * blockBytes

// stages writes the sieve's vector stages.
//
// Each leaves a vector of zeros at the queue's end. The next stage reads those
// as clauses that are ruled out, and whose literals and tails are in range.
type stages struct {
	*asm
	v         vectors
	lowHalves Mem // a byte shuffle that copies each word's low half over its high one
	ramp      Mem // 0, 1, 2, ...

	q, table reg.GPVirtual
	shuffle  vec
}

func sieve(a *asm, v vectors) {
	s := &stages{asm: a, v: v}
	s.lowHalves = a.words("lowHalves", v.lanes(), func(i int) uint32 { return 0x01000100 + 0x04040404*uint32(i%4) })
	s.ramp = a.words("ramp", v.lanes(), func(i int) uint32 { return uint32(i) })
	s.pairs()
	s.rest()
	s.chunk()
}

func (s *stages) start(name, parameters string) {
	s.text(name+s.v.name(), parameters)
	s.q, s.table, s.shuffle = s.param("q"), s.base("table"), s.load(s.lowHalves)
}

// finish sets the queue's length and pads the named columns.
func (s *stages) finish(n reg.GPVirtual, columns ...string) {
	s.MOVQ(n, field(s.q, "queue_waiting"))
	zero := s.broadcast(s.zero())
	for _, c := range columns {
		s.v.move(zero, s.column(c, n))
	}
	s.VZEROUPPER()
	s.RET()
}

func (s *stages) column(name string, i reg.Register) Mem { return column(s.q, name, i) }

func column(q reg.Register, name string, i reg.Register) Mem {
	return field(q, "queue_"+name).Idx(i, 4)
}

func (s *stages) load(from Mem) vec {
	v := s.v.fresh()
	s.v.move(from, v)
	return v
}

func (s *stages) broadcast(r reg.GPVirtual) vec {
	x, v := s.XMM(), s.v.fresh()
	s.VMOVD(r.As32(), x)
	s.VPBROADCASTD(x, v)
	return v
}

// and joins a verdict and those of the literals.
func (s *stages) and(verdict vec, lits ...vec) vec {
	for _, l := range lits {
		own, low, high := s.v.gather(s.table, l), s.v.fresh(), s.v.fresh()
		s.VPSHUFB(s.shuffle, own, low)
		s.VPSLLD(U8(16), verdict, high)
		verdict = s.v.merge(verdict, low, high, own)
	}
	return verdict
}

type entry struct {
	column string
	values vec
}

// push appends the chosen lanes to some columns, whose length is n.
func (s *stages) push(chosen, n reg.GPVirtual, entries ...entry) {
	pack := s.v.packer(chosen)
	for _, e := range entries {
		pack(e.values, s.column(e.column, n))
	}
	count := s.GP64()
	s.POPCNTL(chosen.As32(), count.As32())
	s.ADDQ(count, n)
}

// eachVector loops over the queue.
func (s *stages) eachVector(body func(i reg.GPVirtual)) {
	i := s.zero()
	s.JMP(LabelRef("test"))
	s.Label("loop")
	body(i)
	s.ADDQ(U8(s.v.lanes()), i)
	s.Label("test")
	s.CMPQ(i, field(s.q, "queue_waiting"))
	s.JL(LabelRef("loop"))
}

func (s *stages) pairs() {
	s.start("pairs", "q *byte, heads, table []uint32, first, live uint32")
	block, end, n := s.base("heads"), s.length("heads"), s.zero()
	s.LEAQ(at(block, 0).Idx(end, 4), end)
	live, ids, step := s.broadcast(s.param32("live")), s.broadcast(s.param32("first")), s.broadcast(s.load32(U32(s.v.lanes())))
	s.VPADDD(s.ramp, ids, ids)
	s.JMP(LabelRef("test"))
	s.Label("loop")
	for offset := 0; offset < rowBytes; offset += 4 * s.v.lanes() {
		row := func(r int) vec { return s.load(at(block, r*rowBytes+offset)) }
		for line := 0; line < 16*s.v.lanes(); line += lineBytes {
			s.PREFETCHT0(at(block, headsAhead+4*offset+line))
		}
		verdict := s.v.gather(s.table, row(0))
		s.VANDPS(live, verdict, verdict)
		verdict = s.and(verdict, row(1))
		s.push(s.v.nonzero(verdict), n, entry{"id", ids}, entry{"verdict", verdict}, entry{"a", row(2)}, entry{"b", row(3)})
		s.VPADDD(step, ids, ids)
	}
	s.ADDQ(U32(blockBytes), block)
	s.Label("test")
	s.CMPQ(block, end)
	s.JB(LabelRef("loop"))
	s.finish(n, "verdict", "a", "b")
}

func (s *stages) rest() {
	s.start("rest", "q *byte, table []uint32")
	n := s.zero()
	s.eachVector(func(i reg.GPVirtual) {
		verdict := s.and(s.load(s.column("verdict", i)), s.load(s.column("a", i)), s.load(s.column("b", i)))
		s.push(s.v.nonzero(verdict), n, entry{"id", s.load(s.column("id", i))}, entry{"verdict", verdict})
	})
	s.finish(n)
}

func (s *stages) chunk() {
	s.start("chunk", "q *byte, tails, table []uint32")
	tails, n, passed, step := s.base("tails"), s.zero(), s.GP64(), s.broadcast(s.load32(U32(chunkLits)))
	s.MOVQ(field(s.q, "queue_passed"), passed)
	s.eachVector(func(i reg.GPVirtual) {
		verdict := s.and(s.load(s.column("verdict", i)), s.chunkRows(tails, i)...)
		ids, from, to, left := s.load(s.column("id", i)), s.v.fresh(), s.load(s.column("b", i)), s.v.fresh()
		s.VPADDD(s.column("a", i), step, from)
		s.VPSUBD(from, to, left)
		alive, more := s.v.nonzero(verdict), s.v.nonzero(left)
		s.ANDL(alive.As32(), more.As32())
		s.push(more, n, entry{"id", ids}, entry{"verdict", verdict}, entry{"a", from}, entry{"b", to})
		s.XORL(more.As32(), alive.As32())
		s.push(alive, passed, entry{"passedID", ids}, entry{"passedVerdict", verdict})
	})
	s.MOVQ(passed, field(s.q, "queue_passed"))
	s.finish(n, "verdict", "a")
}

// chunkRows loads each lane's next chunk, and transposes them into one vector
// for each of the four literals.
func (s *stages) chunkRows(tails, i reg.GPVirtual) []vec {
	var chunks [chunkLits]vec
	for c := range chunks {
		chunks[c] = s.v.fresh()
		for part := range s.v.lanes() / chunkLits {
			chunk := at(tails, 0).Idx(s.load32(s.column("a", i).Offset(4*(chunkLits*part+c))), 4)
			s.v.insert(part, chunk, chunks[c])
			s.PREFETCHT0(chunk.Offset(4 * chunkLits))
		}
	}
	var rows []vec
	for _, interleave := range []func(...Op){s.VPUNPCKLDQ, s.VPUNPCKHDQ} {
		x, y, even, odd := s.v.fresh(), s.v.fresh(), s.v.fresh(), s.v.fresh()
		interleave(chunks[1], chunks[0], x)
		interleave(chunks[3], chunks[2], y)
		s.VPUNPCKLQDQ(y, x, even)
		s.VPUNPCKHQDQ(y, x, odd)
		rows = append(rows, even, odd)
	}
	return rows
}

// locate is scalar, for the sake of the prefetches.
func locate(a *asm) {
	a.text("locateAVX2", "q *byte, starts, tails []uint32")
	q, starts, tails := a.param("q"), a.base("starts"), a.base("tails")
	i, n, passed := a.zero(), a.zero(), a.zero()
	a.JMP(LabelRef("test"))

	a.Label("loop")
	id, verdict := a.load32(column(q, "id", i)), a.load32(column(q, "verdict", i))
	from, to := a.load32(at(starts, 0).Idx(id, 4)), a.load32(at(starts, 4).Idx(id, 4))
	a.INCQ(i)
	a.CMPQ(from, to)
	a.JE(LabelRef("short"))
	a.PREFETCHT0(at(tails, 0).Idx(from, 4))
	a.MOVL(id.As32(), column(q, "id", n))
	a.MOVL(verdict.As32(), column(q, "verdict", n))
	a.MOVL(from.As32(), column(q, "a", n))
	a.MOVL(to.As32(), column(q, "b", n))
	a.INCQ(n)
	a.Label("test")
	a.CMPQ(i, field(q, "queue_waiting"))
	a.JL(LabelRef("loop"))

	a.MOVQ(n, field(q, "queue_waiting"))
	a.MOVQ(passed, field(q, "queue_passed"))
	zero := a.YMM()
	a.VPXOR(zero, zero, zero)
	for _, c := range []string{"verdict", "a"} {
		a.VMOVDQU(zero, column(q, c, n))
		a.VMOVDQU(zero, column(q, c, n).Offset(32))
	}
	a.VZEROUPPER()
	a.RET()

	a.Label("short")
	a.MOVL(id.As32(), column(q, "passedID", passed))
	a.MOVL(verdict.As32(), column(q, "passedVerdict", passed))
	a.INCQ(passed)
	a.JMP(LabelRef("test"))
}
