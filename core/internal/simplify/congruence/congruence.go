// Package congruence is congruence closure over the gates of a formula.
//
// Gates of one kind with equal inputs have equal outputs (Biere, Fazekas,
// Fleury and Froleyks, "Clausal Congruence Closure", 2024). Gates are read off
// the clauses and hashed in a normal form, and each merge sends the gates that
// read the merged variable round again. The clauses stay as they are until the
// end, so every proof step is a case split over the two gates' first inputs.
package congruence

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The most inputs of a gate.
const (
	congruenceAndArity = 100
	congruenceXorArity = 4
)

type closure struct {
	*store.Formula
	gates   []gate
	inputs  []cnf.Lit // for each gate, its inputs as extracted and then in normal form
	buckets []uint32  // by hash: the last of its entries
	entries []entry   // from 1; an entry goes stale when its gate changes
	readers []uint32  // by variable: the last of its uses
	uses    []use     // from 1
	changed []cnf.Var // merged or fixed, with readers yet to be told
	cases   []cnf.Lit
}

type entry struct{ gate, hash, next uint32 }

type use struct{ gate, next uint32 }

// Technique is congruence closure.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "congruence", On: f.Opts.Congruence, Effort: f.Opts.CongruenceEffort, Ticks: &f.Stats.CongruenceTicks,
		FirstFloor: 400, LaterFloor: 400, BacksOff: true,
		Apply: apply,
	}
}

// apply merges the outputs of equal gates, and substitutes.
func apply(f *store.Formula) bool {
	k := newClosure(f)
	f.Scope(k.extract)
	return len(k.gates) > 0 && k.close()
}

func newClosure(f *store.Formula) *closure {
	k := &closure{Formula: f}
	store.Own(f, &k.inputs)
	store.Own(f, &k.gates)
	return k
}

// close reports whether it has found anything.
func (k *closure) close() bool {
	f, before, size := k.Formula, k.Stats.Congruent, 1
	for size < len(k.gates) {
		size *= 2
	}
	k.buckets, k.entries = store.Temporary[uint32](f, size), flat.Make[entry](1, len(k.gates))
	store.Own(f, &k.entries)
	// Closing is what pays for the extraction, so it has a budget of its own.
	f.Allow(4 * f.Granted)
	for g := range k.gates {
		k.hashGate(uint32(g))
	}
	if len(k.changed) > 0 {
		k.listReaders()
	}
	for i := 0; i < len(k.changed) && f.WithinBudget(); i++ {
		k.tellReaders(k.changed[i])
	}
	f.Substitute()
	return f.Stats.Congruent > before
}

func (k *closure) extract() {
	graph, finder := k.NewGraph(), gates.BranchFinder{Formula: k.Formula}
	for v := cnf.Var(1); v <= k.MaxVar() && k.WithinBudget(); v++ {
		k.Tick(1)
		k.extractAnds(graph, v.Pos())
		k.extractAnds(graph, v.Neg())
		branches := finder.BranchesOf(v)
		k.Tick(len(branches) * len(branches) / 16)
		for a, b := range gates.IfThenElses(branches) {
			switch {
			case a.Value != b.Value.Not():
				k.addGate(iteGate, v.Pos(), b.Guard, a.Value, b.Value)
			case a.Guard < a.Value: // An XOR gate shows twice, with either input as the condition.
				k.addGate(xorGate, v.Pos(), b.Guard, b.Value)
			}
		}
	}
	for lits := range gates.Parities(k.Formula, 4, congruenceXorArity+1) {
		for _, l := range lits {
			k.Scratch = store.AppendExcept(k.Scratch[:0], lits, l)
			k.addGate(xorGate, l.Not(), k.Scratch...)
		}
	}
}

func (k *closure) extractAnds(graph *store.Graph, out cnf.Lit) {
	implied := graph.From(out)
	if len(implied) < 2 || int(k.Counts[out]) == len(graph.From(out.Not())) {
		return
	}
	k.Tick(1 + len(implied)/4)
	k.Marks[out] = true
	for _, e := range implied {
		k.Marks[e.To.Not()] = true
	}
	for _, c := range k.ClausesOf(out) {
		k.Tick(1)
		if lits := k.Lits(c); len(lits) > 2 && len(lits) <= congruenceAndArity+1 && k.AllMarked(lits) {
			k.Scratch = store.AppendExcept(k.Scratch[:0], lits, out)
			store.Negate(k.Scratch)
			k.addGate(andGate, out, k.Scratch...)
		}
	}
	k.Marks[out] = false
	for _, e := range implied {
		k.Marks[e.To.Not()] = false
	}
}

func (k *closure) addGate(kind gateKind, out cnf.Lit, inputs ...cnf.Lit) {
	k.Tick(1 + len(inputs)/4)
	arity := uint8(len(inputs))
	k.gates = append(store.Grown(k.Formula, k.gates, 1), gate{out, uint32(len(k.inputs)), kind, kind, arity, arity})
	k.inputs = append(append(store.Grown(k.Formula, k.inputs, 2*len(inputs)), inputs...), inputs...)
}

