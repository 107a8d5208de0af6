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

// Reserve returns s with room for n more elements. An array grows by
// half at least, and lies on huge pages where the system offers them. An array
// that has to move is released.
func Reserve[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return grow(s, n)
}

func grow[T any](s []T, n int) []T {
	extra := max(cap(s), 4)
	// Below large much of the spare room is resident, in each worker. Far above, it strains the limits.
	if Bytes(s) > 32<<20 || Bytes(s) > 16<<10 && Bytes(s) < large {
		extra /= 2
	}
	bigger := Make[T](len(s)+n, max(cap(s)+extra-len(s)-n, 0))[:len(s)]
	// Piece by piece, so that a large array is never resident twice.
	to := bigger
	for ; len(s) > piece; s, to = s[piece:], to[piece:] {
		copy(to, s[:piece])
		Release(s[:piece:piece])
	}
	copy(to, s)
	Release(s)
	return bigger
}

// Make returns n zero elements with room for some more, as Reserve would.
func Make[T any](n, more int) []T {
	s := make([]T, n, n+more)
	Trim(s) // Go may have zeroed the room, and so made it resident.
	if Bytes(s) >= large {
		adviseHugePages(Memory(s))
	}
	return s
}

const (
	worthCall = 1 << 16 // the bytes whose return to the system is worth a call
	large     = 1 << 20 // the bytes from which an array gets huge pages
	piece     = 1 << 20 // elements
)

// Trim gives the memory of the spare room of s back to the system, until that room is next
// written. The room's contents are then undefined, and must not be pointers.
func Trim[T any](s []T) {
	if spare := Memory(s[len(s):]); len(spare) >= worthCall {
		dropPages(spare)
	}
}

// Recycle empties s for about n new elements. If it is far too large for them, it is released.
func Recycle[T any](s []T, n int) []T {
	if cap(s) > 2*n && Bytes(s) >= worthCall {
		Release(s)
		return nil
	}
	return s[:0]
}

// Release ends the life of s, up to its capacity. It must hold no pointers. The
// collector would keep a large array resident for seconds, beside its successor.
// A checked build spoils every array, so that tests notice a later use.
func Release[T any](s []T) {
	switch memory := Memory(s); {
	case Checked:
		for i := range memory {
			memory[i] = 0xff
		}
	case len(memory) >= worthCall:
		dropPages(memory)
	}
}

// Memory returns the bytes of s up to its capacity.
func Memory[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), Bytes(s))
}

// Extend lengthens s to n elements, as Reserve would. The new ones are zero.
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
