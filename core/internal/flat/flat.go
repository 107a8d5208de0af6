// Package flat has the tools for big pointer-free arrays: access without a
// bounds check, growth, and sorting by an integer key.
package flat

import "unsafe"

// At returns &s[i] without a bounds check. Each caller says what keeps i in
// range. The build tag "debug", and the race detector, put the check back.
func At[T any, I ~uint32 | ~int | ~uintptr](s []T, i I) *T {
	if Checked {
		return &s[i]
	}
	var element T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(element)))
}

// Reserve returns s with room for n more elements. A large array grows by
// half at least, and lies on huge pages where the system offers them.
func Reserve[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return grow(s, n)
}

func grow[T any](s []T, n int) []T {
	extra := max(cap(s), 4)
	if Bytes(s) > 32<<20 {
		extra /= 2
	}
	bigger := make([]T, len(s), max(len(s)+n, cap(s)+extra))
	adviseHugePages(unsafe.Pointer(unsafe.SliceData(bigger)), Bytes(bigger))
	copy(bigger, s)
	return bigger
}

// Extend lengthens s to n elements. The new ones are zero.
func Extend[T any](s []T, n int) []T {
	old := len(s)
	if n > cap(s) {
		return grow(s, n-old)[:n]
	}
	s = s[:n]
	clear(s[old:])
	return s
}

// Bytes returns the memory that s holds.
func Bytes[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
