package core_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// projected packs the values of some literals.
func projected(over lits, value func(core.Lit) bool) (bits uint64) {
	for i, l := range over {
		if value(l) {
			bits |= 1 << i
		}
	}
	return bits
}

func TestModelsAreThoseOfBruteForce(t *testing.T) {
	const spare = 20
	inEachSetting(t, func(t *testing.T, opts core.Options) {
		total := 0
		for seed := range uint64(20) {
			f := gen.KSAT(seed, 10, 28, 3).Formula()
			s := load(t, opts, f)
			// Each question has a spare variable, which leaves the next one unharmed.
			for i, over := range []lits{{1, 2, 3, 4, 5}, {-9, 2, 2}, {7}} {
				want, got := map[uint64]bool{}, map[uint64]bool{}
				for a := range gen.Models(f, -10) {
					want[projected(over, a.Value)] = true
				}
				for model, err := range s.Models(patient(t), over, -10, spare+core.Lit(i)) {
					key := projected(over, model.Value)
					if err != nil || got[key] || !gen.Satisfies(f, model.Value) || model.Value(10) {
						t.Fatalf("seed %d: %v, or a wrong or repeated model", seed, err)
					}
					got[key] = true
				}
				if total += len(got); !maps.Equal(got, want) {
					t.Fatalf("seed %d, over %v: got %v, want %v", seed, over, got, want)
				}
			}
		}
		if total == 0 {
			t.Error("no formula had a model")
		}
	})
}

func TestModelsCountsNamedAndChosenVariables(t *testing.T) {
	for _, c := range []struct {
		clauses []lits
		over    lits
		want    int
	}{
		{nil, nil, 1},
		{[]lits{{}}, nil, 0},
		{[]lits{{1, 5}}, nil, 3},
		{[]lits{{1, -1}, {2}}, nil, 2},
		{[]lits{{1, 5}}, lits{1, 8, 9}, 8},
	} {
		count := 0
		for _, err := range load(t, core.Options{Knobs: alwaysSimplified}, formulaOf(c.clauses...)).Models(patient(t), c.over) {
			if count++; err != nil {
				t.Fatal(err)
			}
		}
		if count != c.want {
			t.Errorf("%v over %v has %d models, want %d", c.clauses, c.over, count, c.want)
		}
	}
}

func TestModelsEndsAtABreakOrAnError(t *testing.T) {
	f := formulaOf(lits{1, 2, 3})
	s := load(t, core.Options{}, f)
	for model, err := range s.Models(t.Context(), nil) {
		if err != nil || !gen.Satisfies(f, model.Value) {
			t.Errorf("the model breaks the clause (%v)", err)
		}
		break
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range s.Models(ctx, nil) {
		errs = append(errs, err)
		cancel()
	}
	if len(errs) != 2 || errs[0] != nil || !errors.Is(errs[1], context.Canceled) {
		t.Errorf("the errors are %v", errs)
	}
}

func TestMinimizeFailedLeavesNothingSpare(t *testing.T) {
	inEachSetting(t, func(t *testing.T, opts core.Options) {
		shrunk := 0
		for seed := range uint64(60) {
			f, rng := gen.KSAT(seed, 14, 42, 3).Formula(), gen.Rand(seed)
			var assumptions lits
			for _, v := range rng.Perm(14)[:10] {
				assumptions = append(assumptions, core.Lit((v+1)*(1-2*rng.IntN(2))))
			}
			s := load(t, opts, f)
			if solve(t, s, assumptions...) == core.Satisfiable {
				continue
			}
			first, _ := s.Failed()
			minimal, err := s.MinimizeFailed(patient(t))
			if err != nil || gen.BruteForce(f, minimal...) {
				t.Fatalf("seed %d: %v does not fail (%v)", seed, minimal, err)
			}
			for i, l := range minimal {
				if !slices.Contains(first, l) || !gen.BruteForce(f, slices.Concat(minimal[:i], minimal[i+1:])...) {
					t.Fatalf("seed %d: %d is new or spare in %v", seed, l, minimal)
				}
			}
			if again, err := s.Failed(); err != nil || !slices.Equal(again, minimal) {
				t.Fatalf("seed %d: Failed = %v, %v; want %v", seed, again, err, minimal)
			}
			shrunk += len(first) - len(minimal)
		}
		if shrunk == 0 {
			t.Error("no failed set had anything to spare")
		}
	})
}

func TestInterruptedMinimizeFailedKeepsAFailingSet(t *testing.T) {
	s := load(t, core.Options{}, formulaOf(lits{-1, -2, -3}))
	wantFailed(t, s, lits{1, 2, 3}, 1, 2, 3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	set, err := s.MinimizeFailed(ctx)
	if again, _ := s.Failed(); !errors.Is(err, context.Canceled) || !slices.Equal(set, lits{1, 2, 3}) || !slices.Equal(again, set) {
		t.Errorf("MinimizeFailed = %v, %v; then Failed = %v", set, err, again)
	}
}
