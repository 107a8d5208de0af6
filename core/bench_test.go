package core_test

import (
	"context"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// BenchmarkTenClauses makes, uses and closes a solver.
func BenchmarkTenClauses(b *testing.B) {
	f := gen.KSAT(1, 8, 10, 3).Formula()
	b.ReportAllocs()
	for b.Loop() {
		s, err := core.New(core.Options{})
		if err != nil {
			b.Fatal(err)
		}
		for clause := range f.All() {
			add(b, s, clause...)
		}
		if status, err := s.Solve(context.Background()); status != core.Satisfiable {
			b.Fatal(status, err)
		}
		if _, err := s.Model(); err != nil {
			b.Fatal(err)
		}
		shut(b, s)
	}
}

// BenchmarkEasyCall is one call with five assumptions on 100,000 clauses. Give
// -benchtime 10000x for a series of ten thousand on one solver.
func BenchmarkEasyCall(b *testing.B) {
	const vars = 40_000
	s, rng := load(b, core.Options{}, gen.KSAT(1, vars, 100_000, 3).Formula()), gen.Rand(1)
	assumptions := make(lits, 5)
	b.ReportAllocs()
	for b.Loop() {
		for i := range assumptions {
			assumptions[i] = core.Lit((1 + rng.IntN(vars)) * (1 - 2*rng.IntN(2)))
		}
		if _, err := s.Solve(context.Background(), assumptions...); err != nil {
			b.Fatal(err)
		}
	}
}
