package cli

import "testing"

func TestEachThreadMayLeaveAsMuchGarbage(t *testing.T) {
	const live = 100 << 20
	for threads, want := range map[int]int{1: 10 << 20, 16: 64 << 20, 128: 512 << 20} {
		if got := gcPercent(live, threads) * live / 100; got != want {
			t.Errorf("%d threads may leave %d MiB, want %d", threads, got>>20, want>>20)
		}
	}
}
