package dimacs

import (
	"bytes"
	"cmp"
	"iter"

	"github.com/trigsat/trigsat/core/internal/stream"
)

// An XOR line, as CryptoMiniSat reads it, is "x", literals and 0. It says that an odd number of the
// literals is true. The first literal may follow the "x" with no space. A line with no literal is false.

// startsXOR reports whether a word is an "x", with or without a literal.
func startsXOR(word []byte) bool {
	_, isNumber := stream.Integer(word[1:])
	return (word[0] == 'x' || word[0] == 'X') && (len(word) == 1 || isNumber)
}

// looksLikeXOR tells an XOR line from a pseudo-Boolean constraint, which may start with a variable "x1".
func looksLikeXOR(text []byte) bool {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		text = text[:end]
	}
	return len(text) > 0 && !bytes.ContainsAny(text[1:], "xX=;")
}

// openXOR takes such a word, and reports whether it also closes the item.
func (r *Reader) openXOR(word []byte) (closed bool, err error) {
	if r.incremental {
		return false, r.fail(r.scan.Line, `XOR lines are not read in iCNF; use "p cnf", or encode them as clauses`)
	}
	if r.trailer {
		if err := r.leaveTrailer(); err != nil {
			return false, err
		}
	}
	r.xor = true
	if n, ok := stream.Integer(word[1:]); ok {
		return r.number(word[1:], n)
	}
	return false, nil
}

// AddXOR appends a copy of an XOR constraint: an odd number of the literals is true.
func (f *Formula) AddXOR(lits ...Lit) {
	if f.xors == nil {
		f.xors = new(Formula)
	}
	f.xors.Add(lits...)
	f.Vars = max(f.Vars, f.xors.Vars)
}

// XORs iterates over the XOR constraints, as All does over the clauses.
func (f *Formula) XORs() iter.Seq[[]Lit] {
	return cmp.Or(f.xors, new(Formula)).All()
}

// BrokenXOR returns the number of the first XOR constraint that an assignment does not satisfy, counted
// from 1, or else 0. One with a variable of which neither literal is true is not satisfied.
func (f *Formula) BrokenXOR(isTrue func(Lit) bool) int {
	number := 0
	for lits := range f.XORs() {
		number++
		odd := false
		for _, l := range lits {
			if isTrue(l) == isTrue(-l) {
				return number
			}
			odd = odd != isTrue(l)
		}
		if !odd {
			return number
		}
	}
	return 0
}
