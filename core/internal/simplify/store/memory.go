package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Arrays that follow the formula's size lie on huge pages: a run touches each
// of them for the first time, and then all over. A run needs several times the
// formula's memory, so each is released as soon as it has served.

// arrays is what a run knows of its large arrays.
type arrays struct {
	longest  int64          // the most elements that an array may have; 0 is all that 32 bits allow
	room     int64          // the bytes of larger arrays that the technique in hand may still move to
	outgrown [][]byte       // arrays that have moved, whose stale copies may be read until garbage is collected
	lists    []*cnf.Clauses // copies of clauses on their way to a region
	owned    []func()       // each releases an array of the technique in hand
}

// Zeroed returns n zero elements, in the memory of s if they fit.
func Zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		flat.Release(s)
		return flat.Make[T](n, 0)
	}
	clear(s[:n])
	return s[:n]
}

// fit does not return if an array of n elements would be too long.
func (f *Formula) fit(n int) {
	if int64(n) > cmp.Or(f.longest, math.MaxUint32) {
		budget.End(budget.Overflowed)
	}
}

// Fitting returns how many items of some bytes a technique may hold beyond what
// follows the formula's size, up to most.
func (f *Formula) Fitting(most, bytes int) int {
	if f.In.Memory == 0 {
		return most
	}
	return int(min(int64(most), f.In.Memory/int64(bytes)))
}

// roomToGrow returns the bytes of larger arrays after which a technique's budget ends.
// The estimate of a run allows for about the arena's size.
func (f *Formula) roomToGrow() int64 {
	if f.In.Memory == 0 {
		return math.MaxInt64
	}
	return f.In.Memory + flat.Bytes(f.words) + 6*int64(f.cutWords())
}

// Grown returns s with room for n more elements.
func Grown[T any](f *Formula, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return moved(f, s, len(s)/2+n+16)
}

// moved copies in pieces, so that a large array does not delay a stop.
func moved[T any](f *Formula, s []T, more int) []T {
	const piece = 1 << 16
	f.fit(len(s) + more)
	larger := flat.Make[T](len(s), more)
	for at := 0; at < len(s); at += piece {
		f.Tick(copy(larger[at:], s[at:min(at+piece, len(s))]) / 8)
	}
	f.outgrown, f.room = append(f.outgrown, flat.Memory(s)), f.room-flat.Bytes(larger)
	return larger
}

// release releases some arrays of one type, and forgets them.
func release[T any](arrays ...*[]T) {
	for _, s := range arrays {
		flat.Release(*s)
		*s = nil
	}
}

// nearlyFull reports whether a slice will soon have to move.
func nearlyFull[T any](s []T) bool { return cap(s)-len(s) < cap(s)/32 }

// Temporary returns n zero elements that last as long as the technique in hand.
func Temporary[T any](f *Formula, n int) []T {
	s := flat.Make[T](n, 0)
	Own(f, &s)
	return s
}

// Own has whatever array s then holds released when the technique in hand ends.
func Own[T any](f *Formula, s *[]T) {
	f.owned = append(f.owned, func() { release(s) })
}

// Scope runs a part of a technique or of the schedule, and then releases the arrays that the part owned.
func (f *Formula) Scope(part func()) {
	outer := len(f.owned)
	part()
	f.releaseFrom(outer)
}

func (f *Formula) releaseFrom(first int) {
	for _, release := range f.owned[first:] {
		release()
	}
	f.owned = slices.Delete(f.owned, first, len(f.owned))
}

// newList returns an empty list that lasts until releaseLists, or until the run ends.
func (f *Formula) newList() *cnf.Clauses {
	f.lists = append(f.lists, new(cnf.Clauses))
	return f.lists[len(f.lists)-1]
}

func (f *Formula) releaseLists() {
	for _, list := range f.lists {
		list.Release()
	}
	f.lists = nil
}

func (f *Formula) releaseOutgrown() {
	for _, memory := range f.outgrown {
		flat.Release(memory)
	}
	f.outgrown = nil
}
