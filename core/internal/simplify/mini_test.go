package simplify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

func TestMiniAgreesWithBruteForce(t *testing.T) {
	const vars = 12
	r := &run{formula: formula{flags: make([]varFlags, vars+1)}}
	for seed := range uint64(300) {
		rng, s := rand.New(rand.NewPCG(seed, 2)), r.emptyMini()
		p, core := problem{vars: vars}, problem{vars: vars}
		for v := range cnf.Var(vars) {
			s.enter((v + 1).Pos())
		}
		for i := range 25 + rng.IntN(30) {
			p.add(randomClause(rng, vars, min(3, 1+rng.IntN(30)))...)
			s.load(ref(i+1), p.clauses[i], cnf.False)
		}
		for range 6 {
			assumed := randomClause(rng, vars, rng.IntN(3))
			possible := func(p problem) bool {
				return slices.ContainsFunc(p.models(), func(m assignment) bool {
					return !slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !m.holds(l) })
				})
			}
			s.scramble()
			if s.solve(math.MaxUint64, assumed...) == unsatisfiable {
				for _, c := range s.trace() {
					if origin := s.clauses[c].origin; origin != noRef {
						core.add(p.clauses[origin-1]...)
					}
				}
				if possible(core) {
					t.Fatalf("seed %d: the core has a model under %v", seed, assumed)
				}
				continue
			}
			for _, c := range slices.Concat(p.clauses, slices.Collect(slices.Chunk(assumed, 1))) {
				if !slices.ContainsFunc(c, func(l cnf.Lit) bool { return s.values[l] > 0 }) {
					t.Fatalf("seed %d: the model misses %v", seed, c)
				}
			}
		}
	}
}
