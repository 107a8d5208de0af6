package fraig

// This file merges two nodes, rewrites a gate once its inputs have been merged, and proves both.

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// normalize brings a node's gate up to date, and reports false if that has merged the node. The
// gate's inputs are then different variables, as the solver needs them to be.
func (w *sweeper) normalize(n cnf.Var) bool {
	g := &w.Gates[n]
	kind, inputs := g.Kind, w.InputsOf(g)
	w.Tick(1 + len(inputs)/2)
	for i, l := range inputs {
		inputs[i] = w.find(l)
	}
	w.read = append(w.read[:0], inputs...)
	if inputs = g.Normalize(inputs); g.Kind == kind && len(inputs) == len(w.read) && len(inputs) > 1 {
		return true // With the equivalences, the old clauses propagate as the new ones would.
	}
	w.cases = w.cases[:0]
	for _, l := range w.read {
		if v := w.outer[l.Var()]; kind != gates.And && v != 0 && !slices.Contains(w.cases, v.Pos()) {
			w.cases = append(w.cases, v.Pos())
		}
	}
	if len(inputs) == 1 {
		w.merge(g.Out, inputs[0])
		return false
	}
	if w.Proof.Wanted() {
		w.deriveGate(g.Kind, w.outerLit(g.Out), w.toOuter(append(w.read[:0], inputs...)))
	}
	return true
}

// toOuter takes literals to the formula's numbering, in place.
func (w *sweeper) toOuter(lits []cnf.Lit) []cnf.Lit {
	for i, l := range lits {
		lits[i] = w.outerLit(l)
	}
	return lits
}

// merge makes a node's literal equal an earlier one. The clauses that say so are RUP under each assignment to w.cases.
func (w *sweeper) merge(l, twin cnf.Lit) {
	w.equal[l.Var()], w.Gates[l.Var()].Kind = twin^l&1, gates.None
	a, b := w.outerLit(l), w.outerLit(twin)
	if b.Var() == 0 {
		unit := a.Not() ^ b
		w.split(unit)
		w.Fix(unit)
	} else {
		w.derive(a.Not(), b)
		w.derive(a, b.Not())
		w.Equate(a, b)
		if w.Flags[a.Var()]&w.Flags[b.Var()]&store.Frozen != 0 {
			return // Both variables stay, so each run would find this again.
		}
	}
	w.Stats.Fraiged++
	if w.Limit < w.Spent+mostSaved*w.Granted {
		w.Reward(w.terms.worth)
	}
}

// deriveGate proves the clauses of an AND or XOR gate.
func (w *sweeper) deriveGate(kind gates.Kind, out cnf.Lit, inputs []cnf.Lit) {
	if kind == gates.And {
		for _, l := range inputs {
			w.derive(out.Not(), l)
		}
		store.Negate(inputs)
		w.derive(append(inputs, out)...)
		return
	}
	for signs := range uint(1) << len(inputs) {
		w.Scratch = append(w.Scratch[:0], out.Not()^cnf.Lit(bits.OnesCount(signs)&1))
		for i, l := range inputs {
			w.Scratch = append(w.Scratch, l^cnf.Lit(signs>>i&1))
		}
		w.derive(w.Scratch...)
	}
}

// derive adds a lemma that is RUP under each assignment to w.cases.
func (w *sweeper) derive(lits ...cnf.Lit) {
	w.split(lits...)
	w.Proof.Lemma(lits...)
}

// split makes such a clause RUP.
func (w *sweeper) split(lits ...cnf.Lit) {
	if w.Proof.Wanted() && len(w.cases) > 0 {
		w.Proof.Split(slices.DeleteFunc(slices.Clone(w.cases), func(c cnf.Lit) bool {
			return slices.Contains(lits, c) || slices.Contains(lits, c.Not())
		}), lits...)
	}
}
