package simplify

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Gauss-Jordan elimination over the parity constraints finds contradictions,
// units and equivalences for which resolution may need exponentially many
// steps. Constraints with a variable of their own are peeled off first, which
// leaves nothing of a plain circuit. Each connected part of the rest is a bit
// matrix, whose rows also say of which constraints they are the sum.

const (
	gaussWords = 1 << 22    // in the largest matrix
	gaussTicks = 40_000_000 // to which the budget may rise for a formula that is mostly linear
)

type gausser struct {
	*run
	system  []constraint
	vars    []cnf.Var
	starts  []uint32 // by variable, in members
	members []uint32 // the constraints of each variable
	column  []uint32 // by variable: its place in columns, from 1
	columns []cnf.Var
	rows    []uint32 // the constraints of the part in hand
}

// constraint is a parity whose variables are a piece of vars.
type constraint struct {
	start      uint32
	size       uint8
	odd, taken bool
}

// gauss solves the linear part of the formula.
func (r *run) gauss() bool {
	g, before := gausser{run: r}, r.stats.Linear
	defer release(&g.vars)
	defer release(&g.system)
	for lits := range r.parities(3, longestParity) {
		c := constraint{start: uint32(len(g.vars)), size: uint8(len(lits)), odd: true}
		g.vars = grown(&r.meter, g.vars, len(lits))
		for _, l := range lits {
			g.vars, c.odd = append(g.vars, l.Var()), c.odd != l.Negated()
		}
		g.system = append(grown(&r.meter, g.system, 1), c)
	}
	if len(g.system) < 2 {
		return false
	}
	g.index()
	g.peel()
	// The more of the formula is linear, the less the search can do without this.
	if r.allow(r.budget / 10); 4*g.clausesLeft() >= 3*r.in.Clauses.Len() {
		r.allow(max(r.budget, min(50*r.budget, gaussTicks)))
	}
	for c := range g.system {
		if !g.system[c].taken && r.solvent() {
			g.connected(uint32(c))
			g.solve()
		}
	}
	r.substitute()
	return r.stats.Linear > before
}

func (g *gausser) parity(c uint32) parity {
	return parity{g.vars[g.system[c].start:][:g.system[c].size], g.system[c].odd}
}

func (g *gausser) holding(v cnf.Var) []uint32 { return g.members[g.starts[v]:g.starts[v+1]] }

func (g *gausser) index() {
	g.starts, g.column = temporary[uint32](&g.meter, len(g.flags)+1), temporary[uint32](&g.meter, len(g.flags))
	for _, v := range g.vars {
		g.tick(1)
		g.starts[v]++
	}
	g.members = temporary[uint32](&g.meter, g.accumulate(g.starts))
	for c := range uint32(len(g.system)) {
		for _, v := range g.parity(c).vars {
			g.tick(1)
			g.starts[v]--
			g.members[g.starts[v]] = c
		}
	}
}

func (g *gausser) peel() {
	left := temporary[uint32](&g.meter, len(g.flags))
	var lone []cnf.Var
	for v := range cnf.Var(len(left)) {
		if left[v] = uint32(len(g.holding(v))); left[v] == 1 {
			lone = append(lone, v)
		}
	}
	for i := 0; i < len(lone); i++ {
		for _, c := range g.holding(lone[i]) {
			if g.tick(2); g.system[c].taken {
				continue
			}
			g.system[c].taken = true
			for _, v := range g.parity(c).vars {
				if left[v]--; left[v] == 1 {
					lone = append(lone, v)
				}
			}
		}
	}
}

func (g *gausser) clausesLeft() int {
	n := 0
	for _, c := range g.system {
		if !c.taken {
			n += 1 << (c.size - 1)
		}
	}
	return n
}

