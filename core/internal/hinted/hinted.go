// Package hinted is the format in which the solver gives a proof to the checker that runs beside it.
//
// The format is binary DRAT, in which an addition may have hints before it: the byte 'h', their number
// as a varint, and four bytes for each. A hint is the key of a clause that becomes unit, in turn, once the
// lemma is falsified, and the last one is in conflict. A key is a hash of the clause's literals. So threads
// and nodes agree on it with no message, and a clause needs no room for an id. Keys may collide, and
// hints may be wrong or missing, which must cost a reader only time.
package hinted

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Sum is the hash of a set of literals. The zero value is that of the empty set.
type Sum uint64

// With returns the sum with one more literal.
func (s Sum) With(l dimacs.Lit) Sum {
	x := uint64(l) * 0x9e3779b97f4a7c15 // Any odd constant with well-mixed bits would do.
	x ^= x >> 32
	return s + Sum(x*x)
}

// Key names a clause in a hint.
type Key uint32

// Key returns the key of the clause that has the sum's literals.
func (s Sum) Key() Key { return Key(s >> 32) }

const keyBytes = 4

// Hints is a list of keys, as the format has them.
type Hints []byte

// Len returns the number of keys.
func (h Hints) Len() int { return len(h) / keyBytes }

// At returns one key.
func (h Hints) At(i int) Key { return Key(binary.LittleEndian.Uint32(h[keyBytes*i:])) }

// With appends a key.
func (h Hints) With(k Key) Hints { return binary.LittleEndian.AppendUint32(h, uint32(k)) }

// AppendTo appends the hints to a proof, in which their lemma must come next.
func (h Hints) AppendTo(proof []byte) []byte {
	if len(h) == 0 {
		return proof
	}
	return append(binary.AppendUvarint(append(proof, 'h'), uint64(h.Len())), h...)
}

// Step is one step. Its slices are parts of the proof.
type Step struct {
	Hints Hints
	Plain []byte // the step as binary DRAT
}

// Deletion reports whether the step deletes its clause.
func (s Step) Deletion() bool { return s.Plain[0] == 'd' }

var (
	errCutShort = errors.New("is cut short")
	errKind     = errors.New("neither adds nor deletes")
	// ErrVariable is the error for a literal that cannot be.
	ErrVariable = errors.New("has variables that the formula lacks")
)

// Next splits the first step off a proof that is not empty. An error's text follows the words "a step".
func Next(proof []byte) (s Step, rest []byte, err error) {
	if proof[0] == 'h' {
		count, n := binary.Uvarint(proof[1:])
		if proof = proof[1+max(n, 0):]; n <= 0 || count > uint64(len(proof)/keyBytes) {
			return s, nil, errCutShort
		}
		s.Hints, proof = proof[:keyBytes*count], proof[keyBytes*count:]
	}
	end := bytes.IndexByte(proof, 0) + 1
	switch {
	case end == 0:
		return s, nil, errCutShort
	case proof[0] != 'a' && proof[0] != 'd':
		return s, nil, errKind
	}
	s.Plain = proof[:end]
	return s, proof[end:], nil
}

// Lits appends the step's literals to dst[:0].
func (s Step) Lits(dst []dimacs.Lit) ([]dimacs.Lit, error) {
	coded := s.Plain[1 : len(s.Plain)-1]
	dst = slices.Grow(dst[:0], len(coded))
	for len(coded) > 0 {
		code, n := binary.Uvarint(coded)
		if n <= 0 || code < 2 || code > math.MaxUint32 {
			return dst, ErrVariable
		}
		dst, coded = append(dst, dimacs.Lit(code>>1)*(1-2*dimacs.Lit(code&1))), coded[n:]
	}
	return dst, nil
}
