package differ

import (
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// Pattern returns a case with many short calls, in one of the ways in which programs make them.
func Pattern(seed uint64) Case {
	rng := gen.Rand(seed)
	c, clauses, vars := searchCase(rng)
	p := patterner{Case: c, rng: rng, vars: vars, next: core.Lit(vars)}
	kept := len(clauses) * oneOf(rng, 5, 7, 9) / 10 // so that most calls have a model
	p.add(clauses[:kept]...)
	p.rest = clauses[kept:]
	step := oneOf(rng, p.scope, p.enumeration, p.induction, p.slice)
	for range between(rng, 5, 25) {
		step()
	}
	p.Calls = append(p.Calls, Call{Solve: true})
	p.spread(rng)
	return p.Case
}

type patterner struct {
	Case
	rng     *rand.Rand
	vars    int
	next    core.Lit     // the last variable that has been used
	rest    [][]core.Lit // clauses that have not been added
	assumed []core.Lit
}

// solve appends a query, which may be cancelled.
func (p *patterner) solve(assumptions ...core.Lit) *Call {
	call := Call{Solve: true, Lits: slices.Clone(assumptions)}
	if oneIn(p.rng, 6) {
		call.Polls = between(p.rng, 1, 8)
	}
	p.Calls = append(p.Calls, call)
	return &p.Calls[len(p.Calls)-1]
}

// guard adds clauses under a new activation literal, and returns that.
func (p *patterner) guard(clauses ...[]core.Lit) core.Lit {
	p.next++
	for _, clause := range clauses {
		p.add(append(slices.Clone(clause), -p.next))
	}
	return p.next
}

// scope pushes some clauses, solves, and pops some scopes.
func (p *patterner) scope() {
	from := between(p.rng, 0, len(p.rest))
	p.assumed = append(p.assumed, p.guard(p.rest[from:min(from+between(p.rng, 1, 40), len(p.rest))]...))
	p.solve(p.assumed...)
	for len(p.assumed) > 0 && !oneIn(p.rng, 3) {
		last := len(p.assumed) - 1
		p.add([]core.Lit{-p.assumed[last]})
		p.assumed = p.assumed[:last]
	}
}

// enumeration rules out the next model on some variables.
func (p *patterner) enumeration() {
	if p.assumed == nil {
		p.assumed = randomLits(p.rng, p.vars, between(p.rng, 3, 12))
	}
	p.solve().Block = slices.Clone(p.assumed)
}

// induction makes IC3's queries: under a clause that holds for a few calls, it assumes
// a cube and then less and less of it.
func (p *patterner) induction() {
	cube := randomLits(p.rng, p.vars, between(p.rng, 2, 8))
	guard := p.guard(randomLits(p.rng, p.vars, 3))
	for range between(p.rng, 1, 3) {
		p.solve(append([]core.Lit{guard}, cube...)...)
		if at := p.rng.IntN(len(cube)); len(cube) > 1 {
			cube = slices.Delete(cube, at, at+1)
		}
	}
	p.add([]core.Lit{-guard})
}

// slice gives the solver a little time, and then perhaps more to do.
func (p *patterner) slice() {
	p.solve(randomLits(p.rng, p.vars, oneOf(p.rng, 0, 0, 1))...).Polls = between(p.rng, 1, 6)
	for len(p.rest) > 0 && !oneIn(p.rng, 4) {
		p.add(p.rest[0])
		p.rest = p.rest[1:]
	}
}
