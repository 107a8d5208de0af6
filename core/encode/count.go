package encode

// This file counts true literals.

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// AtMost requires that at most k of the literals are true. A literal that is
// given twice counts twice. For n literals it takes on the order of
// n·min(k, n-k) clauses, as do AtLeast and Exactly.
func (b *Builder) AtMost(k int, lits ...Lit) { b.between(0, k, lits) }

// AtLeast requires that at least k of the literals are true.
func (b *Builder) AtLeast(k int, lits ...Lit) { b.between(k, len(lits), lits) }

// Exactly requires that exactly k of the literals are true.
func (b *Builder) Exactly(k int, lits ...Lit) { b.between(k, k, lits) }

// Count returns the first height outputs of a counter. The output at k is true exactly when more
// than k of the literals are, so assuming its negation bounds them by k for one call. For n literals
// it takes on the order of n·height clauses.
func (b *Builder) Count(height int, lits ...Lit) (more []Lit) {
	b.check(lits...)
	if height < 0 || height > dimacs.MaxVar {
		b.fail("a counter of height %d: the height must be between 0 and %d", height, dimacs.MaxVar)
		return nil
	}
	if min(height, len(lits)) > 0 {
		more = slices.Clone(totalizer{b, height, true, true}.count(lits))
	}
	if len(more) < height {
		more = append(more, slices.Repeat([]Lit{b.Or()}, height-len(more))...)
	}
	return more
}

// maxPairwise is the most literals of which at most one is required by a clause for each pair.
// A counter is smaller from 9 on, but it treats the literals unequally, and so hides their symmetry
// from the solver. The solver's simplification shrinks the pairs, after it has used the symmetry.
const maxPairwise = 64

func (b *Builder) between(least, most int, lits []Lit) {
	b.check(lits...)
	n := len(lits)
	least, most = max(least, 0), min(most, n)
	if least > most {
		b.add()
		return
	}
	if height(n-most, n-least, n) < height(least, most, n) {
		least, most, lits = n-most, n-least, negated(lits)
	}
	if least == 1 {
		b.add(lits...)
		least = 0
	}
	switch {
	case least == 0 && most == n:
	case most == 0:
		for _, l := range lits {
			b.add(-l)
		}
	case most == 1 && n <= maxPairwise:
		for i, l := range lits {
			for _, m := range lits[:i] {
				b.add(-l, -m)
			}
		}
	default:
		count := totalizer{b, height(least, most, n), most < n, least > 0}.count(lits)
		if least > 0 {
			b.add(count[least-1])
		}
		if most < n {
			b.add(-count[most])
		}
	}
}

// height is how far a counter of n literals must count to enforce the bounds.
func height(least, most, n int) int {
	if most < n {
		return most + 1
	}
	return least
}

// totalizer is the tree of unary adders of Bailleux and Boufkhad, "Efficient
// CNF encoding of Boolean cardinality constraints" (CP 2003), cut off at a
// height. Unit propagation on it finds every literal that a bound forces.
type totalizer struct {
	*Builder
	height int
	// Whether enough true inputs force an output, as an upper bound needs, and
	// whether too few forbid it, as a lower bound does.
	up, down bool
}

// count returns outputs of which the one at i says that more than i of the
// literals are true.
func (t totalizer) count(lits []Lit) []Lit {
	if len(lits) == 1 || t.err != nil {
		// After an error only the length matters.
		return lits[:min(len(lits), t.height)]
	}
	left, right := t.count(lits[:len(lits)/2]), t.count(lits[len(lits)/2:])
	out := make([]Lit, min(len(lits), t.height))
	for i := range out {
		out[i] = t.NewVar()
	}
	clause := make([]Lit, 0, 3)
	for i := 0; i <= len(left); i++ {
		for j := 0; j <= min(len(right), len(out)-i); j++ {
			if t.up && i+j > 0 {
				t.add(with(with(append(clause, out[i+j-1]), left, i-1, -1), right, j-1, -1)...)
			}
			if t.down && i+j < len(out) {
				t.add(with(with(append(clause, -out[i+j]), left, i, 1), right, j, 1)...)
			}
		}
	}
	return out
}

// with appends an output of a counter, with a sign. Outside the counter's
// range that literal would be the constant false.
func with(clause, count []Lit, i int, sign Lit) []Lit {
	if i < 0 || i >= len(count) {
		return clause
	}
	return append(clause, sign*count[i])
}