// connected lists the rows and columns of a constraint's part, breadth first.
func (g *gausser) connected(first uint32) {
	g.rows, g.columns = append(g.rows[:0], first), g.columns[:0]
	g.system[first].taken = true
	for i := 0; i < len(g.rows); i++ {
		for _, v := range g.parity(g.rows[i]).vars {
			if g.tick(1); g.column[v] != 0 {
				continue
			}
			g.columns = append(g.columns, v)
			g.column[v] = uint32(len(g.columns))
			for _, c := range g.holding(v) {
				if g.tick(1); !g.system[c].taken {
					g.system[c].taken, g.rows = true, append(g.rows, c)
				}
			}
		}
	}
}

// solve reduces the part in hand. In a row, bit 0 is the right-hand side, the
// variables follow, and the constraints begin at a new word.
func (g *gausser) solve() {
	left := len(g.columns)/64 + 1
	width := left + len(g.rows)/64 + 1
	if width*len(g.rows) > gaussWords || g.ticks+uint64(len(g.rows)*len(g.rows)/2) > g.limit {
		return
	}
	matrix := array[uint64](width*len(g.rows), 0)
	row := func(i int) []uint64 { return matrix[i*width:][:width] }
	for i, c := range g.rows {
		g.tick(1 + width/8)
		p := g.parity(c)
		for _, v := range p.vars {
			row(i)[g.column[v]/64] |= 1 << (g.column[v] % 64)
		}
		if p.odd {
			row(i)[0] |= 1
		}
		row(i)[left+i/64] = 1 << (i % 64)
	}
	for i := 0; i < len(g.rows) && g.solvent(); i++ {
		pivot := nextBit(row(i)[:left], 1)
		if pivot < 0 {
			if row(i)[0] == 1 {
				g.conclude(row(i)[left:])
			}
			continue
		}
		g.tick(len(g.rows) / 4)
		for j := range g.rows {
			if matrix[j*width+pivot/64]>>(pivot%64)&1 == 1 && j != i {
				g.tick(1 + width/8)
				addRow(row(j), row(i))
			}
		}
	}
	for i := 0; i < len(g.rows) && g.solvent(); i++ {
		g.tick(1 + left/8)
		if n := countBits(row(i)[:left]) - int(row(i)[0]&1); (n == 1 || n == 2) && g.affords(row(i)[left:]) {
			g.conclude(row(i)[left:])
		}
	}
}

// affords reports whether the proof of a sum is about within the budget. It may
// overdraw by a little, for small formulas' sake.
func (g *gausser) affords(summands []uint64) bool {
	const ticksEach = 500
	return g.ticks+ticksEach*uint64(countBits(summands)) < g.limit+paceTicks
}

func addRow(to, from []uint64) {
	for i, word := range from[:len(to)] {
		to[i] ^= word
	}
}

func countBits(words []uint64) int {
	n := 0
	for _, word := range words {
		n += bits.OnesCount64(word)
	}
	return n
}

// nextBit returns the first set bit from a place on, or -1.
func nextBit(words []uint64, from int) int {
	for at := from; at < 64*len(words); at = at&^63 + 64 {
		if rest := words[at/64] >> (at % 64); rest != 0 {
			return at + bits.TrailingZeros64(rest)
		}
	}
	return -1
}

// conclude derives a sum of constraints that has two variables at most.
func (g *gausser) conclude(summands []uint64) {
	g.stats.Linear++
	g.tick(len(g.columns) / 4)
	sum := newTally(g.run, g.columns)
	var places []int
	for i := nextBit(summands, 0); i >= 0; i = nextBit(summands, i+1) {
		p := g.parity(g.rows[i])
		places = places[:0]
		for _, v := range p.vars {
			places = append(places, int(g.column[v])-1)
		}
		slices.Sort(places)
		sum.add(p, places)
	}
	total := sum.total()
	l := total.vars[0].Neg()
	if total.odd {
		l = l.Not()
	}
	if len(total.vars) == 1 {
		g.fix(l)
	} else {
		g.equate(l, total.vars[1].Neg())
	}
}
