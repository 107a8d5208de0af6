package scan

import (
	"runtime"
	"time"

	"github.com/trigsat/trigsat/backend"
)

// headBytes is what a scan reads of every clause.
const headBytes = 4 * backend.HeadRows

// bandwidthBytes is beyond the cache that one core can use on today's processors.
const bandwidthBytes = 256 << 20

// bandwidth returns how many bytes a second one core reads from a buffer. It
// reads one word of each cache line, so the loop itself sets no limit.
func bandwidth(bytes int) float64 {
	type line [8]uint64
	lines := make([]line, bytes/64)
	for i := range lines {
		lines[i][0] = uint64(i) // untouched pages would all be the same page of zeros
	}
	best, sum := time.Hour, uint64(0)
	for range 5 {
		start := time.Now()
		for i := range lines {
			sum += lines[i][0]
		}
		best = min(best, time.Since(start))
	}
	runtime.KeepAlive(sum)
	return float64(bytes) / max(best, 1).Seconds()
}
