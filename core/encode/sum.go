package encode

// This file compares weighted sums with bounds. A bound becomes a decision diagram where that is small, since
// unit propagation on a diagram finds every literal that the bound forces. The diagram is reduced, and shared
// by all bounds of a sum, as in Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger,
// "A new look at BDDs for pseudo-Boolean constraints" (JAIR 2012). Where it is large, adder.go takes over.

import (
	"cmp"
	"math/bits"
	"slices"
)

// Term adds its weight to a sum when its literal is true.
type Term struct {
	Weight int64
	Lit    Lit
}

// Sum is a weighted sum of literals, which can be compared with any number of bounds.
type Sum struct {
	builder *Builder
	offset  int64   // the least value that the sum can have
	terms   []Term  // above the offset, so all weights are positive; the heaviest first
	rest    []int64 // by index, the weight of the terms from there on
	always  *vertex // the diagram's two ends
	never   *vertex

	levels [][]*vertex // by term, ordered by their bounds
	room   int         // how many more vertices the present bound may add
	binary []Lit       // the sum's bits, lowest first, once a diagram has been too large
}

// vertex stands for the statement that the terms from one on add up to at most a bound. Each
// bound from least to most gives the same statement.
type vertex struct {
	least, most   int64
	term          Lit
	without, with *vertex // what is left to hold when the term's literal is false, and when it is true
	lit           Lit     // equals the statement; 0 until its clauses are written
}

const (
	// mostWeight bounds the absolute weights of a sum together, so that no arithmetic on them overflows.
	mostWeight = 1 << 61
	// A bound may add leastRoom vertices, and roomForBit more for each 1 in the weights' binary digits.
	// That is about ten times the clauses that the adders take.
	leastRoom, roomForBit = 1 << 12, 32
)

// Sum returns the sum of the terms, and writes no clause yet. Weights may be negative or 0.
// Their absolute values must add up to less than 2^61.
func (b *Builder) Sum(terms ...Term) *Sum {
	s := &Sum{builder: b, always: &vertex{}, never: &vertex{}}
	total := int64(0)
	for _, t := range terms {
		b.check(t.Lit)
		if t.Weight >= mostWeight-total || t.Weight <= total-mostWeight {
			b.fail("the weights of a sum must add up to less than 2^61, without their signs")
			break
		}
		if t.Weight < 0 {
			s.offset, t = s.offset+t.Weight, Term{-t.Weight, -t.Lit}
		}
		if total += t.Weight; t.Weight > 0 {
			s.terms = append(s.terms, t)
		}
	}
	slices.SortStableFunc(s.terms, func(x, y Term) int { return cmp.Compare(y.Weight, x.Weight) })
	s.rest, s.levels = make([]int64, len(s.terms)+1), make([][]*vertex, len(s.terms))
	for i, t := range slices.Backward(s.terms) {
		s.rest[i] = s.rest[i+1] + t.Weight
	}
	return s
}

// AtMost returns a literal that is true exactly when the sum is at most k. Assume the literal to
// try the bound, or give it to [Builder.Clause] to require the bound.
func (s *Sum) AtMost(k int64) Lit {
	k = min(max(k, s.offset-1), s.offset+s.rest[0]) - s.offset
	if s.binary == nil || k < 0 || k == s.rest[0] {
		s.room = leastRoom
		for _, t := range s.terms {
			s.room += roomForBit * bits.OnesCount64(uint64(t.Weight))
		}
		if root, _, _ := s.plan(0, k); root != nil {
			return s.write(root)
		}
		s.levels, s.binary = nil, s.builder.addUp(s.terms)
	}
	return s.builder.notAbove(s.binary, k)
}

// AtLeast is AtMost for a lower bound.
func (s *Sum) AtLeast(k int64) Lit { return -s.AtMost(max(k, s.offset) - 1) }

// plan returns the vertex for a bound on the terms from the first on, and the range of bounds for
// which it stands there. It returns nil if the diagram has no room.
func (s *Sum) plan(first int, k int64) (v *vertex, least, most int64) {
	switch {
	case k < 0:
		return s.never, -2 * mostWeight, -1
	case k >= s.rest[first]:
		return s.always, s.rest[first], 2 * mostWeight
	}
	level, t := s.levels[first], s.terms[first]
	at, _ := slices.BinarySearchFunc(level, k, func(v *vertex, k int64) int { return cmp.Compare(v.most, k) })
	if at < len(level) && level[at].least <= k {
		return level[at], level[at].least, level[at].most
	}
	if s.room--; s.room < 0 {
		return nil, 0, 0
	}
	without, least, most := s.plan(first+1, k)
	with, leastWith, mostWith := s.plan(first+1, k-t.Weight)
	if without == nil || with == nil {
		return nil, 0, 0
	}
	v = &vertex{least: max(least, leastWith+t.Weight), most: min(most, mostWith+t.Weight), term: t.Lit, without: without, with: with}
	s.levels[first] = slices.Insert(level, at, v)
	return v, v.least, v.most
}

// write returns a vertex's literal, after writing the clauses that it lacks.
func (s *Sum) write(v *vertex) Lit {
	b := s.builder
	switch {
	case v.lit != 0:
	case v == s.always:
		v.lit = b.And()
	case v == s.never:
		v.lit = -s.write(s.always)
	case v.with == v.without:
		v.lit = s.write(v.with)
	default:
		// A choice by the term's literal, which is shorter than IfThenElse since with implies without.
		without, with := s.write(v.without), s.write(v.with)
		v.lit = b.NewVar()
		b.add(-v.lit, without)
		b.add(-v.lit, -v.term, with)
		b.add(v.lit, -with)
		b.add(v.lit, v.term, -without)
	}
	return v.lit
}
