package gates

// This file brings a gate to a normal form, in which equal gates look alike.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Normalize rewrites a gate and, in place, its inputs, which may be constants.
// If one input is left, perhaps a constant, the output equals it.
func (g *Gate) Normalize(inputs []cnf.Lit) []cnf.Lit {
	if g.Kind == Ite {
		inputs = g.normalizeIte(inputs)
	}
	switch g.Kind {
	case And:
		inputs = normalizeAnd(inputs)
	case Xor:
		inputs = g.normalizeXor(inputs)
	}
	g.Arity = uint8(len(inputs))
	return inputs
}

func normalizeAnd(inputs []cnf.Lit) []cnf.Lit {
	inputs, consistent := cnf.Normalize(inputs)
	switch {
	case !consistent || inputs[0] == cnf.False:
		return append(inputs[:0], cnf.False)
	case inputs[0] == cnf.True && len(inputs) > 1:
		return append(inputs[:0], inputs[1:]...)
	}
	return inputs
}

// normalizeXor moves the signs to the output, and cancels pairs.
func (g *Gate) normalizeXor(inputs []cnf.Lit) []cnf.Lit {
	slices.Sort(inputs)
	kept := inputs[:0]
	for _, l := range inputs {
		g.Out ^= l & 1
		l &^= 1
		switch {
		case l == cnf.False:
		case len(kept) > 0 && kept[len(kept)-1] == l:
			kept = kept[:len(kept)-1]
		default:
			kept = append(kept, l)
		}
	}
	if len(kept) == 0 {
		return append(kept, cnf.False)
	}
	return kept
}

// normalizeIte leaves three variables, the first two positive, or else a gate
// of another kind.
func (g *Gate) normalizeIte(inputs []cnf.Lit) []cnf.Lit {
	c, t, e := inputs[0], inputs[1], inputs[2]
	if c.Negated() {
		c, t, e = c.Not(), e, t
	}
	if t.Var() == c.Var() {
		t ^= c ^ cnf.True
	}
	if e.Var() == c.Var() {
		e ^= c
	}
	switch {
	case c == cnf.False || t == e:
		g.Kind = And
		return append(inputs[:0], e)
	case t == e.Not():
		g.Kind = Xor
		return append(inputs[:0], c, e)
	case t <= cnf.True:
		g.Kind, g.Out = And, g.Out^t
		return append(inputs[:0], c.Not(), e^t)
	case e <= cnf.True:
		g.Kind, g.Out = And, g.Out^e
		return append(inputs[:0], c, t^e)
	}
	g.Out ^= t & 1
	return append(inputs[:0], c, t&^1, e^t&1)
}
