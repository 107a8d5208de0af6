package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

// lines is what a sieve needs of the registers that hold one line of a band.
type lines interface {
	name() string
	groups() int
	load(from Mem) reg.Register
	copy(line reg.Register) reg.Register
	store(line reg.Register, to Mem)
	// and and or change the line.
	and(with Op, line reg.Register)
	or(with Op, line reg.Register)
	// strike clears the bits of alive that x and y both have.
	strike(alive, x, y reg.Register)
	// test sets the zero flag if the line is zero.
	test(line reg.Register)
}

// scalar holds two groups in a general register.
type scalar struct{ *asm }

func (scalar) name() string                          { return "Narrow" }
func (scalar) groups() int                           { return 2 }
func (a scalar) load(from Mem) reg.Register          { return a.load64(from) }
func (a scalar) store(line reg.Register, to Mem)     { a.MOVQ(line, to) }
func (a scalar) and(with Op, line reg.Register)      { a.ANDQ(with, line) }
func (a scalar) or(with Op, line reg.Register)       { a.ORQ(with, line) }
func (a scalar) test(line reg.Register)              { a.TESTQ(line, line) }
func (a scalar) copy(line reg.Register) reg.Register { return a.load64(line) }

func (a scalar) strike(alive, x, y reg.Register) {
	both := a.load64(x)
	a.ANDQ(y, both)
	a.ANDNQ(alive, both, alive)
}

// vector holds a line in an AVX2 register.
type vector struct {
	*asm
	width int
}

func (a vector) name() string                    { return fmt.Sprintf("AVX2x%d", a.width) }
func (a vector) groups() int                     { return a.width }
func (a vector) store(line reg.Register, to Mem) { a.VMOVUPS(line, to) }
func (a vector) and(with Op, line reg.Register)  { a.VANDPS(with, line, line) }
func (a vector) or(with Op, line reg.Register)   { a.VORPS(with, line, line) }
func (a vector) test(line reg.Register)          { a.VPTEST(line, line) }

func (a vector) fresh() reg.VecVirtual {
	switch a.width {
	case 4:
		return a.XMM()
	case 8:
		return a.YMM()
	}
	return a.ZMM()
}

func (a vector) load(from Mem) reg.Register {
	line := a.fresh()
	a.VMOVUPS(from, line)
	return line
}

func (a vector) copy(line reg.Register) reg.Register {
	same := a.fresh()
	a.VMOVUPS(line, same)
	return same
}

func (a vector) strike(alive, x, y reg.Register) {
	both := a.fresh()
	a.VPAND(x, y, both)
	a.VPANDN(alive, both, alive)
}

// masked holds a line in an AVX-512 register.
type masked struct{ vector }

func (a masked) name() string                    { return fmt.Sprintf("AVX512x%d", a.width) }
func (a masked) strike(alive, x, y reg.Register) { a.VPTERNLOGD(U8(0x70), x, y, alive) }

func (a masked) test(line reg.Register) {
	k := a.K()
	a.VPTESTMD(line, line, k)
	a.KORTESTW(k, k)
}
