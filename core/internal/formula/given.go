package formula

// This file keeps the user's constraints as they came, and finds one that a model breaks. Little else reads them,
// so they are packed: each literal is a varint of its distance from the one before, and a zero byte ends a constraint.

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// given is a list of clauses, or of XOR constraints. Bytes that have been written never change.
type given struct {
	vars, literals int
	// Blocks never move, so a growing formula is not in memory twice. A clause
	// may go on in the next block.
	blocks [][]byte
	room   int64 // the blocks' capacity
	last   int64 // the code of the last literal
}

// Blocks double in size between these numbers of bytes.
const (
	leastBlock = 1 << 7
	mostBlock  = 1 << 20
)

func (g *given) add(lits []dimacs.Lit) {
	block := g.blockWithRoom()
	for _, l := range lits {
		g.vars = max(g.vars, l.Var())
		code := int64(l.Var())<<1 | int64(uint32(l)>>31)
		step := code - g.last
		if g.last = code; step >= 0 {
			step++ // 0 ends a clause
		}
		*block = binary.AppendVarint(*block, step)
		if cap(*block)-len(*block) < binary.MaxVarintLen32 {
			block = g.blockWithRoom()
		}
	}
	*block = append(*block, 0)
	g.literals += len(lits)
}

// blockWithRoom returns the last block, after adding a block if that one has no room for a literal.
func (g *given) blockWithRoom() *[]byte {
	if n := len(g.blocks); n == 0 || cap(g.blocks[n-1])-len(g.blocks[n-1]) < binary.MaxVarintLen32 {
		size := min(max(g.room, leastBlock), mostBlock)
		g.blocks, g.room = append(g.blocks, make([]byte, 0, size)), g.room+size
	}
	return &g.blocks[len(g.blocks)-1]
}

// prefix returns the constraints so far, for reading. Adding to g leaves them alone.
func (g given) prefix() given {
	g.blocks = slices.Clone(g.blocks)
	return g
}

// place is a position between two clauses. The zero value is the start.
type place struct {
	block, offset int
	code          int64 // of the literal before the position
}

// from yields the literals after a place, with a 0 after each clause. An iteration
// that reaches the end moves the place there.
func (g *given) from(at *place) iter.Seq[dimacs.Lit] {
	return func(yield func(dimacs.Lit) bool) {
		code, offset := at.code, at.offset
		for i := at.block; i < len(g.blocks); i, offset = i+1, 0 {
			for block := g.blocks[i][offset:]; len(block) > 0; {
				step, n := binary.Varint(block)
				block = block[n:]
				var l dimacs.Lit
				if step != 0 {
					if code += step; step > 0 {
						code--
					}
					l = dimacs.Lit(code>>1^-(code&1)) + dimacs.Lit(code&1)
				}
				if !yield(l) {
					return
				}
			}
		}
		if last := len(g.blocks) - 1; last >= 0 {
			*at = place{last, len(g.blocks[last]), code}
		}
	}
}

// all yields each constraint, in a slice that the next one overwrites.
func (g *given) all(yield func([]dimacs.Lit) bool) {
	var lits []dimacs.Lit
	for l := range g.from(new(place)) {
		switch {
		case l != 0:
			lits = append(lits, l)
		case !yield(lits):
			return
		default:
			lits = lits[:0]
		}
	}
}

// firstBroken returns the number of the first constraint that a model breaks, counted from 1, or else 0.
// A clause needs a true literal, and an XOR constraint an odd number of them.
func (g *given) firstBroken(m Model, areXORs bool) int {
	number, trues := 1, uint64(0)
	for l := range g.from(new(place)) {
		switch v := uint(l.Var()); {
		case l != 0:
			// No branch on the value, which is as good as random.
			trues += (m.pages[v/pageVars][v%pageVars/64]>>(v%64) ^ uint64(uint32(l)>>31)) & 1
		case trues == 0 || areXORs && trues%2 == 0:
			return number
		default:
			number, trues = number+1, 0
		}
	}
	return 0
}
