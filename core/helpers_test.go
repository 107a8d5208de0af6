package core_test

import (
	"bytes"
	"context"
	"maps"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

type knobs = map[string]float64

var shareModes = []core.Share{core.ShareTrigger, core.ShareHybrid, core.ShareGlue, core.ShareNone}

// eager returns knobs under which all workers, the pool and every schedule of
// the search come into play within a few conflicts. Later settings win.
func eager(more ...knobs) knobs {
	all := knobs{
		"solo-conflicts": 0, "simplify-first": 0, "simplify-repeat": 0, "lucky": 0,
		"period-ticks": 200, "group-size": 2, "scan-share": 1000, "pool-min": 30, "pool-max": 200,
		"scan-groups": 1, "direct-glue": 2, "direct-budget": 100, "order-from": 50,
		"reduce-interval": 10, "vivify-interval": 20, "rephase-interval": 20, "mode-interval": 15, "reluctant": 4, "chrono": 2,
	}
	for _, m := range more {
		maps.Copy(all, m)
	}
	return all
}

var (
	// oftenSimplified renumbers the variables again and again in mid-search.
	oftenSimplified = knobs{"simplify-repeat": 1, "simplify-interval": 8, "simplify-gap": 0}
	// alwaysSimplified simplifies at the start of every call, however easy.
	alwaysSimplified = knobs{"simplify-first": 2, "lucky": 0}
	// quickSimplification ends before the search of a small formula does.
	quickSimplification = knobs{"sweep": 0, "vivify-irredundant": 0, "eliminate-definitions": 0}
	// unhurried suits formulas of some thousand conflicts.
	unhurried = knobs{
		"period-ticks": 3000, "group-size": 8, "pool-min": 200, "pool-max": 1000,
		"reduce-interval": 50, "vivify-interval": 100, "simplify-interval": 100,
	}
)

// interleaved makes workers give way after each conflict. Otherwise the first
// one solves a small formula before another has been scheduled.
func interleaved(opts core.Options) core.Options {
	opts.Learn, opts.LearnLength = func([]core.Lit) { runtime.Gosched() }, 1000
	return opts
}

// endless is a formula that no test has the time to solve.
func endless() *dimacs.Formula { return gen.KSAT(1, 600, 2800, 3).Formula() }

// refutable has no model, which takes about a thousand conflicts to find out.
func refutable() *dimacs.Formula { return gen.KSAT(2, 130, 650, 3).Formula() }

// guarded returns the clauses of f, which hold only when a literal is true.
func guarded(f *dimacs.Formula, guard core.Lit) *dimacs.Formula {
	g := new(dimacs.Formula)
	for lits := range f.All() {
		g.Add(append(slices.Clone(lits), -guard)...)
	}
	return g
}

func formulaOf(clauses ...[]core.Lit) *dimacs.Formula { return gen.Of(clauses).Formula() }

// load returns a solver that holds f. It is closed with the test at the latest.
func load(t testing.TB, opts core.Options, f *dimacs.Formula) *core.Solver {
	t.Helper()
	s := open(t, opts, f)
	t.Cleanup(func() { shut(t, s) })
	return s
}

// open is load for a solver that the caller closes.
func open(t testing.TB, opts core.Options, f *dimacs.Formula) *core.Solver {
	t.Helper()
	s, err := core.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	for lits := range f.All() {
		add(t, s, lits...)
	}
	return s
}

func shut(t testing.TB, s *core.Solver) {
	if err := s.Close(); err != nil {
		t.Errorf("Close: %v", err)
	}
}

func add(t testing.TB, s *core.Solver, lits ...core.Lit) {
	if err := s.AddClause(lits...); err != nil {
		t.Fatalf("AddClause(%v): %v", lits, err)
	}
}

// patient returns a context that turns a search that never ends into a failure.
func patient(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func solve(t testing.TB, s *core.Solver, assumptions ...core.Lit) core.Status {
	t.Helper()
	status, err := s.Solve(patient(t), assumptions...)
	if err != nil || status == core.Unknown {
		t.Fatalf("Solve(%v) = %v, %v", assumptions, status, err)
	}
	return status
}

// wantModel solves, and returns a model that it has checked against f.
func wantModel(t testing.TB, s *core.Solver, f *dimacs.Formula, assumptions ...core.Lit) core.Model {
	t.Helper()
	if status := solve(t, s, assumptions...); status != core.Satisfiable {
		t.Fatalf("Solve(%v) = %v, want a model", assumptions, status)
	}
	return checkedModel(t, s, f, assumptions...)
}

func checkedModel(t testing.TB, s *core.Solver, f *dimacs.Formula, assumptions ...core.Lit) core.Model {
	t.Helper()
	model, err := s.Model()
	if err != nil {
		t.Fatal(err)
	}
	if !gen.Satisfies(f, model.Value) {
		t.Fatal("the model breaks a clause")
	}
	for _, l := range assumptions {
		if !model.Value(l) {
			t.Fatalf("the model breaks the assumption %d", l)
		}
	}
	return model
}

// wantFailed solves, and compares the failed assumptions.
func wantFailed(t testing.TB, s *core.Solver, assumptions []core.Lit, want ...core.Lit) {
	t.Helper()
	if status := solve(t, s, assumptions...); status != core.Unsatisfiable {
		t.Fatalf("Solve(%v) = %v, want no model", assumptions, status)
	}
	if failed, err := s.Failed(); err != nil || !slices.Equal(failed, want) {
		t.Fatalf("after Solve(%v), Failed = %v, %v; want %v", assumptions, failed, err, want)
	}
}

// certify solves f, checks the model or the proof, and returns the figures.
func certify(t testing.TB, opts core.Options, f *dimacs.Formula) (core.Status, core.Stats) {
	t.Helper()
	var proof bytes.Buffer
	opts.Proof = &proof
	s := open(t, opts, f)
	defer shut(t, s)
	status := solve(t, s)
	if status == core.Satisfiable {
		checkedModel(t, s, f)
	} else {
		checkProof(t, f, proof.Bytes())
	}
	shut(t, s) // Until then a round may still be under way, and fail.
	return status, s.Stats()
}

func checkProof(t testing.TB, f *dimacs.Formula, proof []byte) check.Stats {
	t.Helper()
	stats, err := check.Proof(t.Context(), f, bytes.NewReader(proof), "proof", check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return stats
}

// trueLits spells out a model.
func trueLits(m core.Model) []core.Lit {
	lits := make([]core.Lit, m.Vars())
	for i := range lits {
		if lits[i] = core.Lit(i + 1); !m.Value(lits[i]) {
			lits[i] = -lits[i]
		}
	}
	return lits
}

// tally sums the figures of many runs, to show that a test reached what it is for.
type tally map[string]uint64

func (sums tally) add(stats core.Stats) {
	for name, n := range stats.Counters {
		sums[name] += n
	}
	sums["imports"] += stats.Imports
	sums["direct imports"] += stats.DirectImports
	sums["rounds"] += stats.Rounds
	sums["simplifications"] += stats.Simplifications
}

func (sums tally) wantSome(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		if sums[name] == 0 {
			t.Errorf("no run had any %s", name)
		}
	}
}

func (sums tally) wantNo(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		if n, known := sums[name]; n != 0 || !known {
			t.Errorf("%s: %d (counted: %v), want 0", name, n, known)
		}
	}
}
