package core_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// The formulas have thousands of models, so cubes are split many times.
func TestAllModelsYieldsEachOnce(t *testing.T) {
	for seed := range uint64(9) {
		f := gen.KSAT(seed, 14, 8+int(seed), 3).Formula()
		var over []core.Lit
		for v := range core.Lit(14 - 3*(seed%2)) {
			over = append(over, v+1)
		}
		key := func(isTrue func(core.Lit) bool) (bits int) {
			for _, v := range over {
				if isTrue(v) {
					bits |= 1 << v
				}
			}
			return bits
		}
		want, got := map[int]int{}, map[int]int{}
		for a := range gen.Models(f) {
			want[key(a.Value)] = 1
		}
		s, err := core.New(core.Options{Workers: 1})
		for lits := range f.All() {
			if err == nil {
				err = s.AddClause(lits...)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		vars := 14
		switch seed {
		case 0:
			vars = dimacs.MaxVar // It leaves no spare variable.
		case 1:
			vars = 0 // The spare variables must still be above the named ones.
		}
		for model, err := range s.AllModels(t.Context(), slices.Values(over), vars) {
			if err != nil || !gen.Satisfies(f, model.Value) {
				t.Fatalf("seed %d: a wrong model, or %v", seed, err)
			}
			got[key(model.Value)]++
		}
		if !maps.Equal(got, want) || len(want) < 600 {
			t.Errorf("seed %d: got %d models, want %d, and each once", seed, len(got), len(want))
		}
	}
}

func TestUnusedVariablesVaryWithoutTheSolver(t *testing.T) {
	s, err := core.New(core.Options{Workers: 1})
	if err == nil {
		err = s.AddClauses([]core.Lit{3, -8, 0})
	}
	if err == nil {
		err = s.AddXOR(5, 6)
	}
	if err != nil {
		t.Fatal(err)
	}
	over := []core.Lit{12, -12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	count, seen := 0, map[int]bool{}
	for model, err := range s.AllModels(t.Context(), slices.Values(over), 8) {
		if err != nil || model.Value(-3) && model.Value(8) || model.Value(5) == model.Value(6) || model.Value(1) == model.Value(-1) {
			t.Fatalf("a wrong model, or %v", err)
		}
		bits := 0
		for _, v := range over {
			if v > 0 && model.Value(v) {
				bits |= 1 << v
			}
		}
		if model.Word(0)%(1<<13) != uint64(bits) || model.Word(1) != 0 { // Spare variables follow the last one.
			t.Fatalf("the words are %b and %b, and the values %b", model.Word(0), model.Word(1), bits)
		}
		count, seen[bits] = count+1, true
	}
	const want = 3 * 2 << 8
	if stats := s.Stats(); count != want || len(seen) != want || stats.Variables > 5 {
		t.Errorf("%d models, %d of them different, with %d variables in the solver; want %d models", count, len(seen), stats.Variables, want)
	}
}

// Every other call is cancelled.
func TestEnumerationGoesOnAfterAnError(t *testing.T) {
	f := gen.KSAT(1, 13, 12, 3).Formula()
	s, want, got, errs := load(t, core.Options{Workers: 1}, f), 0, map[string]bool{}, 0
	for range gen.Models(f) {
		want++
	}
	e, err := s.Enumerate(slices.Values(lits{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}), 0)
	if err != nil {
		t.Fatal(err)
	}
	for call, models := 0, 0; ; call++ {
		ctx, cancel := context.WithCancel(t.Context())
		if call%2 == 0 {
			cancel()
		}
		model, found, err := e.Next(ctx)
		if cancel(); errors.Is(err, context.Canceled) {
			errs++
			continue
		}
		if !found {
			if err != nil || models != want || len(got) != want || errs < want {
				t.Errorf("%d models, %d different ones and %d errors, then %v; want %d", models, len(got), errs, err, want)
			}
			break
		}
		if got[fmt.Sprint(trueLits(model))], models = true, models+1; model.Vars() != 13 || !gen.Satisfies(f, model.Value) {
			t.Fatalf("a wrong model: %v", trueLits(model))
		}
	}
	if _, err := s.Solve(t.Context()); err == nil || s.AddClause(1) == nil {
		t.Error("the solver takes other calls after an enumeration")
	}
}

func TestAllModelsTakeLittleMemoryEach(t *testing.T) {
	const vars, half = 100, 8000
	f := gen.KSAT(1, vars, 2*vars, 3).Formula()
	s, seen, held := load(t, core.Options{Workers: 1}, f), map[[vars]core.Lit]bool{}, [2]int64{}
	over, err := s.NamedVars()
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for model, err := range s.AllModels(t.Context(), slices.Values(over), vars) {
		if err != nil || !gen.Satisfies(f, model.Value) {
			t.Fatalf("a wrong model, or %v", err)
		}
		seen[[vars]core.Lit(trueLits(model))], held[count/half] = true, max(held[count/half], s.HeldMemory())
		if count++; count == 2*half {
			break
		}
	}
	if each := (held[1] - held[0]) / half; len(seen) != 2*half || each > 200 {
		t.Errorf("%d different models, which took %d bytes each", len(seen), each)
	}
}

// A phase gives a value to a variable that no constraint names. The enumeration must vary it all the same.
func TestAllModelsVariesAnUnusedVariableThatHasAPhase(t *testing.T) {
	f := formulaOf()
	f.Add(1)
	s := load(t, core.Options{Workers: 1}, f)
	if err := s.SetPhases(2, -3); err != nil {
		t.Fatal(err)
	}
	got := map[[2]bool]int{}
	for model, err := range s.AllModels(t.Context(), slices.Values([]core.Lit{1, 2, 3}), 3) {
		if err != nil {
			t.Fatal(err)
		}
		got[[2]bool{model.Value(2), model.Value(3)}]++
	}
	if want := (map[[2]bool]int{{false, false}: 1, {false, true}: 1, {true, false}: 1, {true, true}: 1}); !maps.Equal(got, want) {
		t.Errorf("got the values %v, want each pair once", got)
	}
}
