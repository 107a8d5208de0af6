package core_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestEasyCallWakesNobody(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	before, learned := runtime.NumGoroutine(), 0
	s := load(t, core.Options{
		Workers: 8, LearnLength: math.MaxInt,
		Learn: func([]core.Lit) {
			if learned++; runtime.NumGoroutine() > before {
				t.Error("a goroutine has started")
			}
		},
		OpenBackend: func() (backend.TriggerBackend, error) {
			t.Error("the device was opened")
			return new(fakeDevice), nil
		},
	}, gen.KSAT(1, 20, 140, 3).Formula())
	wantFailed(t, s, nil)
	if stats := s.Stats(); learned == 0 || stats.Rounds != 0 || stats.Snapshots != 0 {
		t.Errorf("%d clauses were learned; %+v", learned, stats)
	}
}

func TestNoGoroutineOutlivesAHardCall(t *testing.T) {
	others := goleak.IgnoreCurrent()
	for _, deterministic := range []bool{false, true} {
		s := load(t, core.Options{Workers: 4, Conflicts: 1000, Deterministic: deterministic}, endless())
		wantUnknown(patient(t), t, s, core.ErrConflicts)
		goleak.VerifyNone(t, others)
		if s.Stats().Snapshots == 0 {
			t.Error("the call did not prove hard")
		}
		ctx, cancel := context.WithCancel(t.Context())
		s = load(t, core.Options{Workers: 4, Deterministic: deterministic, Knobs: eager(), LearnLength: math.MaxInt, Learn: func([]core.Lit) { cancel() }}, endless())
		wantUnknown(ctx, t, s, context.Canceled)
		cancel()
		goleak.VerifyNone(t, others)
	}
}

func TestCloseEndsTheDevice(t *testing.T) {
	others := goleak.IgnoreCurrent()
	unused, used, failed, opened := new(fakeDevice), new(fakeDevice), &fakeDevice{tamper: failLater}, new(fakeDevice)
	for device, opts := range map[*fakeDevice]core.Options{
		unused: {Backend: unused, Share: core.ShareNone},
		used:   {Backend: used},
		failed: {Backend: failed},
		opened: {OpenBackend: func() (backend.TriggerBackend, error) { return opened, nil }},
	} {
		opts.Workers, opts.Knobs = 2, eager(unhurried)
		certify(t, opts, refutable())
		goleak.VerifyNone(t, others)
		if closes := device.closes.Load(); closes != 1 {
			t.Errorf("a device was closed %d times", closes)
		}
	}
}

func TestCallbacksNeverOverlap(t *testing.T) {
	ctx, cancel := context.WithCancel(patient(t))
	defer cancel()
	var (
		s                       *core.Solver
		inside                  atomic.Int32
		learned, warned, ticked int // unguarded, for the race detector to judge
		conflicts               uint64
	)
	visit := func(count *int) {
		if inside.Add(1) > 1 {
			t.Error("two callbacks overlap")
		}
		runtime.Gosched()
		if *count++; warned > 0 && ticked > 1 {
			cancel()
		}
		inside.Add(-1)
	}
	s = load(t, core.Options{
		Workers: 4, Backend: &fakeDevice{tamper: failLater}, Knobs: eager(oftenSimplified, unhurried), LearnLength: math.MaxInt,
		Learn: func([]core.Lit) { visit(&learned) },
		Warn:  func(error) { s.Stats(); visit(&warned) },
		Progress: func(stats core.Stats) {
			if visit(&ticked); stats.Conflicts < conflicts || s.Stats().Conflicts < stats.Conflicts {
				t.Errorf("the conflicts fell from %d", conflicts)
			}
			conflicts = stats.Conflicts
			if err := s.AddClause(1); !errors.Is(err, core.ErrBusy) {
				t.Errorf("AddClause from a callback: %v", err)
			}
		},
	}, endless())
	wantUnknown(ctx, t, s, context.Canceled)
	if learned == 0 || conflicts == 0 {
		t.Errorf("%d clauses were learned, and Progress saw %d conflicts", learned, conflicts)
	}
}

func TestStatsIsSafeAtAnyTime(t *testing.T) {
	s := open(t, core.Options{Workers: 3, Knobs: eager(oftenSimplified, unhurried)}, refutable())
	var (
		done   atomic.Bool
		reader sync.WaitGroup
	)
	defer reader.Wait()
	defer done.Store(true)
	reader.Go(func() {
		for last := uint64(0); !done.Load(); runtime.Gosched() {
			now := s.Stats().Conflicts
			if now < last {
				t.Errorf("the conflicts fell from %d to %d", last, now)
			}
			last = now
		}
	})
	add(t, s, 1, 2, 3)
	wantFailed(t, s, nil)
	shut(t, s)
}
