package gpu

import (
	"fmt"
	"slices"
	"time"
)

const (
	// blockThreads is the block size where the device allows it.
	blockThreads = 256
	// maxBlocks fills any device, and keeps a launch's threads within 2^31.
	maxBlocks = 1 << 20
	// maxWords keeps the kernels' 32-bit indices from wrapping.
	maxWords = 1<<31 - 1
	// minWords spares small buffers their first growths.
	minWords = 1 << 10
)

// markScan follows the running round's scan. The other marks are the slots'.
const markScan = Marks - 1

// buffer is device memory of a known size; the zero value has none.
type buffer struct {
	handle Buffer
	words  int
}

func (b buffer) arg() Arg { return Arg{Value: uint64(b.handle), IsBuffer: true} }

func number(n int) Arg { return Arg{Value: uint64(n)} }

// queue is a Driver whose first error sticks: later calls do nothing. So a
// sequence of calls is checked once, at its end or before a result is used.
type queue struct {
	driver Driver
	limits Limits
	err    error
}

func (q *queue) fail(format string, args ...any) {
	if q.err == nil {
		q.err = fmt.Errorf(format, args...)
	}
}

// largest returns the most words in a buffer.
func (q *queue) largest() int { return int(min(q.limits.BufferBytes/4, maxWords)) }

func (q *queue) freeBytes() (free int64) {
	if q.err == nil {
		free, q.err = q.driver.FreeBytes()
	}
	return free
}

func (q *queue) alloc(words int) buffer {
	if words > q.largest() {
		q.fail("out of device memory: a buffer of %s is needed and the largest is %s", size(4*int64(words)), size(4*int64(q.largest())))
	}
	if q.err != nil {
		return buffer{}
	}
	handle, err := q.driver.Alloc(words)
	if err != nil {
		q.fail("allocating %s: %w", size(4*int64(words)), err)
		return buffer{}
	}
	return buffer{handle, words}
}

func (q *queue) free(buffers ...*buffer) {
	for _, b := range buffers {
		if q.err == nil && b.handle != 0 {
			q.err = q.driver.Free(b.handle)
		}
		*b = buffer{}
	}
}

// reserve makes a buffer that no queued work uses hold at least the given
// words, and keeps its first keep. It reports whether the buffer is a new one.
func (q *queue) reserve(b *buffer, words, keep int) bool {
	if b.handle != 0 && words <= b.words {
		return false
	}
	if keep == 0 {
		q.free(b)
	}
	grown := q.alloc(max(words, min(max(words+words/2, minWords), q.largest())))
	if keep > 0 {
		q.copy(grown, 0, *b, 0, keep)
		q.finish()
		q.free(b)
	}
	*b = grown
	return true
}

func (q *queue) write(dst buffer, at int, src []uint32) {
	if q.err == nil && len(src) > 0 {
		q.err = q.driver.Write(dst.handle, at, src)
	}
}

func (q *queue) read(dst []uint32, src buffer, at int) {
	if q.err == nil && len(dst) > 0 {
		q.err = q.driver.Read(dst, src.handle, at)
	}
}

func (q *queue) copy(dst buffer, dstAt int, src buffer, srcAt, words int) {
	if q.err == nil && words > 0 {
		q.err = q.driver.Copy(dst.handle, dstAt, src.handle, srcAt, words)
	}
}

// threads returns a kernel's block size. It never changes, because some
// drivers compile a kernel again for each size.
func (q *queue) threads(k Kernel) int {
	n := min(q.limits.Threads[k], blockThreads)
	if n > 32 {
		n -= n % 32 // whole warps
	}
	return n
}

// spread returns the launch of a kernel whose threads stride over the items.
func (q *queue) spread(k Kernel, items int, args ...Arg) []Launch {
	if items == 0 {
		return nil
	}
	threads := q.threads(k)
	return []Launch{{k, min(ceilDiv(items, threads), q.limits.Blocks, maxBlocks), threads, args}}
}

// tiled returns the launches of a kernel that has a block for each tile. Its
// last two arguments are the range of clauses.
func (q *queue) tiled(k Kernel, first, end int, args ...Arg) []Launch {
	var launches []Launch
	for first < end {
		tile := first / tileClauses
		blocks := min(ceilDiv(end, tileClauses)-tile, q.limits.Blocks, maxBlocks)
		all := slices.Concat(args, []Arg{number(first), number(end)})
		launches = append(launches, Launch{k, blocks, q.threads(k), all})
		first = (tile + blocks) * tileClauses
	}
	return launches
}

func (q *queue) launch(launches []Launch) {
	for _, l := range launches {
		if q.err == nil {
			q.err = q.driver.Launch(l)
		}
	}
}

func (q *queue) time(launches []Launch) (total time.Duration) {
	for _, l := range launches {
		if q.err == nil {
			var took time.Duration
			took, q.err = q.driver.Time(l)
			total += took
		}
	}
	return total
}

func (q *queue) mark(mark int) {
	if q.err == nil {
		q.err = q.driver.Mark(mark)
	}
}

func (q *queue) wait(mark int) {
	if q.err == nil {
		q.err = q.driver.Wait(mark)
	}
}

// finish waits for all queued work.
func (q *queue) finish() {
	q.mark(markScan)
	q.wait(markScan)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func size(bytes int64) string {
	if bytes < 10<<20 {
		return fmt.Sprintf("%d KiB", (bytes+1023)>>10)
	}
	return fmt.Sprintf("%d MiB", bytes>>20)
}
