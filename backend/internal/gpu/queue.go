package gpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// Each growth of a buffer waits for the device, and freeing one waits for the host
// program's work too. So a buffer starts with a fixed part of the memory, and grows
// fourfold while it is small.
const (
	firstPart                       = 4096
	leastFirstWords, mostFirstWords = 1 << 10, 1 << 20
	// smallWords bounds a fourfold growth's spare room.
	smallWords = 1 << 24
)

// buffer is device memory of a known size; the zero value has none.
type buffer struct {
	handle Buffer
	words  int
}

// queue is a Driver whose first error sticks: later calls do nothing. So a
// sequence of calls is checked once, at its end or before a result is used.
type queue struct {
	driver Driver
	limits Limits
	tenant tenant
	first  int  // the words with which a buffer starts
	tight  bool // buffers get no spare room, and a reset keeps none
	err    error
	// orphans were replaced, and a failure kept them from being freed.
	orphans []buffer
}

func (q *queue) fail(format string, args ...any) {
	if q.err == nil {
		q.err = fmt.Errorf(format, args...)
	}
}

// do makes a call of the driver's, unless one has failed.
func (q *queue) do(call func() error) {
	if q.err == nil {
		q.err = call()
	}
}

// drain ends a failure for want of memory, and waits for all work.
func (q *queue) drain() {
	if errors.Is(q.err, backend.ErrMemory) {
		q.err = nil
	}
	q.do(q.driver.Finish)
	for i := range q.orphans {
		q.free(&q.orphans[i])
	}
	q.orphans = slices.DeleteFunc(q.orphans, func(b buffer) bool { return b.handle == 0 })
}

func (q *queue) freeBytes() (free int64) {
	if q.err == nil {
		free, q.err = q.driver.FreeBytes()
	}
	return free
}

func (q *queue) alloc(words int) buffer {
	if words > q.limits.words() {
		q.fail("%w: a buffer of %s is needed and the largest is %s", backend.ErrMemory, size(words), size(q.limits.words()))
	}
	if q.err != nil {
		return buffer{}
	}
	handle, err := q.driver.Alloc(words)
	if err != nil {
		q.fail("allocating %s: %w", size(words), err)
		return buffer{}
	}
	q.tenant.hold(words)
	return buffer{handle, words}
}

// free keeps the buffers that it cannot free now, for the reset after a failure.
func (q *queue) free(buffers ...*buffer) {
	for _, b := range buffers {
		if q.err == nil && b.handle != 0 {
			q.err = q.driver.Free(b.handle)
			q.tenant.hold(-b.words)
			*b = buffer{}
		}
	}
}

// trim frees a buffer of more than so many words, which no queued work uses.
func (q *queue) trim(b *buffer, most int) {
	if b.words > most {
		q.free(b)
	}
}

func (q *queue) unpin(host *[]uint32) {
	if q.err == nil && *host != nil {
		q.err = q.driver.Unpin(*host)
		*host = nil
	}
}

// roomFor returns the size to which a buffer grows. Its spare room stays within
// the most that the plan gives it.
func (q *queue) roomFor(words, most int) int {
	if q.tight {
		return max(words, 1)
	}
	spare := max(words/2, min(3*words, smallWords))
	return max(words, min(max(words+spare, q.first), most, q.limits.words()), 1)
}

// reserve makes a buffer hold at least the given words, and keeps its first
// keep. A growth waits for the device.
func (q *queue) reserve(b *buffer, words, most, keep int) {
	if b.handle != 0 && words <= b.words {
		return
	}
	if keep == 0 {
		q.do(q.driver.Finish)
		q.free(b)
	}
	grown := q.alloc(q.roomFor(words, most))
	q.copy(grown, 0, *b, 0, keep)
	if keep > 0 {
		q.do(q.driver.Finish)
		q.free(b)
	}
	if q.err != nil && b.handle != 0 {
		q.orphans = append(q.orphans, *b)
	}
	*b = grown
}

// pin makes pinned memory that no queued work uses hold at least the given words.
func (q *queue) pin(host *[]uint32, words int) {
	if len(*host) < words {
		q.unpin(host)
		q.do(func() (err error) {
			*host, err = q.driver.Pin(words)
			return err
		})
	}
}

func (q *queue) write(dst buffer, src []uint32) {
	q.do(func() error { return q.driver.Write(dst.handle, src) })
}

func (q *queue) read(dst []uint32, src buffer, at int) {
	q.do(func() error { return q.driver.Read(dst, src.handle, at) })
}

func (q *queue) copy(dst buffer, dstAt int, src buffer, srcAt, words int) {
	if q.err == nil && words > 0 {
		q.err = q.driver.Copy(dst.handle, dstAt, src.handle, srcAt, words)
	}
}

func (q *queue) launch(launches []Launch) {
	for _, l := range launches {
		q.do(func() error { return q.driver.Launch(l) })
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func size(words int) string {
	if words < 10<<18 {
		return fmt.Sprintf("%d KiB", ceilDiv(words, 1<<8))
	}
	return fmt.Sprintf("%d MiB", words>>18)
}
