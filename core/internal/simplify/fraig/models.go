package fraig

// This file tests the simulated patterns against the formula's clauses.

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// wholeTicks, times the effort, is the most work of simulating all patterns of a whole formula.
const wholeTicks = 6_400_000_000

// satisfying returns the patterns of the batch under which a clause over nodes holds.
func (w *sweeper) satisfying(lits []cnf.Lit) (s signal) {
	w.Tick(1 + len(lits)/2)
	for _, l := range lits {
		a, b, c, d := signalOf(w.values, l)
		s = signal{s[0] | a, s[1] | b, s[2] | c, s[3] | d}
	}
	return s
}

// narrow drops the patterns that another set lacks, and reports whether there were any.
func (s *signal) narrow(to signal) bool {
	before := *s
	for i := range s {
		s[i] &= to[i]
	}
	return *s != before
}

var allPatterns = signal{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

// overNodes yields the formula's clauses with nodes for variables.
func (w *sweeper) overNodes(yield func([]cnf.Lit) bool) {
	for lits := range w.AllClauses {
		w.Scratch = w.Scratch[:0]
		for _, l := range lits {
			w.Scratch = append(w.Scratch, w.nodes.Lit(l))
		}
		if !yield(w.Scratch) {
			return
		}
	}
}

// findModel returns the values of the variables under a pattern of the closed batch that satisfies all clauses, or nil.
// Most clauses belong to gates and always hold, so the few that have ruled patterns out come first.
func (w *sweeper) findModel() []bool {
	left := allPatterns
	for lits := range w.constraints.All() {
		if left.narrow(w.satisfying(lits)); left == (signal{}) {
			return nil
		}
	}
	for lits := range w.overNodes {
		if left.narrow(w.satisfying(lits)) {
			if w.constraints.Add(lits...); left == (signal{}) {
				return nil
			}
		}
	}
	word := 0
	for left[word] == 0 {
		word++
	}
	bit, model := bits.TrailingZeros64(left[word]), make([]bool, len(w.nodes))
	for n, v := range w.outer {
		model[v] = w.values[n][word]>>bit&1 != 0
	}
	return model
}

// listConstraints lists the clauses that some pattern of the open batch falsifies, unless it has done so before.
func (w *sweeper) listConstraints() {
	if w.listed {
		return
	}
	w.listed = true
	w.closeBatch()
	w.constraints.Clear()
	for lits := range w.overNodes {
		if w.satisfying(lits) != allPatterns {
			w.constraints.Add(lits...)
		}
	}
}

// markRelevant marks the nodes on which the constraints depend, if asked only down to those that are shared
// by now. It reports false if the merges have falsified a constraint, which refutes the formula.
func (w *sweeper) markRelevant(stopAtShared bool) bool {
	w.listConstraints()
	if w.relevant == nil {
		w.relevant = store.Temporary[bool](w.Formula, int(w.size()))
	}
	clear(w.relevant)
	for lits := range w.constraints.All() {
		w.Tick(len(lits))
		if !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return w.find(l) != cnf.False }) {
			return false
		}
		for _, l := range lits {
			w.relevant[w.find(l).Var()] = true
		}
	}
	w.Tick(int(w.size()))
	for n := w.size() - 1; n >= w.ends[0]; n-- {
		if w.relevant[n] && (!stopAtShared || !w.shared[n]) {
			for _, l := range w.InputsOf(&w.Gates[n]) {
				w.relevant[w.find(l).Var()] = true
			}
		}
	}
	return true
}

// exhaustFormula tries all patterns of a circuit with few inputs against the clauses that are known to rule
// some out. If no pattern is left, it refutes the formula. Otherwise that pattern is a model, or shows a further such clause.
func (w *sweeper) exhaustFormula() {
	w.listConstraints()
	k, left := &w.prover(0).cone, uint64(w.Opts.FraigEffort*wholeTicks)
	for w.model == nil {
		k.chargeTo(&w.Budget)
		t := newTrial(k, &w.constraints, programNodes)
		k.charge()
		// The search gets the same first try as before a proof that takes as long to write, at four ticks a step.
		if t == nil || t.Ticks()+uint64(k.work) > left || !w.MayRefute(t.Ticks()/4) {
			return
		}
		start := w.Spent
		pattern, found := t.find(nil, &w.Budget)
		if w.Stats.FraigExhausted++; !found {
			w.Refute()
		}
		w.openBatch()
		w.addExample(pattern)
		w.finishBatch()
		left -= min(left, w.Spent-start+uint64(k.work))
	}
}
