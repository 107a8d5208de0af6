package fraig

// This file turns a cone with few inputs into a program that tries all their patterns.

import (
	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/exhaust"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
)

// programNodes bounds the cone of a program.
const programNodes = 1 << 15

// trial is a program that looks for a pattern under which some clauses over nodes hold.
type trial struct {
	*exhaust.Program
	cone    *cone
	inputs  []cnf.Var       // the nodes of the program's inputs
	signals cnf.Renumbering // by the cone's number, or cnf.Gone until it is in the program
	goal    cnf.Lit
}

// newTrial refills a cone. It returns nil if the clauses depend on too many inputs, or on more than so many nodes.
func newTrial(k *cone, clauses *cnf.Clauses, nodes int) *trial {
	k.clear()
	for lits := range clauses.All() {
		for _, l := range lits {
			k.enter(k.whole.find(l))
		}
	}
	t := &trial{cone: k, signals: cnf.Renumbering{cnf.False}, goal: cnf.True}
	for v := cnf.Var(1); int(v) < len(k.nodes); v++ {
		if t.signals = append(t.signals, cnf.Gone); k.isInput(v) {
			t.inputs = append(t.inputs, k.nodes[v])
			t.signals[v] = cnf.Var(len(t.inputs)).Pos()
		} else {
			k.expand(v)
		}
		if len(t.inputs) > exhaust.MostInputs || len(k.nodes) > min(nodes, programNodes) {
			return nil
		}
	}
	t.Program = exhaust.New(len(t.inputs))
	for lits := range clauses.All() {
		violated := cnf.True
		for _, l := range lits {
			violated = t.And(violated, t.signal(k.enter(k.whole.find(l))).Not())
		}
		t.goal = t.And(t.goal, violated.Not())
	}
	k.work += 2*len(k.nodes) + clauses.Literals()
	return t
}

// signal puts a literal's gates in the program, depth first, so that few signals are live at a time.
func (t *trial) signal(l cnf.Lit) cnf.Lit {
	if t.signals[l.Var()] != cnf.Gone {
		return t.signals.Lit(l)
	}
	g := &t.cone.Gates[l.Var()]
	inputs := t.cone.InputsOf(g)
	out := t.signal(inputs[0])
	switch g.Kind {
	case gates.And:
		for _, in := range inputs[1:] {
			out = t.And(out, t.signal(in))
		}
	case gates.Xor:
		for _, in := range inputs[1:] {
			out = t.Xor(out, t.signal(in))
		}
	default:
		then, otherwise := t.signal(inputs[1]), t.signal(inputs[2])
		out = t.Xor(otherwise, t.And(out, t.Xor(then, otherwise)))
	}
	t.signals[l.Var()] = out ^ g.Out&1
	return t.signals.Lit(l)
}

// find appends the true literals of the inputs in a pattern that satisfies the clauses, if there is one.
func (t *trial) find(dst []cnf.Lit, b *budget.Budget) (inputs []cnf.Lit, found bool) {
	pattern, found := t.Find(t.goal, b)
	for i, n := range t.inputs {
		dst = append(dst, n.Neg()^cnf.Lit(pattern>>i&1))
	}
	return dst, found
}
