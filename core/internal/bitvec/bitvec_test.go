package bitvec

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorAgreesWithBooleans(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 63, 64, 65, 200} {
		v, plain := make(Vector, Words(n)), make([]bool, n)
		for range 500 {
			switch i := rng.IntN(n); rng.IntN(3) {
			case 0:
				v.Set(i)
				plain[i] = true
			case 1:
				v.Clear(i)
				plain[i] = false
			default:
				v.Flip(i)
				plain[i] = !plain[i]
			}
			var want []int
			for i, set := range plain {
				if v.Has(i) != set {
					t.Fatalf("bit %d of %d is not %v", i, n, set)
				}
				if set {
					want = append(want, i)
				}
			}
			if got := slices.Collect(v.All); !slices.Equal(got, want) || v.Count() != len(want) {
				t.Fatalf("got %v and a count of %d, want %v", got, v.Count(), want)
			}
		}
	}
}

func TestEliminateAddsThePivotRowWhereTheColumnIsSet(t *testing.T) {
	const rows, width, pivot, first = 20, 3, 7, 4
	rng := rand.New(rand.NewPCG(3, 4))
	for column := range 64 * width {
		m := Matrix{width, make([]uint64, rows*width)}
		for i := range m.Words {
			m.Words[i] = rng.Uint64()
		}
		clear(m.Row(pivot)[:rng.IntN(width)])
		m.Row(pivot).Set(column)
		want, additions := slices.Clone(m.Words), 0
		for i := first; i < rows; i++ {
			if i != pivot && m.Row(i).Has(column) {
				additions++
				for k := range width {
					want[i*width+k] ^= want[pivot*width+k]
				}
			}
		}
		m.Eliminate(pivot, column, first, func() { additions-- })
		if !slices.Equal(m.Words, want) || additions != 0 {
			t.Fatalf("column %d: wrong rows, or %d additions too few", column, additions)
		}
	}
}
