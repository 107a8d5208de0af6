package core_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

// calls has each method that claims the solver, with arguments that are valid.
func calls(ctx context.Context, s *core.Solver) map[string]func() error {
	return map[string]func() error{
		"AddClause":      func() error { return s.AddClause(1) },
		"Solve":          func() error { _, err := s.Solve(ctx); return err },
		"Model":          func() error { _, err := s.Model(); return err },
		"Failed":         func() error { _, err := s.Failed(); return err },
		"MinimizeFailed": func() error { _, err := s.MinimizeFailed(ctx); return err },
		"Propagate":      func() error { _, _, err := s.Propagate(ctx); return err },
		"Clauses":        func() error { _, err := s.Clauses(); return err },
		"AllModels": func() error {
			for _, err := range s.AllModels(ctx, slices.Values(lits{1}), 1) {
				return err
			}
			return nil
		},
		"Models": func() error {
			for _, err := range s.Models(ctx, nil) {
				return err
			}
			return nil
		},
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, opts := range map[string]core.Options{
		"-1 workers":      {Workers: -1},
		"1000000 workers": {Workers: 1_000_000},
		"memory":          {Memory: -1},
		"everything":      {Share: "everything"},
		"mmx":             {SIMD: "mmx"},
		"no-such-knob":    {Knobs: knobs{"no-such-knob": 1}},
		"group-size":      {Knobs: knobs{"group-size": 33}},
		"NaN":             {Knobs: knobs{"decay": math.NaN()}},
	} {
		if s, err := core.New(opts); s != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("New(%+v): %v; want an error with %q", opts, err, want)
		}
	}
}

func TestEveryKnobTakesItsBoundsAndDefault(t *testing.T) {
	seen := map[string]bool{}
	for _, k := range core.Knobs() {
		if seen[k.Name] || k.Help == "" {
			t.Errorf("knob %s is listed twice or has no help", k.Name)
		}
		seen[k.Name] = true
		for _, value := range []float64{k.Min, k.Default, k.Max} {
			shut(t, open(t, core.Options{Knobs: knobs{k.Name: value}}, formulaOf()))
		}
	}
}

func TestBadLiteralChangesNothing(t *testing.T) {
	f := formulaOf(lits{1, 2})
	s := load(t, core.Options{}, f)
	wantModel(t, s, f)
	for _, bad := range (lits{0, dimacs.MaxVar + 1, -dimacs.MaxVar - 1, math.MaxInt32, math.MinInt32}) {
		if err := s.AddClause(7, bad); !errors.Is(err, core.ErrLiteral) {
			t.Errorf("AddClause(7, %d): %v", bad, err)
		}
		wantUnknown(t.Context(), t, s, core.ErrLiteral, 7, bad)
		var last error
		for _, err := range s.Models(t.Context(), lits{bad}) {
			last = err
		}
		if !errors.Is(last, core.ErrLiteral) {
			t.Errorf("Models over %d: %v", bad, last)
		}
		if model := checkedModel(t, s, f); model.Value(bad) != (bad < 0) {
			t.Errorf("Value(%d) = %v", bad, model.Value(bad))
		}
	}
	if model := wantModel(t, s, f); model.Vars() != 2 {
		t.Errorf("a refused call has named variable %d", model.Vars())
	}
}

func TestNilContextIsAnError(t *testing.T) {
	var ctx context.Context
	if status, err := load(t, core.Options{}, formulaOf()).Solve(ctx); status != core.Unknown || err == nil {
		t.Errorf("Solve = %v, %v", status, err)
	}
}

func TestAnswerIsReadableUntilTheNextChange(t *testing.T) {
	s := load(t, core.Options{}, formulaOf(lits{1}))
	want := func(when string, model, failed error) {
		t.Helper()
		call := calls(t.Context(), s)
		for name, want := range map[string]error{"Model": model, "Failed": failed, "MinimizeFailed": failed} {
			if err := call[name](); !errors.Is(err, want) {
				t.Errorf("%s %s: %v, want %v", name, when, err, want)
			}
		}
	}
	want("before Solve", core.ErrNoModel, core.ErrNoFailed)
	solve(t, s)
	want("after a model", nil, core.ErrNoFailed)
	add(t, s, 2)
	want("after a model and a clause", core.ErrNoModel, core.ErrNoFailed)
	solve(t, s, -1)
	want("after a failure", core.ErrNoModel, nil)
	add(t, s, 3)
	want("after a failure and a clause", core.ErrNoModel, core.ErrNoFailed)
	solve(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	wantUnknown(ctx, t, s, context.Canceled)
	want("after no answer", core.ErrNoModel, core.ErrNoFailed)
}

func TestClosedSolverKeepsOnlyItsFigures(t *testing.T) {
	s := load(t, core.Options{}, refutable())
	solve(t, s)
	before := s.Stats().Conflicts
	shut(t, s)
	for name, call := range calls(t.Context(), s) {
		if err := call(); !errors.Is(err, core.ErrClosed) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if after := s.Stats().Conflicts; after != before || after == 0 {
		t.Errorf("%d conflicts before Close, and %d after", before, after)
	}
}

func TestSecondCallAtOnceIsRefused(t *testing.T) {
	ctx, cancel := context.WithCancel(patient(t))
	defer cancel()
	searching := make(chan struct{}, 1)
	s := load(t, core.Options{Workers: 2, LearnLength: math.MaxInt, Learn: func([]core.Lit) {
		select {
		case searching <- struct{}{}:
		default:
		}
	}}, endless())
	ended := make(chan error)
	go func() { ended <- calls(ctx, s)["Solve"]() }()
	<-searching
	others := calls(ctx, s)
	others["Close"] = s.Close
	for name, call := range others {
		if err := call(); !errors.Is(err, core.ErrBusy) {
			t.Errorf("%s: %v", name, err)
		}
	}
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("the first call: %v", err)
	}
}

func TestOneShotTakesOneSolve(t *testing.T) {
	f := formulaOf(lits{1, 2}, lits{-1, 3})
	s := load(t, core.Options{OneShot: true}, f)
	wantUnknown(t.Context(), t, s, core.ErrLiteral, 0)
	wantModel(t, s, f, -2)
	for _, name := range []string{"AddClause", "Solve"} {
		if err := calls(t.Context(), s)[name](); !errors.Is(err, core.ErrOneShot) {
			t.Errorf("%s: %v", name, err)
		}
	}
	checkedModel(t, s, f, -2)
}
