package differ

// This file draws cube files and solves them as the command's --cubes does. The referee
// sees only the clauses, so it judges the answer and the proof against the formula alone.

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cubes"
	"github.com/trigsat/trigsat/internal/gen"
)

// CubeFile returns a case whose queries are the leaves of a decision tree. The list of
// leaves may be shuffled and may be cut short, and some clauses may come among or after them.
func CubeFile(seed uint64) Case {
	rng := gen.Rand(seed)
	c, clauses, vars := searchCase(rng)
	c.Config.Cubes = true
	if oneIn(rng, 8) {
		c.Config.Conflicts = uint64(between(rng, 1, 50))
	}
	tail := appendLeaves(nil, rng, nil, vars, between(rng, 1, 6))
	if oneIn(rng, 2) {
		rng.Shuffle(len(tail), func(i, j int) { tail[i], tail[j] = tail[j], tail[i] })
	}
	if oneIn(rng, 2) {
		tail = tail[:rng.IntN(len(tail))]
	}
	early := len(clauses) * oneOf(rng, 10, 10, 10, 9) / 10
	c.add(clauses[:early]...)
	for _, clause := range clauses[early:] {
		tail = slices.Insert(tail, between(rng, 0, len(tail)), Call{Lits: clause})
	}
	c.Calls = append(c.Calls, tail...)
	c.spread(rng)
	return c
}

// appendLeaves appends cubes that start with path and together cover it.
func appendLeaves(leaves []Call, rng *rand.Rand, path []core.Lit, vars, depth int) []Call {
	if depth == 0 || len(path) > 0 && oneIn(rng, 8) {
		return append(leaves, Call{Solve: true, Lits: slices.Clone(path)})
	}
	l := randomLit(rng, vars)
	leaves = appendLeaves(leaves, rng, append(path, l), vars, depth-1)
	return appendLeaves(leaves, rng, append(path, -l), vars, depth-1)
}

// conquer takes a case's queries for cubes, and has the one answer judged.
func (r *run) conquer(calls []Call) error {
	c := cubes.Conquest{Solver: r.solver, TextProof: r.proofKind == TextProof}
	if r.proofKind != NoProof {
		c.Proof = &r.proof
	}
	take := func(cube Call) error { return c.Take(context.Background(), cube.Lits) }
	if err := r.callAll(calls, take); err != nil {
		return err
	}
	r.tally["cubes_refuted"] += uint64(c.Refuted)
	switch c.Status() {
	case core.Unsatisfiable:
		return r.unsatisfiable(nil, nil)
	case core.Satisfiable:
		r.tally["cubes_with_model"]++
		model, err := r.solver.Model()
		if err != nil {
			return err
		}
		return r.satisfiable(nil, model)
	}
	if err := c.RuleOut(); err != nil {
		return err
	}
	err := r.solve(Call{Solve: true})
	r.tally["cubes_rest_with_model"] += r.tally["answers_sat"]
	r.tally["cubes_rest_refuted"] += r.tally["answers_unsat"]
	return err
}
