package portfolio

import (
	"context"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

var workerCounts = []int{1, 2, 3, 16, 128}

// random is a formula that simplification hardly changes.
func random(vars int) *dimacs.Formula { return gen.KSAT(1, vars, 6*vars, 3).Formula() }

// padded adds clauses to it that simplification removes.
func padded(vars, padding int) *dimacs.Formula {
	f := random(vars)
	for v := dimacs.Lit(vars + 1); int(v) < vars+2*padding; v += 2 {
		f.Add(v, v+1)
	}
	return f
}

func TestEasyCallStaysWithTheFirstWorker(t *testing.T) {
	f := gen.Of([][]dimacs.Lit{{1, -2}, {2, 3}}).Formula()
	for _, workers := range workerCounts {
		r := newRig(t, workers, f, after(0, 50, cdcl.Satisfied), nil)
		for range 3 {
			if answer := r.solve(t.Context(), nil); !answer.Model.Value(2) || len(r.searches) != 1 {
				t.Errorf("%d of %d workers were made for %+v", len(r.searches), workers, answer)
			}
		}
	}
}

func TestWrongModelIsAnErrorWhoeverFindsIt(t *testing.T) {
	r := newRig(t, 4, gen.Of([][]dimacs.Lit{{1, 2}, {-1, -2}}).Formula(), after(3, 1, cdcl.Satisfied), nil)
	if _, err := r.Solve(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "breaks clause 2") {
		t.Errorf("the error is %v", err)
	}
}

func TestAllJoinAHardCallAndTheSpanIsOneWorkersTime(t *testing.T) {
	const conflicts = 1000
	for _, workers := range workerCounts[1:] {
		r := newRig(t, workers, random(20), after(workers-1, conflicts, cdcl.Refuted), nil)
		if r.solve(t.Context(), nil).Satisfiable || len(r.searches) != workers {
			t.Fatalf("%d of %d workers were made", len(r.searches), workers)
		}
		solo, f := uint64(r.Settings.SoloConflicts), r.Figures()
		if least := (solo + conflicts) * ticksPerConflict; f.Span < least || f.Span > least+least/20 {
			t.Errorf("%d workers: the span is %d, want just over %d", workers, f.Span, least)
		}
		if least := solo + uint64(workers)*conflicts; f.Search.Conflicts < least || f.Search.Conflicts > least+least/20 {
			t.Errorf("%d workers: %d conflicts, want just over %d", workers, f.Search.Conflicts, least)
		}
	}
}

func TestConflictLimitIsExactForAnyCount(t *testing.T) {
	for _, workers := range workerCounts {
		for _, limit := range []uint64{1, 201, 5003} {
			r := newRig(t, workers, random(20), never, func(c *Config) { c.Conflicts = limit })
			for call := range uint64(2) {
				if r.solve(t.Context(), ErrConflicts); r.Figures().Search.Conflicts != (call+1)*limit {
					t.Errorf("%d workers: %d conflicts after %d calls of %d", workers, r.Figures().Search.Conflicts, call+1, limit)
				}
			}
		}
	}
}

func TestClauseLearnedAloneReachesEveryOtherWorkerOnce(t *testing.T) {
	r := newRig(t, 16, random(20), func(s *scripted) cdcl.Answer {
		if s.index == 0 && s.stats.Conflicts == 1 {
			s.link.Export([]cnf.Lit{2, 4}, 1)
		}
		return after(5, 100, cdcl.Refuted)(s)
	}, nil)
	r.solve(t.Context(), nil)
	for index, s := range r.searches {
		if len(s.imported) != min(index, 1) {
			t.Errorf("worker %d imported %v", index, s.imported)
		}
	}
}

func TestLargeFormulaIsSearchedBeforeAndBesideItsSimplification(t *testing.T) {
	for _, workers := range workerCounts[:4] {
		large := func(c *Config) { c.OneShot, c.Settings.PresearchClauses, c.Settings.SoloTicks = true, 100, 0 }
		first := min(workers-1, 1)
		r := newRig(t, workers, padded(2000, 100), after(first, 1, cdcl.Refuted), large)
		if r.solve(t.Context(), nil); r.Figures().Simplify.Runs > 0 {
			t.Errorf("%d workers: a formula that the first conflict refutes was simplified", workers)
		}

		before := make([]uint64, workers) // conflicts on the formula as given
		r = newRig(t, workers, padded(2000, 100), func(s *scripted) cdcl.Answer {
			if s.vars < 2200 {
				return cdcl.Refuted
			}
			before[s.index]++
			return cdcl.Stopped
		}, large)
		r.solve(t.Context(), nil)
		for index := 1; index < workers; index++ {
			if before[index] < 100 || r.searches[index].renumberings != 1 {
				t.Errorf("worker %d of %d had %d conflicts before %d switches", index, workers, before[index], r.searches[index].renumberings)
			}
		}
		if f := r.Figures(); f.Simplifications != 1 || f.Span < f.Simplify.Ticks || f.Paused == 0 {
			t.Errorf("%d workers: %d simplifications of %d ticks, in a span of %d with pauses of %v", workers, f.Simplifications, f.Simplify.Ticks, f.Span, f.Paused)
		}
	}
}

func TestSimplificationThatChangesNothingStopsNobody(t *testing.T) {
	const workers = 4
	r := newRig(t, workers, padded(200, 10), after(3, 20_000, cdcl.Refuted), func(c *Config) {
		s := &c.Settings.Inprocess
		c.Settings.SoloConflicts, s.SimplifyRepeat, s.SimplifyInterval, s.SimplifyGap = 0, true, 100, 0
		s.Simplify.EliminateBound, s.Simplify.Sweep, s.Simplify.Vivify = 0, false, false
	})
	r.solve(t.Context(), nil)
	// The last worker has not yet had a turn to simplify.
	if last, all := r.searches[3], r.Figures().Simplifications; all < r.switches+3 || r.switches == 0 || last.searches != r.switches+1 || last.renumberings != r.switches {
		t.Errorf("after %d simplifications and %d switches, a worker has started %d searches", all, r.switches, last.searches)
	}
}

func simplifiedFirst(c *Config) { c.Settings.SimplifyFirst, c.Settings.Lucky = simplifyAlways, false }

func TestCancelledSimplificationGoesOnInTheNextCall(t *testing.T) {
	whole := newRig(t, 1, padded(2000, 100), after(0, 1, cdcl.Refuted), simplifiedFirst)
	whole.solve(t.Context(), nil)
	sliced, calls := newRig(t, 1, padded(2000, 100), never, simplifiedFirst), 0
	for ; sliced.Figures().Simplifications == 0 && calls < 1000; calls++ {
		sliced.solve(gen.CancelledAfter(t.Context(), 1), context.Canceled)
		// What comes between the calls does not undo their work.
		if err := sliced.Add([]dimacs.Lit{1, 2001, dimacs.Lit(5000 + calls)}); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := sliced.Figures().Simplify, whole.Figures().Simplify; calls < 5 || got != want {
		t.Errorf("in %d calls: %+v\nin one: %+v", calls, got, want)
	}
}

func TestSuspendedSimplificationEndsWithItsPortfolio(t *testing.T) {
	others := goleak.IgnoreCurrent()
	suspended := func() *Portfolio {
		cfg := newRig(t, 1, new(dimacs.Formula), never, simplifiedFirst).Config
		cfg.Role = Alone()
		p := New(cfg)
		for clause := range random(2000).All() {
			p.Formula.Add(clause)
		}
		if _, err := p.Solve(gen.CancelledAfter(t.Context(), 1), nil); err == nil || !p.jobs.Simplifying() {
			t.Fatalf("no simplification is left (%v)", err)
		}
		return p
	}
	suspended().Close()
	goleak.VerifyNone(t, others)
	suspended() // and forgotten
	for start := time.Now(); time.Since(start) < time.Minute; {
		if runtime.GC(); goleak.Find(others) == nil {
			return
		}
	}
	t.Error("its goroutine is still there")
}

func TestWorkersComeBackWhenSimplificationMakesRoom(t *testing.T) {
	const workers = 8
	most := 0 // on the formula as given
	r := newRig(t, workers, padded(100, 20_000), nil, func(c *Config) {
		c.OneShot, c.Memory, c.Settings.SoloTicks = true, 40<<20, 0
	})
	r.script = func(s *scripted) cdcl.Answer {
		if s.vars <= 100 {
			return after(workers-1, 1, cdcl.Refuted)(s)
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		most = max(most, s.index+1)
		return cdcl.Stopped
	}
	r.solve(t.Context(), nil)
	if most < 2 || most == workers || r.Figures().Workers != workers || len(r.warnings) > 0 {
		t.Errorf("%d workers searched at first and %d in the end, with the warnings %q", most, r.Figures().Workers, r.warnings)
	}
}

func TestWorkersThatOutgrowTheLimitAreDroppedWithTheirFiguresKept(t *testing.T) {
	var conflicts atomic.Uint64
	r := newRig(t, 4, random(20), func(s *scripted) cdcl.Answer {
		conflicts.Add(1)
		s.bytes = 30 << 20
		return cdcl.Stopped
	}, func(c *Config) { c.Memory, c.Settings.SoloConflicts = 100<<20, 0 })
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	r.Warn = func(err error) {
		r.warnings = append(r.warnings, err.Error())
		cancel()
	}
	r.solve(ctx, context.Canceled)
	if f := r.Figures(); f.Workers != 3 || f.Search.Conflicts != conflicts.Load() || len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "3 of 4") {
		t.Errorf("%d workers, %d of %d conflicts, and the warnings %q", f.Workers, f.Search.Conflicts, conflicts.Load(), r.warnings)
	}
}

func TestShortCallsAreHeldToTheLimitToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 1, random(20), func(s *scripted) cdcl.Answer {
			s.bytes += 1 << 20
			return cdcl.Stopped
		}, func(c *Config) { c.Memory, c.Conflicts = 10<<20, 1 })
		for range 100 {
			r.solve(t.Context(), ErrConflicts)
			time.Sleep(monitorEvery)
		}
		if held := r.HeldMemory(); held > 2*r.Memory {
			t.Errorf("it holds %d bytes", held)
		}
	})
}
