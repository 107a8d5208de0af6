package check

// This file keeps a check within Options.Memory. Every table that grows with the
// formula or the proof is counted before it is allocated, so the limit also holds
// while an array is copied into its successor.

import (
	"runtime/debug"
	"unsafe"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// budget counts the bytes that one call of Proof holds.
type budget struct {
	limit   int64
	live    int64 // in use
	garbage int64 // given up since the last collection that the budget asked for
}

// perMapEntry is the bytes of a number and a slice in a map that may be half
// empty, and of the rounding of a short slice's array.
const perMapEntry = 88

// overBudget is the panic with which take leaves the checker's inner loops.
type overBudget struct{}

// within runs a check, and returns ErrMemory if the check overdraws its budget.
func within(check func() (Stats, error)) (stats Stats, err error) {
	defer func() {
		if cause := recover(); cause == (overBudget{}) {
			err = ErrMemory
		} else if cause != nil {
			panic(cause)
		}
	}()
	return check()
}

// take counts bytes that are about to be allocated. Garbage stays resident until
// it is collected, so take has it collected when it would break the limit.
func (b *budget) take(bytes int64) {
	if bytes > b.limit-b.live {
		panic(overBudget{})
	}
	b.live += bytes
	// Without this tolerance, a check close to its limit would collect at every step.
	if tolerated := max(b.limit/32, 1<<20); b.garbage-tolerated > b.limit-b.live {
		debug.FreeOSMemory()
		b.garbage = 0
	}
}

// takeEntry is take for a new entry of a map, whose growth leaves as much garbage.
func (b *budget) takeEntry(bytes int64) {
	b.garbage += bytes
	b.take(bytes)
}

// giveUp counts bytes that are no longer in use.
func (b *budget) giveUp(bytes int64) {
	b.live -= bytes
	b.garbage += bytes
}

// share returns one of n equal budgets for what b has left, so that threads can count apart.
func (b *budget) share(n int) *budget {
	return &budget{limit: (b.limit - b.live) / int64(n), garbage: b.garbage / int64(n)}
}

// rejoin ends a share, of which some bytes stay in use.
func (b *budget) rejoin(share *budget, kept int64) {
	b.live += kept
	b.garbage += share.garbage + share.live - kept
}

func sizeOf[T any]() int64 {
	var element T
	return int64(unsafe.Sizeof(element)) // This reads no memory.
}

func bytesOf[S ~[]T, T any](s S) int64 { return int64(cap(s)) * sizeOf[T]() }

// reserve returns s with room for n more elements.
func reserve[S ~[]T, T any](b *budget, s S, n int) S {
	if len(s)+n <= cap(s) {
		return s
	}
	return enlarge(b, s, n)
}

// enlarge doubles an array. Near the limit it settles for less, but never for so
// little that the array would be copied again and again.
func enlarge[S ~[]T, T any](b *budget, s S, n int) S {
	fits := (b.limit - b.live) / sizeOf[T]()
	size := max(len(s)+n, cap(s)+cap(s)/8, int(min(2*int64(cap(s)), fits)))
	b.take(int64(size) * sizeOf[T]())
	larger := flat.Make[T](size, 0)[:len(s)] // Make asks for huge pages.
	copy(larger, s)
	b.giveUp(bytesOf(s))
	return larger
}

// push is append within the budget.
func push[S ~[]T, T any](b *budget, s S, element T) S {
	if len(s) == cap(s) {
		s = enlarge(b, s, 1)
	}
	return append(s, element)
}

// pushAll is push for several elements.
func pushAll[S ~[]T, T any](b *budget, s S, elements []T) S {
	return append(reserve(b, s, len(elements)), elements...)
}

// extend lengthens s by n zero elements. The array must never have been longer.
func extend[S ~[]T, T any](b *budget, s S, n int) S { return reserve(b, s, n)[:len(s)+n] }

// release gives up an array.
func release[S ~[]T, T any](b *budget, s *S) {
	b.giveUp(bytesOf(*s))
	*s = nil
}

// releaseLists gives up each list of a table, and keeps the table.
func releaseLists[T any](b *budget, lists [][]T) {
	for i := range lists {
		release(b, &lists[i])
	}
}