func (k *closure) extracted(g *gate) []cnf.Lit { return k.inputs[g.start:][:g.firstArity] }
func (k *closure) current(g *gate) []cnf.Lit {
	return k.inputs[g.start+uint32(g.firstArity):][:g.arity]
}

// image returns a literal's representative, or a constant.
func (k *closure) image(l cnf.Lit) cnf.Lit {
	l = k.Classes.Find(l)
	if value := k.Values[l]; value != 0 {
		return store.WithValue(cnf.True, value)
	}
	return l
}

// hashGate brings a gate up to date, and merges its output or enters it.
func (k *closure) hashGate(index uint32) {
	g := &k.gates[index]
	inputs := k.current(g)
	k.Tick(4 + len(inputs))
	for i, l := range inputs {
		inputs[i] = k.image(l)
	}
	inputs = g.normalize(inputs)
	if len(inputs) == 1 {
		k.merge(g, g, inputs[0])
		return
	}
	hash := uint32(g.kind)
	for _, l := range inputs {
		hash = (hash + uint32(l)) * 0x9e3779b1
		hash ^= hash >> 15
	}
	bucket := &k.buckets[int(hash)&(len(k.buckets)-1)]
	for at := *bucket; at != 0; at = k.entries[at].next {
		k.Tick(1)
		if e := k.entries[at]; e.hash == hash && e.gate != index {
			if twin := &k.gates[e.gate]; twin.kind == g.kind && slices.Equal(k.current(twin), inputs) {
				k.merge(g, twin, twin.out)
				return
			}
		}
	}
	k.entries = append(store.Grown(k.Formula, k.entries, 1), entry{index, hash, *bucket})
	*bucket = uint32(len(k.entries) - 1)
}

// merge makes a gate's output equal a literal, because of its twin, which may
// be itself. The gate is then of no more use.
func (k *closure) merge(g, twin *gate, equal cnf.Lit) {
	a, b := k.image(g.out), k.image(equal)
	if a != b {
		k.Stats.Congruent++
		k.chooseCases(g, twin, a, b)
		k.derive(a.Not(), b)
		k.derive(a, b.Not())
		if a > cnf.True && b > cnf.True {
			k.Equate(a, b)
			k.changed = append(k.changed, k.Classes.Merged[len(k.Classes.Merged)-1])
		}
	}
	g.kind = spentGate
}

// chooseCases lists the variables to split on, so that unit propagation
// evaluates both gates. An AND gate needs none.
func (k *closure) chooseCases(g, twin *gate, a, b cnf.Lit) {
	k.cases = k.cases[:0]
	splitOn := func(inputs []cnf.Lit) {
		for _, l := range inputs {
			if v := k.image(l).Var(); v != 0 && v != a.Var() && v != b.Var() && !slices.Contains(k.cases, v.Pos()) {
				k.cases = append(k.cases, v.Pos())
			}
		}
	}
	switch intact := g.intact() && twin.intact(); {
	case intact && g.kind == iteGate:
		splitOn(k.current(g)[:1])
	case intact && g.kind == xorGate:
		splitOn(k.current(g)[1:])
	default:
		for _, h := range [2]*gate{g, twin} {
			if h.firstKind != andGate {
				splitOn(k.extracted(h))
			}
		}
	}
}

// derive proves a clause of two literals or constants.
func (k *closure) derive(a, b cnf.Lit) {
	a, b = min(a, b), max(a, b)
	switch {
	case a == cnf.True || b == cnf.True:
	case b == cnf.False:
		k.Proof.Split(k.cases)
		k.Refute()
	case a == cnf.False || a == b:
		k.Proof.Split(k.cases, b)
		k.Fix(b)
		k.changed = append(k.changed, b.Var())
	default:
		k.Proof.Split(k.cases, a, b)
		k.Proof.Lemma(a, b)
	}
}

func (k *closure) listReaders() {
	k.readers, k.uses = store.Temporary[uint32](k.Formula, len(k.Flags)), store.Temporary[use](k.Formula, 1+len(k.inputs)/2)[:1]
	for g := range k.gates {
		for _, l := range k.current(&k.gates[g]) {
			k.Tick(1)
			k.uses = append(k.uses, use{uint32(g), k.readers[l.Var()]})
			k.readers[l.Var()] = uint32(len(k.uses) - 1)
		}
	}
}

// tellReaders files a variable's readers again, and hands them to its
// representative.
func (k *closure) tellReaders(v cnf.Var) {
	at, representative := k.readers[v], k.image(v.Pos()).Var()
	k.readers[v] = 0
	for at != 0 {
		k.Tick(1)
		u := k.uses[at]
		if k.gates[u.gate].kind != spentGate {
			k.hashGate(u.gate)
			k.uses[at].next, k.readers[representative] = k.readers[representative], at
		}
		at = u.next
	}
}
