package counter

import "testing"

func TestCountersAreSummedAndListedInPlace(t *testing.T) {
	type stats struct{ Conflicts, Ticks uint64 }
	sum := stats{1, 2}
	Add(&sum, &stats{10, 20})
	for name, value := range All(&sum) {
		*value += uint64(100 * len(name))
	}
	if sum != (stats{911, 522}) {
		t.Errorf("the sum is %+v", sum)
	}
}
