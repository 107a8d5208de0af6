package fraig

// This file guesses from the gates alone whether a circuit is a miter. One thread orders and simulates a
// circuit before all else, and of the large ones only a miter repays that. The guess takes a thirtieth as long.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// sketch has what the gates say of each variable, with no order among them.
type sketch struct {
	list   *gates.List
	images cnf.Renumbering
	vars   []sketched
}

type sketched struct {
	gate       uint32 // 1 + an AND or if-then-else gate of the variable, or 0
	xor        uint32 // an XOR that has the variable
	xors       uint8  // that have the variable, as far as 2
	read, seen bool   // by such a gate; by the search from the outputs
}

// mayBeMiter reports whether the outputs of a circuit are disjunctions of which one part in comparingShare is an XOR.
// So may be a circuit with one or two parts, since a unit clause on a lone XOR leaves only its halves.
func mayBeMiter(f *store.Formula, list *gates.List) bool {
	s := sketch{list, f.Images(), store.Temporary[sketched](f, len(f.Flags))}
	defer flat.Release(s.images)
	for i := range list.Gates {
		f.Tick(1)
		s.enter(i)
	}
	f.Tick(len(s.vars) / 8)
	open, ends, xors := s.outputs(), 0, 0
	for len(open) > 0 {
		f.Tick(2)
		l := open[len(open)-1]
		x := &s.vars[l.Var()]
		if open = open[:len(open)-1]; x.seen || l.Var() == 0 {
			continue
		}
		x.seen = true
		switch g := s.andOf(l.Not()); {
		case x.xors > 0 && x.gate == 0 || s.isXOR(l.Var()):
			ends, xors = ends+1, xors+1
		case g == nil:
			ends++
		default:
			for _, in := range list.InputsOf(g) {
				open = append(open, s.images.Lit(in).Not())
			}
		}
	}
	return ends <= 2 || comparingShare*xors >= ends
}

// outputs returns the variables that no gate reads, each as the literal that the other clauses seem to ask for.
func (s *sketch) outputs() (lits []cnf.Lit) {
	for v, x := range s.vars {
		switch {
		case v == 0 || x.read:
		case x.gate != 0 && x.xors == 0:
			g := &s.list.Gates[x.gate-1]
			if lits = append(lits, s.images.Lit(g.Out)); g.Denied {
				lits[len(lits)-1] ^= 1
			}
		case x.gate == 0 && x.xors == 1 && !slices.ContainsFunc(s.list.InputsOf(&s.list.Gates[x.xor]), s.hasOnlyOneXOR):
			lits = append(lits, cnf.Var(v).Pos())
		}
	}
	return lits
}

func (s *sketch) enter(index int) {
	g := &s.list.Gates[index]
	switch out := &s.vars[s.images.Lit(g.Out).Var()]; g.Kind {
	case gates.None:
	case gates.Xor:
		out.xor, out.xors = uint32(index), min(out.xors+1, 2)
	case gates.And, gates.Ite:
		out.gate = uint32(1 + index)
		if s.images.Lit(g.Out).Var() != 0 { // The inputs of a gate that is fixed are outputs themselves.
			for _, l := range s.list.InputsOf(g) {
				s.vars[s.images.Lit(l).Var()].read = true
			}
		}
	}
}

// hasOnlyOneXOR reports whether no other gate could define a variable of an XOR. It may then be that XOR's output.
func (s *sketch) hasOnlyOneXOR(l cnf.Lit) bool {
	x := s.vars[s.images.Lit(l).Var()]
	return x.gate == 0 && x.xors == 1
}

// andOf returns the AND gate whose output is a literal, or nil.
func (s *sketch) andOf(l cnf.Lit) *gates.Gate {
	if at := s.vars[l.Var()].gate; at != 0 && l.Var() != 0 {
		if g := &s.list.Gates[at-1]; g.Kind == gates.And && s.images.Lit(g.Out) == l {
			return g
		}
	}
	return nil
}

// pairOf returns the inputs of such a gate in their order, or two constants unless it has two.
func (s *sketch) pairOf(l cnf.Lit) (a, b cnf.Lit) {
	if g := s.andOf(l); g != nil && g.Arity == 2 {
		a, b = s.images.Lit(s.list.InputsOf(g)[0]), s.images.Lit(s.list.InputsOf(g)[1])
	}
	return min(a, b), max(a, b)
}

// isXOR reports whether three AND gates make a variable the XOR of two others.
func (s *sketch) isXOR(v cnf.Var) bool {
	p, q := s.pairOf(v.Pos())
	if p == q {
		p, q = s.pairOf(v.Neg())
	}
	a, b := s.pairOf(p.Not())
	c, d := s.pairOf(q.Not())
	return a == c.Not() && b == d.Not()
}
