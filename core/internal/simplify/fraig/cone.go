package fraig

// This file copies the part of the circuit that one question needs, and compares two nodes by truth table.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/exhaust"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
)

// cone is some nodes, under numbers of its own in the order of their entry. Number 0 is the constant.
// A node has its gate once it is expanded, and is a leaf until then.
type cone struct {
	gates.List // by own number
	whole      *circuit
	numbers    []cnf.Var // by node: its own number, or 0
	nodes      []cnf.Var // by own number
	work       int       // ticks for the question in hand
	charged    int       // the part of work that the budget has been told of
	budget     *budget.Budget
}

// chargeTo starts to count work afresh, for a budget.
func (k *cone) chargeTo(b *budget.Budget) { k.budget, k.work, k.charged = b, 0, 0 }

// charge does not return if the run is stopped.
func (k *cone) charge() {
	k.budget.Spend(k.work - k.charged)
	k.charged = k.work
}

func (k *cone) clear() {
	for _, n := range k.nodes {
		k.numbers[n] = 0
	}
	k.nodes, k.Gates, k.Inputs = append(k.nodes[:0], 0), append(k.Gates[:0], gates.Gate{}), k.Inputs[:0]
}

// enter returns the cone's name for a literal of the circuit.
func (k *cone) enter(l cnf.Lit) cnf.Lit {
	n := l.Var()
	if k.numbers[n] == 0 && n != 0 {
		k.numbers[n], k.nodes, k.Gates = cnf.Var(len(k.nodes)), append(k.nodes, n), append(k.Gates, gates.Gate{})
	}
	return k.numbers[n].Pos() | l&1
}

func (k *cone) circuitLit(l cnf.Lit) cnf.Lit { return k.nodes[l.Var()].Pos() | l&1 }

func (k *cone) isInput(v cnf.Var) bool { return k.nodes[v] < k.whole.ends[0] }

// expand copies the gate of a leaf that is no input, and returns the gate's inputs.
func (k *cone) expand(v cnf.Var) []cnf.Lit {
	g, start := k.whole.Gates[k.nodes[v]], len(k.Inputs)
	for _, l := range k.whole.InputsOf(&g) {
		k.Inputs = append(k.Inputs, k.enter(k.whole.find(l)))
	}
	k.work += 2 + int(g.Arity)/2
	g.Out, g.Start = v.Pos()|g.Out&1, uint32(start)
	k.Gates[v] = g
	return k.Inputs[start:]
}

const (
	tableLeaves = 8  // whose truth table a signal holds
	windowGates = 32 // between two nodes and their cut
	windowWidth = 16 // leaves, while the cut is sought
)

// tables is the memory of equalByTable.
type tables struct {
	sides         []uint8 // by own number: a bit for each of the two nodes that reaches it
	leaves, inner []cnf.Var
	values        []signal
}

// signals returns room for the values of a cone. That of the constant is never written.
func (t *tables) signals(k *cone) []signal {
	t.values = slices.Grow(t.values[:0], len(k.nodes))[:len(k.nodes)]
	return t.values
}

// equalByTable reports whether the cone's two nodes are the same function of a small cut. It expands the
// leaves that only one of them reaches, the latest first, so the cut is where their logic meets.
func (t *tables) equalByTable(k *cone, a, b cnf.Lit) bool {
	const both = 3
	t.sides, t.leaves, t.inner = append(t.sides[:0], 0, 1, 2), append(t.leaves[:0], a.Var(), b.Var()), t.inner[:0]
	for {
		latest := -1
		for i, v := range t.leaves {
			if t.sides[v] != both && !k.isInput(v) && (latest < 0 || k.nodes[v] > k.nodes[t.leaves[latest]]) {
				latest = i
			}
		}
		if latest < 0 {
			break
		}
		if len(t.inner) == windowGates || len(t.leaves) > windowWidth {
			return false
		}
		v := t.leaves[latest]
		t.leaves, t.inner = slices.Delete(t.leaves, latest, latest+1), append(t.inner, v)
		for _, l := range k.expand(v) {
			if int(l.Var()) == len(t.sides) {
				t.sides, t.leaves = append(t.sides, 0), append(t.leaves, l.Var())
			}
			t.sides[l.Var()] |= t.sides[v]
		}
	}
	if len(t.leaves) > tableLeaves {
		return false
	}
	k.work += len(k.nodes)
	t.signals(k)
	for i, v := range t.leaves {
		for w := range t.values[v] {
			t.values[v][w] = exhaust.Column(i, w)
		}
	}
	for _, v := range slices.Backward(t.inner) {
		evaluate(t.values, &k.Gates[v], k.InputsOf(&k.Gates[v]))
	}
	return agree(t.values, a, b)
}
