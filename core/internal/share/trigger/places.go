package trigger

// This file keeps the set of the variables that a worker's snapshots record, and gives each a
// place. Tables that are indexed by place grow with that set, and not with the formula.
//
// Places are handed out a block of neighbouring variables at a time. Propagation in a circuit
// goes from neighbour to neighbour, and so touches few cache lines of those tables.

import (
	"github.com/trigsat/trigsat/core/internal/bitvec"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A block has so many variables and literals. Its flips fill one cache line.
const blockVars, blockLits = 8, 16

// places takes literals over variables to literals over places, and back.
type places struct {
	count    int           // of the recorded variables
	recorded bitvec.Vector // by literal
	// A block of variables has the first literal of its places in to, or 0. A block of
	// places has the first literal of its variables in from. The first block of places is unused.
	to, from []cnf.Lit
}

func newPlaces(vars int) places {
	return places{recorded: make(bitvec.Vector, bitvec.Words(2*vars+2)), to: make([]cnf.Lit, 2*vars/blockLits+1), from: []cnf.Lit{0}}
}

// add enters a variable that is not yet recorded.
func (p *places) add(v cnf.Var) {
	p.count++
	p.recorded.Set(int(v.Pos()))
	p.recorded.Set(int(v.Neg()))
	if block := v.Pos() / blockLits; p.to[block] == 0 {
		p.to[block] = cnf.Lit(len(p.from) * blockLits)
		p.from = append(p.from, block*blockLits)
	}
}

// len returns a number above all places.
func (p *places) len() int { return len(p.from) * blockVars }

// place takes a literal of a recorded variable to one over places, and literal takes it back.
func (p *places) place(l cnf.Lit) cnf.Lit   { return p.to[l/blockLits] | l%blockLits }
func (p *places) literal(l cnf.Lit) cnf.Lit { return p.from[l/blockLits] | l%blockLits }

// sift writes to out the positions, from a given one on, at which the trail has a recorded variable,
// and returns their number. It does not branch on a variable, since that is as good as random.
// The unchecked accesses are in range because the caller gives out room for one more than that
// number, and because the trail has only variables that newPlaces was told of.
//
//go:noinline
func (p *places) sift(out []uint32, trail []cnf.Lit, from int) int {
	n, recorded := 0, p.recorded
	for i := uint(from); i < uint(len(trail)); i++ {
		l := trail[i]
		*flat.At(out, n) = uint32(i)
		n += int(*flat.At(recorded, l/64) >> (l % 64) & 1)
	}
	return n
}
