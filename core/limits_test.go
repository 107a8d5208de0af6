package core_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func wantUnknown(ctx context.Context, t *testing.T, s *core.Solver, want error, assumptions ...core.Lit) {
	t.Helper()
	if status, err := s.Solve(ctx, assumptions...); status != core.Unknown || !errors.Is(err, want) {
		t.Fatalf("Solve = %v, %v; want %v", status, err, want)
	}
}

func TestConflictLimitHoldsForEachCall(t *testing.T) {
	// A worker looks at its quota only when a run of conflicts has ended.
	const overrun = 20
	f := endless()
	for _, workers := range []int{1, 4} {
		for _, limit := range []uint64{1, 3, 200, 700} {
			s := load(t, core.Options{Workers: workers, Conflicts: limit, Deterministic: limit%2 == 0}, f)
			for call := range 2 {
				before := s.Stats().Conflicts
				wantUnknown(patient(t), t, s, core.ErrConflicts)
				if spent := s.Stats().Conflicts - before; spent < limit || spent > limit+overrun*uint64(workers) {
					t.Errorf("%d workers, call %d: %d conflicts under a limit of %d", workers, call, spent, limit)
				}
			}
		}
	}
}

func TestLimitedCallsAddUpToAnAnswer(t *testing.T) {
	s := load(t, core.Options{Workers: 2, Conflicts: 100}, refutable())
	for call := range 1000 {
		status, err := s.Solve(patient(t))
		if status == core.Unsatisfiable && call > 0 {
			return
		}
		if !errors.Is(err, core.ErrConflicts) {
			t.Fatalf("call %d: %v, %v", call, status, err)
		}
	}
	t.Error("the calls make no progress")
}

