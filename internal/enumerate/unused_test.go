package enumerate_test

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/enumerate"
)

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
	over := []core.Lit{12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	count, seen := 0, map[int]bool{}
	for model, err := range enumerate.Models(t.Context(), s, slices.Values(over), 8) {
		if err != nil || model.Value(-3) && model.Value(8) || model.Value(5) == model.Value(6) || model.Value(1) == model.Value(-1) {
			t.Fatalf("a wrong model, or %v", err)
		}
		bits := 0
		for _, v := range over {
			if model.Value(v) {
				bits |= 1 << v
			}
		}
		count, seen[bits] = count+1, true
	}
	const want = 3 * 2 << 8
	if stats := s.Stats(); count != want || len(seen) != want || stats.Variables > 5 {
		t.Errorf("%d models, %d of them different, with %d variables in the solver; want %d models", count, len(seen), stats.Variables, want)
	}
}
