package gates

// This file lists the AND, XOR and if-then-else gates of a whole formula.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The most inputs of a listed gate.
const (
	MostAndInputs = 100
	mostXorInputs = 4
)

// Kind is a gate's function.
type Kind uint8

// The kinds of gates.
const (
	None Kind = iota // there is no gate, or it is of no more use
	And
	Xor
	Ite // its inputs are the condition, and the values if true and if false
)

// Gate says that a literal is a function of some others.
type Gate struct {
	Out   cnf.Lit
	Start uint32 // of its inputs
	Kind  Kind
	Arity uint8
	// Denied says of an AND gate that some clause besides its own has the negation of Out.
	Denied bool
}

// List is some gates with their inputs.
type List struct {
	Gates  []Gate
	Inputs []cnf.Lit
}

// NewList returns an empty list that lasts as long as the technique or the scope in hand.
func NewList(f *store.Formula) *List {
	t := new(List)
	store.Own(f, &t.Gates)
	store.Own(f, &t.Inputs)
	return t
}

// InputsOf returns the list's own memory.
func (t *List) InputsOf(g *Gate) []cnf.Lit { return t.Inputs[g.Start:][:g.Arity] }

// Append adds the gates of another list.
func (t *List) Append(f *store.Formula, other *List) {
	f.Tick(len(other.Gates)/4 + len(other.Inputs)/16)
	t.Reserve(f, len(other.Gates), len(other.Inputs))
	for _, g := range other.Gates {
		g.Start += uint32(len(t.Inputs))
		t.Gates = append(t.Gates, g)
	}
	t.Inputs = append(t.Inputs, other.Inputs...)
}

// Reserve makes room for so many more gates and inputs.
func (t *List) Reserve(f *store.Formula, gates, inputs int) {
	t.Gates, t.Inputs = store.Grown(f, t.Gates, gates), store.Grown(f, t.Inputs, inputs)
}

func (t *List) add(f *store.Formula, kind Kind, out cnf.Lit, inputs ...cnf.Lit) {
	f.Tick(1 + len(inputs)/4)
	t.Reserve(f, 1, len(inputs))
	t.Gates = append(t.Gates, Gate{Out: out, Start: uint32(len(t.Inputs)), Kind: kind, Arity: uint8(len(inputs))})
	t.Inputs = append(t.Inputs, inputs...)
}

// Read adds the gates of a formula, as far as the budget goes. An XOR is listed once with each of its variables as the output.
func (t *List) Read(f *store.Formula) {
	graph, finder := f.NewGraph(), BranchFinder{Formula: f}
	for v := cnf.Var(1); v <= f.MaxVar() && f.WithinBudget(); v++ {
		f.Tick(1)
		t.readAnds(f, graph, v.Pos())
		t.readAnds(f, graph, v.Neg())
		branches := finder.BranchesOf(v)
		f.Tick(len(branches) * len(branches) / 16)
		for a, b := range IfThenElses(branches) {
			switch {
			case a.Value != b.Value.Not():
				t.add(f, Ite, v.Pos(), b.Guard, a.Value, b.Value)
			case a.Guard < a.Value: // An XOR gate shows twice, with either input as the condition.
				t.add(f, Xor, v.Pos(), b.Guard, b.Value)
			}
		}
	}
	for lits := range Parities(f, 4, mostXorInputs+1) {
		for _, l := range lits {
			f.Scratch = store.AppendExcept(f.Scratch[:0], lits, l)
			t.add(f, Xor, l.Not(), f.Scratch...)
		}
	}
}

func (t *List) readAnds(f *store.Formula, graph *store.Graph, out cnf.Lit) {
	implied := graph.From(out)
	if len(implied) < 2 || int(f.Counts[out]) == len(graph.From(out.Not())) {
		return
	}
	f.Tick(1 + len(implied)/4)
	f.Marks[out] = true
	for _, e := range implied {
		f.Marks[e.To.Not()] = true
	}
	for _, c := range f.ClausesOf(out) {
		f.Tick(1)
		if lits := f.Lits(c); len(lits) > 2 && len(lits) <= MostAndInputs+1 && f.AllMarked(lits) {
			f.Scratch = store.AppendExcept(f.Scratch[:0], lits, out)
			store.Negate(f.Scratch)
			t.add(f, And, out, f.Scratch...)
			t.Gates[len(t.Gates)-1].Denied = int(f.Counts[out.Not()]) >= len(lits)
		}
	}
	f.Marks[out] = false
	for _, e := range implied {
		f.Marks[e.To.Not()] = false
	}
}