func TestHugeConflictLimitIsNoLimit(t *testing.T) {
	const first, second = 1000, 1001
	opts := core.Options{Workers: 1, Conflicts: math.MaxUint64, Knobs: knobs{"simplify-repeat": 0, "solo-conflicts": 5}}
	s := load(t, opts, guarded(gen.KSAT(1, 60, 360, 3).Formula(), first))
	wantFailed(t, s, lits{first}, first)
	for clause := range guarded(gen.KSAT(2, 60, 360, 3).Formula(), second).All() {
		add(t, s, clause...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	if status, err := s.Solve(ctx, second); status != core.Unsatisfiable {
		t.Errorf("Solve = %v, %v", status, err)
	}
}

func TestCancelledSolverStaysUsable(t *testing.T) {
	const guard = 1000
	f := guarded(endless(), guard)
	for _, deterministic := range []bool{false, true} {
		var (
			left   int
			cancel context.CancelFunc
		)
		opts := core.Options{Workers: 3, Deterministic: deterministic, Knobs: eager(oftenSimplified, unhurried), LearnLength: math.MaxInt}
		opts.Learn = func([]core.Lit) {
			if left--; left == 0 {
				cancel()
			}
		}
		s := load(t, opts, f)
		for _, left = range []int{1, 7, 90, 400} {
			ctx, stop := context.WithCancel(patient(t))
			cancel = stop
			wantUnknown(ctx, t, s, context.Canceled, guard)
			stop()
			wantModel(t, s, f, -guard)
		}
		ctx, stop := context.WithTimeout(t.Context(), 10*time.Millisecond)
		wantUnknown(ctx, t, s, context.DeadlineExceeded, guard)
		stop()
		wantFailed(t, s, lits{1, -1}, 1, -1)
	}
}

func TestCancellingWhileLoadingOrSimplifyingLosesNoClause(t *testing.T) {
	// More clauses than a worker loads in one go, and each of them matters.
	const links = 40_000
	f := new(dimacs.Formula)
	for v := core.Lit(1); v <= links; v++ {
		f.Add(-v, v+1)
	}
	for _, first := range []float64{0, 2} {
		s := load(t, core.Options{Workers: 1, Share: core.ShareNone, Knobs: knobs{"simplify-first": first}}, f)
		for left := range 3 {
			status, err := s.Solve(gen.CancelledAfter(t.Context(), left), 1, -links-1)
			if status == core.Satisfiable || left == 0 && !errors.Is(err, context.Canceled) {
				t.Fatalf("Solve = %v, %v", status, err)
			}
		}
		wantFailed(t, s, lits{1, -links - 1}, 1, -links-1)
	}
}

func TestModestMemoryLimitSolvesASmallFormula(t *testing.T) {
	for name, f := range map[string]*dimacs.Formula{
		"ten clauses":    gen.KSAT(1, 8, 10, 3).Formula(),
		"high variables": formulaOf(lits{1_000_000, 1}, lits{-1, 2_000_000}),
	} {
		t.Run(name, func(t *testing.T) {
			warn := func(err error) { t.Errorf("warning: %v", err) }
			wantModel(t, load(t, core.Options{Workers: 64, Memory: 1 << 20, Warn: warn}, f), f)
		})
	}
	if status, _ := certify(t, core.Options{Workers: 4, Memory: 4 << 20}, refutable()); status != core.Unsatisfiable {
		t.Error(status)
	}
}

func TestShortMemoryMeansFewerWorkersAndAWarning(t *testing.T) {
	var warnings []string
	warn := func(err error) { warnings = append(warnings, err.Error()) }
	s := load(t, core.Options{Workers: 64, Memory: 12 << 20, Conflicts: 1000, Warn: warn}, endless())
	wantUnknown(patient(t), t, s, core.ErrConflicts)
	workers := s.Stats().Workers
	if workers < 2 || workers > 16 {
		t.Errorf("%d workers in 12 MiB", workers)
	}
	if len(warnings) == 0 || !strings.Contains(warnings[len(warnings)-1], fmt.Sprintf("%d of 64 workers", workers)) {
		t.Errorf("with %d workers, the warnings are %q", workers, warnings)
	}
}

func TestWorkersRetireWhenTheFormulaGrows(t *testing.T) {
	const guard = 100_000
	f, warned := guarded(gen.KSAT(1, 80, 420, 3).Formula(), guard), false
	s := load(t, interleaved(core.Options{Workers: 4, Memory: 12 << 20, Knobs: eager(), Warn: func(error) { warned = true }}), f)
	wantFailed(t, s, lits{guard}, guard)
	before := s.Stats()
	if before.Workers != 4 || warned {
		t.Fatalf("%d workers on a small formula", before.Workers)
	}
	for v := core.Lit(100); v < 10_000; v++ {
		f.Add(v, v+1)
		add(t, s, v, v+1)
	}
	wantModel(t, s, f, -200)
	if after := s.Stats(); after.Workers == 4 || !warned || after.Conflicts < before.Conflicts || after.Snapshots < before.Snapshots {
		t.Errorf("warned: %v; before: %+v; after: %+v", warned, before, after)
	}
}

func TestMemoryLimitBoundsThePool(t *testing.T) {
	pooled := func(memory int64) core.Stats {
		opts := core.Options{Workers: 1, Memory: memory, Conflicts: 3000, Deterministic: true}
		opts.Knobs = knobs{"scan-share": 1000, "scan-intake": 1, "simplify-repeat": 0, "period-ticks": 50_000}
		s := load(t, opts, endless())
		wantUnknown(patient(t), t, s, core.ErrConflicts)
		return s.Stats()
	}
	free, bounded := pooled(0), pooled(2<<20)
	if bounded.PoolClauses == 0 || bounded.PoolClauses > free.PoolClauses*3/4 || bounded.Counters["share_pool_deleted"] == 0 {
		t.Errorf("the pool has %d clauses in 2 MiB, after %d reductions, and %d with no limit",
			bounded.PoolClauses, bounded.Counters["share_pool_reductions"], free.PoolClauses)
	}
}

func TestClauseBeyondTheMemoryLimitIsRefused(t *testing.T) {
	f := formulaOf(lits{1, 2})
	s := load(t, core.Options{Memory: 1 << 20}, f)
	huge := make(lits, 1<<18)
	for i := range huge {
		huge[i] = core.Lit(i + 1)
	}
	if err := s.AddClause(huge...); !errors.Is(err, core.ErrMemory) {
		t.Fatalf("AddClause: %v", err)
	}
	add(t, s, -1)
	if model := wantModel(t, s, f); model.Vars() != 2 || model.Value(1) {
		t.Errorf("the model is %v", trueLits(model))
	}
}

func TestClausesThatFitOneByOneFitAtOnce(t *testing.T) {
	f := gen.KSAT(1, 2000, 5000, 20).Formula()
	opts := core.Options{Workers: 1, Memory: 4 << 20}
	wantModel(t, load(t, opts, f), f)
	var all lits
	for clause := range f.All() {
		all = append(append(all, clause...), 0)
	}
	s := load(t, opts, new(dimacs.Formula))
	if err := s.AddClauses(all); err != nil {
		t.Fatal(err)
	}
	wantModel(t, s, f)
}

func TestFormulaBeyondTheMemoryLimitIsRefused(t *testing.T) {
	s := load(t, core.Options{Memory: 1 << 20}, new(dimacs.Formula))
	var err error
	for v := core.Lit(1); err == nil && v < 1<<20; v++ {
		err = s.AddClause(v, v+1, v+2)
	}
	if !errors.Is(err, core.ErrMemory) {
		t.Fatalf("AddClause: %v", err)
	}
	wantUnknown(patient(t), t, s, core.ErrMemory)
	if err := s.AddClause(); err == nil {
		wantFailed(t, s, nil)
	}
}

func TestSearchBeyondTheMemoryLimitGivesUp(t *testing.T) {
	// The limit holds the formula and a worker's copy, and next to nothing else.
	s := load(t, core.Options{Workers: 2, Memory: 400 << 10, Knobs: knobs{"solo-conflicts": 0}}, endless())
	wantUnknown(patient(t), t, s, core.ErrMemory)
	if stats := s.Stats(); stats.Conflicts == 0 || stats.Workers != 1 {
		t.Errorf("it gave up after %d conflicts, with %d workers", stats.Conflicts, stats.Workers)
	}
	wantFailed(t, s, lits{1, -1}, 1, -1)
}
