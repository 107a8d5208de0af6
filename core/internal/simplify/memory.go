package simplify

import "github.com/trigsat/trigsat/core/internal/flat"

// Arrays that follow the formula's size lie on huge pages: a run touches each
// of them for the first time, and then all over.

// array returns n zero elements, with room for some more.
func array[T any](n, more int) []T { return flat.Reserve[T](nil, n+more)[:n] }

// zeroed returns n zero elements, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		return array[T](n, 0)
	}
	clear(s[:n])
	return s[:n]
}

// grown returns s with room for n more elements.
func grown[T any](m *meter, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return moved(m, s, len(s)/2+n+16)
}

// moved copies in pieces, so that a large array does not delay a stop.
func moved[T any](m *meter, s []T, more int) []T {
	const piece = 1 << 16
	larger := array[T](len(s), more)
	for at := 0; at < len(s); at += piece {
		m.tick(copy(larger[at:], s[at:min(at+piece, len(s))]) / 8)
	}
	return larger
}

// nearlyFull reports whether a slice will soon have to move.
func nearlyFull[T any](s []T) bool { return cap(s)-len(s) < cap(s)/32 }
