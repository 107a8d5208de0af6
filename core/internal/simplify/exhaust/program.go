// Package exhaust evaluates a circuit on every pattern of its inputs, thousands of patterns at a time.
//
// The circuit becomes a straight program of bitwise operations on blocks of patterns. Negations cost
// nothing, and a block's memory is used again once its signal is dead, so the work stays in the cache.
package exhaust

import (
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

const (
	// MostInputs bounds the inputs of a program.
	MostInputs = 36
	// A block has all patterns of the first blockInputs inputs.
	blockInputs = 11
	blockWords  = 1 << blockInputs / 64
	// stepsPerTick is the steps that take as long as a tick.
	stepsPerTick = 3
)

// block has a signal's value under each of some patterns.
type block [blockWords]uint64

type operation uint32

// The assembly knows these numbers, and the layout of a step.
const (
	opAnd operation = iota
	opAndNot
	opOr
	opXor
)

// step combines two blocks into a third.
type step struct {
	op        operation
	out, a, b uint32
}

// Program is a circuit under construction. Its signals are literals: the constants, the variables
// from 1 for the inputs, and what its methods return.
type Program struct {
	inputs int
	steps  []step // over variables, until Find gives them blocks
}

// New returns a program with at most MostInputs inputs.
func New(inputs int) *Program { return &Program{inputs: inputs} }

func (p *Program) add(op operation, a, b cnf.Lit) cnf.Lit {
	out := cnf.Var(1 + p.inputs + len(p.steps))
	p.steps = append(p.steps, step{op, uint32(out), uint32(a.Var()), uint32(b.Var())})
	return out.Pos()
}

// And returns the conjunction of two signals.
func (p *Program) And(a, b cnf.Lit) cnf.Lit {
	switch {
	case a == cnf.True:
		return b
	case a.Negated() && b.Negated():
		return p.add(opOr, a, b).Not()
	case a.Negated():
		return p.add(opAndNot, b, a)
	case b.Negated():
		return p.add(opAndNot, a, b)
	}
	return p.add(opAnd, a, b)
}

// Xor returns the sum of two signals.
func (p *Program) Xor(a, b cnf.Lit) cnf.Lit {
	if a == cnf.False {
		return b
	}
	return p.add(opXor, a, b) ^ (a^b)&1
}

func (p *Program) blocks() uint64 { return 1 << max(p.inputs-blockInputs, 0) }

func (p *Program) blockTicks() int { return 2 + len(p.steps)/stepsPerTick }

// Ticks returns the most work of Find.
func (p *Program) Ticks() uint64 { return p.blocks() * uint64(p.blockTicks()) }

// Find returns the lowest pattern under which a signal is true, if there is one. Bit i of a pattern is the
// value of variable i+1. The program is then used up.
func (p *Program) Find(goal cnf.Lit, b *budget.Budget) (pattern uint64, found bool) {
	b.Spend(len(p.steps))
	memory, result := p.allocate(goal.Var())
	for i := range min(p.inputs, blockInputs) {
		for w := range memory[1+i] {
			memory[1+i][w] = Column(i, w)
		}
	}
	flip := -uint64(goal & 1)
	for high := range p.blocks() {
		b.Spend(p.blockTicks())
		for i := blockInputs; i < p.inputs; i++ {
			if value, input := -(high >> (i - blockInputs) & 1), &memory[1+i]; input[0] != value {
				for w := range input {
					input[w] = value
				}
			}
		}
		run(p.steps, memory)
		for w, word := range result {
			if word != flip {
				return high<<blockInputs | uint64(64*w+bits.TrailingZeros64(word^flip)), true
			}
		}
	}
	return 0, false
}

// Column returns word w of the truth table of input i, counted from 0.
func Column(i, w int) uint64 {
	if i < 6 {
		return ^uint64(0) / (1<<(1<<i) + 1) << (1 << i)
	}
	return -uint64(w >> (i - 6) & 1)
}

// allocate gives each step's result a block that no live signal has. The constant and the inputs keep theirs.
func (p *Program) allocate(goal cnf.Var) (memory []block, result *block) {
	count := uint32(1 + p.inputs)
	places, lastRead := make([]uint32, int(count)+len(p.steps)), make([]int, int(count)+len(p.steps))
	for i, s := range p.steps {
		lastRead[s.a], lastRead[s.b] = i, i
	}
	for v := range count {
		places[v], lastRead[v] = v, len(p.steps)
	}
	lastRead[goal] = len(p.steps)
	var free []uint32
	for i, s := range p.steps {
		if lastRead[s.a] == i {
			free = append(free, places[s.a])
		}
		if lastRead[s.b] == i && s.b != s.a {
			free = append(free, places[s.b])
		}
		if len(free) == 0 {
			free, count = append(free, count), count+1
		}
		places[s.out], free = free[len(free)-1], free[:len(free)-1]
		p.steps[i] = step{s.op, places[s.out], places[s.a], places[s.b]}
	}
	memory = make([]block, count)
	return memory, &memory[places[goal]]
}

// runPortably is the Go twin of the assembly.
func runPortably(steps []step, memory []block) {
	for _, s := range steps {
		out, a, b := &memory[s.out], &memory[s.a], &memory[s.b]
		switch s.op {
		case opAnd:
			for w := range out {
				out[w] = a[w] & b[w]
			}
		case opAndNot:
			for w := range out {
				out[w] = a[w] &^ b[w]
			}
		case opOr:
			for w := range out {
				out[w] = a[w] | b[w]
			}
		case opXor:
			for w := range out {
				out[w] = a[w] ^ b[w]
			}
		}
	}
}
