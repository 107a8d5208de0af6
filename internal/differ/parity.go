package differ

// This file draws cases for Gauss-Jordan elimination in the search. That needs a run with no proof and
// XOR constraints among other clauses, which the other kinds of case seldom have together.

import (
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// Parity returns a case of another kind with a further part: clauses of three literals, and about as
// many XOR constraints as leave those clauses one model.
func Parity(seed uint64) Case {
	rng := gen.Rand(^seed)
	c := oneOf(rng, Formula, Formula, Session, Session, Pattern, Pattern, CubeFile, Symmetric)(seed)
	c.Config.Proof = NoProof
	c.Config.Knobs["parity"], c.Config.Knobs["parity-effort"] = 1, oneOf(rng, 0.005, 1, 100)
	c.Config.Knobs["parity-inner"], c.Config.Knobs["parity-hide"] = oneOf(rng, 0, 0, 0.6, 2), oneOf(rng, 0, 0, 0.06, 2)
	vars := c.variables()
	last := slices.Max(append(vars, 0))
	if c.Config.SRProof {
		vars = nil // A shared variable would break the symmetry.
	} else {
		c.Calls = slices.DeleteFunc(c.Calls, func(call Call) bool { return !call.Solve && oneIn(rng, 2) })
		rng.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
		vars = vars[:min(len(vars), rng.IntN(12))]
	}
	// CaDiCaL has to solve the result, so the part has few variables.
	for size := between(rng, 14, 28); len(vars) < size; {
		last++
		vars = append(vars, last)
	}
	inClauses := vars[:len(vars)-oneOf(rng, 0, 0, 4)]
	var part [][][]core.Lit
	for range 2 * len(vars) {
		clause := randomLits(rng, len(inClauses), 3)
		for i, l := range clause {
			clause[i] = withSignOf(l, inClauses[l.Var()-1])
		}
		part = append(part, [][]core.Lit{clause})
	}
	firstLink := last + 1
	for range len(vars)*6/10 - rng.IntN(5) {
		clauses, highest := collect(cutXOR(rng, vars, last))
		part, last = append(part, clauses), max(last, core.Lit(highest))
	}
	c.scatter(rng, part)
	// A variable that links two pieces may be hidden from the search when a call names it.
	for last >= firstLink && oneIn(rng, 2) {
		call := &c.Calls[between(rng, c.firstQuery(), len(c.Calls)-1)]
		link := withSignOf(randomLit(rng, 1), core.Lit(between(rng, int(firstLink), int(last))))
		if call.Block != nil {
			call.Block = append(slices.Clone(call.Block), link)
		} else {
			call.Lits = append(slices.Clone(call.Lits), link)
		}
	}
	return c
}

// firstQuery returns the index of the first call that solves, or 0.
func (c *Case) firstQuery() int {
	return max(slices.IndexFunc(c.Calls, func(call Call) bool { return call.Solve }), 0)
}

// scatter inserts groups of clauses among the calls, most of them before the first query.
func (c *Case) scatter(rng *rand.Rand, groups [][][]core.Lit) {
	late := oneOf(rng, 0, 0, 2)
	for _, clauses := range groups {
		var group Case
		group.add(clauses...)
		end := c.firstQuery()
		if rng.IntN(10) < late {
			end = max(len(c.Calls)-1, 0)
		}
		c.Calls = slices.Insert(c.Calls, between(rng, 0, end), group.Calls...)
	}
}

// variables returns those that the calls name, in rising order.
func (c *Case) variables() (vars []core.Lit) {
	for _, call := range c.Calls {
		for _, l := range slices.Concat(call.Lits, call.Block) {
			vars = append(vars, core.Lit(l.Var()))
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// cutXOR is a random constraint on some of the variables, in pieces that new variables above last link.
func cutXOR(rng *rand.Rand, vars []core.Lit, last core.Lit) gen.Recipe {
	return func(b *gen.Builder) {
		lits := slices.DeleteFunc(slices.Clone(vars), func(core.Lit) bool { return !oneIn(rng, 3) })
		for piece := between(rng, 3, 5); len(lits) > piece; {
			last++
			b.Parity(false, append(slices.Clone(lits[:piece-1]), last)...)
			lits = append(lits[piece-1:], last)
		}
		b.Parity(len(lits) > 0 && oneIn(rng, 2), lits...)
	}
}
