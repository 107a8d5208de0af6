package main

import (
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of package backend and of the parent package.
const (
	rowBytes  = 4 * 32 // of a block of heads
	chunkLits = 4
	headBytes = 16 // of a clause
	// headsAhead is how far ahead the heads are prefetched. The processor's own
	// prefetcher stops at the end of each page.
	headsAhead = pageBytes
	pageBytes  = 4096
	// step is what a position counts for one line, or one entry of a queue.
	// Each array's address scales it to the size of an element.
	step      = 8
	entrySize = 16
	pairSize  = 16
	narrow    = 2
	markRun   = 64
)

// stages writes one sieve.
type stages struct {
	*asm
	lines           lines
	q, index, table reg.GPVirtual
}

func sieve(a *asm, l lines) {
	s := &stages{asm: a, lines: l}
	s.locate()
	s.chunk()
	if p, ok := l.(painter); ok {
		s.heads()
		paint(a, p)
	}
}

func (s *stages) start(name, parameters string) {
	s.text(name+s.lines.name(), parameters)
	s.q = s.param("q")
}

func (s *stages) loadBand() reg.GPVirtual {
	b := s.param("b")
	table := "band_cells"
	if s.lines.groups() == narrow {
		table = "band_pairs"
	}
	s.index, s.table = s.load64(field(b, "band_index")), s.load64(field(b, table))
	return b
}

func (s *stages) line(table Mem, position reg.Register) Mem {
	return table.Idx(position, uint8(4*s.lines.groups()/step))
}

func (s *stages) queued(array string, position reg.Register) Mem {
	return s.line(field(s.q, "queue_"+array), position)
}

func (s *stages) entry(name string, position reg.Register) Mem {
	return field(s.q, "queue_entries+entry_"+name).Idx(position, entrySize/step)
}

func (s *stages) pair(position reg.Register) Mem { return at(s.table, 0).Idx(position, pairSize/step) }

// read takes in a literal, and returns spent, which is nil before the first.
func (s *stages) read(alive, spent reg.Register, literal Mem) reg.Register {
	position := s.load32(literal)
	s.MOVL(at(s.index, 0).Idx(position, 4), position.As32())
	var notFalse reg.Register
	if s.lines.groups() == narrow {
		notFalse = s.lines.load(s.pair(position))
		s.lines.and(s.pair(position).Offset(pairSize/2), alive)
	} else {
		notFalse = s.lines.load(s.line(at(s.table, 0), position))
		s.XORL(U8(step), position.As32())
		s.lines.and(s.line(at(s.table, 0), position), alive)
	}
	if spent == nil {
		return notFalse
	}
	s.lines.strike(alive, spent, notFalse)
	s.lines.or(notFalse, spent)
	return spent
}

// keep stores a clause's lines at position n.
func (s *stages) keep(alive, spent reg.Register, n reg.GPVirtual) {
	s.lines.store(alive, s.queued("alive", n))
	s.lines.store(spent, s.queued("spent", n))
}

// pass appends a clause to those that passed.
func (s *stages) pass(alive reg.Register, place reg.GPVirtual) {
	n := s.load64(field(s.q, "queue_passed"))
	s.INCQ(field(s.q, "queue_passed"))
	s.MOVL(place.As32(), field(s.q, "queue_passedPlaces").Idx(n, 4))
	s.SHLQ(U8(3), n)
	s.lines.store(alive, s.queued("passedAlive", n))
}

// cursor is the end of the queue that a stage writes: a count, and the same in steps.
type cursor struct{ count, position reg.GPVirtual }

func (s *stages) mark(n cursor) Mem { return field(s.q, "queue_marks").Idx(n.count, 1) }

func (s *stages) frontMark(i reg.Register) Mem { return field(s.q, "queue_frontMarks").Idx(i, 1) }

func (s *stages) advance(n cursor) {
	s.INCQ(n.count)
	s.ADDQ(U8(step), n.position)
}

// endMarks writes the zeros that follow the last mark, and returns.
func (s *stages) endMarks(end Mem) {
	zero := s.YMM()
	s.VPXOR(zero, zero, zero)
	s.VMOVDQU(zero, end)
	s.VMOVDQU(zero, end.Offset(32))
	s.VZEROUPPER()
	s.RET()
}

// eachMarked runs body on the position of each marked clause, and then ends
// the queue at n. The body may jump to the label "next".
func (s *stages) eachMarked(array string, length Op, n cursor, body func(i reg.GPVirtual)) {
	run, marked := s.zero(), s.GP64()
	s.Label("run")
	upper := s.GP64()
	for half, bits := range []reg.GPVirtual{marked, upper} {
		marks := s.YMM()
		s.VMOVDQU(field(s.q, array).Idx(run, 1).Offset(32*half), marks)
		s.VPSLLW(U8(7), marks, marks)
		s.VPMOVMSKB(marks, bits.As32())
	}
	s.SHLQ(U8(32), upper)
	s.ORQ(upper, marked)
	s.JZ(LabelRef("ran"))
	s.Label("loop")
	i := s.GP64()
	s.TZCNTQ(marked, i)
	s.ADDQ(run, i)
	s.SHLQ(U8(3), i)
	body(i)
	s.Label("next")
	s.BLSRQ(marked, marked)
	s.JNZ(LabelRef("loop"))
	s.Label("ran")
	s.ADDQ(U8(markRun), run)
	s.CMPQ(run, length)
	s.JL(LabelRef("run"))
	s.MOVQ(n.count, field(s.q, "queue_length"))
	s.endMarks(s.mark(n))
}

func (s *stages) heads() {
	s.start("heads", "q, b *byte, heads, places []uint32")
	live := s.lines.load(field(s.loadBand(), "band_live"))
	heads, places, end, n := s.base("heads"), s.base("places"), s.length("places"), cursor{s.zero(), s.zero()}
	ahead := s.load32(at(places, 0))
	s.LEAQ(at(heads, 0).Idx(ahead, 4), ahead)
	s.Label("loop")
	s.PREFETCHT0(at(ahead, headsAhead).Idx(n.position, headBytes/step))
	place, alive := s.load32(at(places, 0).Idx(n.count, 4)), s.lines.copy(live)
	var spent reg.Register
	for row := range chunkLits {
		spent = s.read(alive, spent, at(heads, row*rowBytes).Idx(place, 4))
	}
	s.lines.store(alive, s.queued("frontAlive", n.position))
	s.lines.store(spent, s.queued("frontSpent", n.position))
	s.lines.test(alive)
	s.SETNE(s.frontMark(n.count))
	s.advance(n)
	s.CMPQ(n.count, end)
	s.JL(LabelRef("loop"))
	s.endMarks(s.frontMark(end))
}

func (s *stages) locate() {
	s.start("locate", "q *byte, places, starts, tails []uint32")
	starts, tails, count := s.base("starts"), s.base("tails"), s.load64(field(s.q, "queue_length"))
	n := cursor{count, s.load64(count)}
	s.SHLQ(U8(3), n.position)
	// Touch the pages of later tails, so that the prefetches below do not
	// wait for the page table. A quarter of a place is a clause of its block.
	first := s.load32(at(s.base("places"), 0))
	s.SHRL(U8(2), first.As32())
	s.MOVL(at(starts, 0).Idx(first, 4), first.As32())
	s.PREFETCHT1(at(tails, 4*pageBytes).Idx(first, 4))
	s.PREFETCHT1(at(tails, 5*pageBytes).Idx(first, 4))
	var place reg.GPVirtual
	var alive reg.Register
	s.eachMarked("queue_frontMarks", NewParamAddr("places_len", 16), n, func(i reg.GPVirtual) {
		place = s.load64(i)
		s.SHRQ(U8(1), place)
		s.MOVL(at(s.base("places"), 0).Idx(place, 1), place.As32())
		alive = s.lines.load(s.queued("frontAlive", i))
		clause, block := s.load32(place.As32()), s.load32(place.As32())
		s.ANDL(U8(31), clause.As32())
		s.SHRL(U8(2), block.As32())
		s.ANDL(I8(-32), block.As32())
		s.ADDL(block.As32(), clause.As32())
		from, to := s.load32(at(starts, 0).Idx(clause, 4)), s.load32(at(starts, 4).Idx(clause, 4))
		s.PREFETCHT0(at(starts, headsAhead/4).Idx(clause, 4))
		s.CMPQ(from, to)
		s.JE(LabelRef("short"))
		s.PREFETCHT0(at(tails, 0).Idx(from, 4))
		s.MOVL(place.As32(), s.entry("place", n.position))
		s.MOVL(from.As32(), s.entry("from", n.position))
		s.MOVL(to.As32(), s.entry("to", n.position))
		s.keep(alive, s.lines.load(s.queued("frontSpent", i)), n.position)
		s.MOVB(U8(1), s.mark(n))
		s.advance(n)
	})
	s.Label("short")
	s.pass(alive, place)
	s.JMP(LabelRef("next"))
}

func (s *stages) chunk() {
	s.start("chunk", "q, b *byte, tails []uint32")
	s.loadBand()
	tails, n := s.base("tails"), cursor{s.zero(), s.zero()}
	var alive reg.Register
	s.eachMarked("queue_marks", field(s.q, "queue_length"), n, func(i reg.GPVirtual) {
		s.MOVL(s.load32(s.entry("place", i)).As32(), s.entry("place", n.position))
		s.MOVL(s.load32(s.entry("to", i)).As32(), s.entry("to", n.position))
		spent := s.lines.load(s.queued("spent", i))
		alive = s.lines.load(s.queued("alive", i))
		from := s.load32(s.entry("from", i))
		for l := range chunkLits {
			s.read(alive, spent, at(tails, 4*l).Idx(from, 4))
		}
		s.keep(alive, spent, n.position)
		s.ADDL(U8(chunkLits), from.As32())
		s.PREFETCHT0(at(tails, 0).Idx(from, 4))
		s.MOVL(from.As32(), s.entry("from", n.position))
		// Branch only for a clause that is both alive and read, which is rare.
		s.SUBL(s.entry("to", n.position), from.As32())
		s.lines.test(alive)
		s.SETNE(s.mark(n))
		s.CMOVQEQ(s.q, from) // any value but 0
		s.advance(n)
		s.TESTQ(from, from)
		s.JZ(LabelRef("whole"))
	})
	s.Label("whole")
	s.MOVB(U8(0), s.mark(n).Offset(-1))
	s.pass(alive, s.load32(s.entry("place", n.position).Offset(-entrySize)))
	s.JMP(LabelRef("next"))
}
