package enumerate_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/enumerate"
	"github.com/trigsat/trigsat/internal/gen"
)

// The formulas have thousands of models, so cubes are split many times.
func TestEachModelComesOnce(t *testing.T) {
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
		if seed == 0 {
			vars = dimacs.MaxVar // It leaves no spare variable.
		}
		for model, err := range enumerate.Models(t.Context(), s, slices.Values(over), vars) {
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
