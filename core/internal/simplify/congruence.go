package simplify

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Gates of one kind with equal inputs have equal outputs (Biere, Fazekas,
// Fleury and Froleyks, "Clausal Congruence Closure", 2024). Gates are read off
// the clauses and hashed in a normal form, and each merge sends the gates that
// read the merged variable round again. The clauses stay as they are until the
// end, so every proof step is a case split over the two gates' first inputs.

// The most inputs of a gate.
const (
	congruenceAndArity = 100
	congruenceXorArity = 4
)

type closure struct {
	*run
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

// closeCongruence merges the outputs of equal gates, and substitutes.
func (r *run) closeCongruence() bool {
	k, before := closure{run: r}, r.stats.Congruent
	defer release(&k.inputs)
	defer release(&k.gates)
	k.extract()
	r.graph.release()
	if len(k.gates) == 0 {
		return false
	}
	size := 1
	for size < len(k.gates) {
		size *= 2
	}
	k.buckets, k.entries = temporary[uint32](&r.meter, size), array[entry](1, len(k.gates))
	defer release(&k.entries)
	// Closing is what pays for the extraction, so it has a budget of its own.
	r.allow(4 * r.budget)
	for g := range k.gates {
		k.file(uint32(g))
	}
	if len(k.changed) > 0 {
		k.listReaders()
	}
	for i := 0; i < len(k.changed) && r.solvent(); i++ {
		k.tellReaders(k.changed[i])
	}
	r.substitute()
	return r.stats.Congruent > before
}

func (k *closure) extract() {
	k.buildGraph(&k.graph)
	for v := cnf.Var(1); v <= k.maxVar() && k.solvent(); v++ {
		k.tick(1)
		k.extractAnds(v.Pos())
		k.extractAnds(v.Neg())
		branches := k.branchesOf(v)
		k.tick(len(branches) * len(branches) / 16)
		for a, b := range ites(branches) {
			switch {
			case a.value != b.value.Not():
				k.addGate(iteGate, v.Pos(), b.guard, a.value, b.value)
			case a.guard < a.value: // An XOR gate shows twice, with either input as the condition.
				k.addGate(xorGate, v.Pos(), b.guard, b.value)
			}
		}
	}
	for lits := range k.parities(4, congruenceXorArity+1) {
		for _, l := range lits {
			k.scratch = appendExcept(k.scratch[:0], lits, l)
			k.addGate(xorGate, l.Not(), k.scratch...)
		}
	}
}

func (k *closure) extractAnds(out cnf.Lit) {
	implied := k.graph.from(out)
	if len(implied) < 2 || int(k.counts[out]) == len(k.graph.from(out.Not())) {
		return
	}
	k.tick(1 + len(implied)/4)
	k.marks[out] = true
	for _, e := range implied {
		k.marks[e.to.Not()] = true
	}
	for _, c := range k.clausesOf(out) {
		k.tick(1)
		if lits := k.lits(c); len(lits) > 2 && len(lits) <= congruenceAndArity+1 && k.allMarked(lits) {
			k.scratch = appendExcept(k.scratch[:0], lits, out)
			negate(k.scratch)
			k.addGate(andGate, out, k.scratch...)
		}
	}
	k.marks[out] = false
	for _, e := range implied {
		k.marks[e.to.Not()] = false
	}
}

func negate(lits []cnf.Lit) {
	for i, l := range lits {
		lits[i] = l.Not()
	}
}

func (k *closure) addGate(kind gateKind, out cnf.Lit, inputs ...cnf.Lit) {
	k.tick(1 + len(inputs)/4)
	arity := uint8(len(inputs))
	k.gates = append(grown(&k.meter, k.gates, 1), gate{out, uint32(len(k.inputs)), kind, kind, arity, arity})
	k.inputs = append(append(grown(&k.meter, k.inputs, 2*len(inputs)), inputs...), inputs...)
}

func (k *closure) extracted(g *gate) []cnf.Lit { return k.inputs[g.start:][:g.firstArity] }
func (k *closure) current(g *gate) []cnf.Lit {
	return k.inputs[g.start+uint32(g.firstArity):][:g.arity]
}

// image returns a literal's representative, or a constant.
func (k *closure) image(l cnf.Lit) cnf.Lit {
	l = k.classes.find(l)
	if value := k.values[l]; value != 0 {
		return signed(cnf.True, value)
	}
	return l
}

// file brings a gate up to date, and merges its output or enters it.
func (k *closure) file(index uint32) {
	g := &k.gates[index]
	inputs := k.current(g)
	k.tick(4 + len(inputs))
	for i, l := range inputs {
		inputs[i] = k.image(l)
	}
	if inputs = g.normalize(inputs); len(inputs) == 1 {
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
		k.tick(1)
		if e := k.entries[at]; e.hash == hash && e.gate != index {
			if twin := &k.gates[e.gate]; twin.kind == g.kind && slices.Equal(k.current(twin), inputs) {
				k.merge(g, twin, twin.out)
				return
			}
		}
	}
	k.entries = append(grown(&k.meter, k.entries, 1), entry{index, hash, *bucket})
	*bucket = uint32(len(k.entries) - 1)
}

// merge makes a gate's output equal a literal, because of its twin, which may
// be itself. The gate is then of no more use.
func (k *closure) merge(g, twin *gate, equal cnf.Lit) {
	a, b := k.image(g.out), k.image(equal)
	if a != b {
		k.stats.Congruent++
		k.chooseCases(g, twin, a, b)
		k.derive(a.Not(), b)
		k.derive(a, b.Not())
		if a > cnf.True && b > cnf.True {
			k.equate(a, b)
			k.changed = append(k.changed, k.classes.merged[len(k.classes.merged)-1])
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
		k.proof.split(k.cases)
		k.refute()
	case a == cnf.False || a == b:
		k.proof.split(k.cases, b)
		k.fix(b)
		k.changed = append(k.changed, b.Var())
	default:
		k.proof.split(k.cases, a, b)
		k.proof.lemma(a, b)
	}
}

func (k *closure) listReaders() {
	k.readers, k.uses = temporary[uint32](&k.meter, len(k.flags)), temporary[use](&k.meter, 1+len(k.inputs)/2)[:1]
	for g := range k.gates {
		for _, l := range k.current(&k.gates[g]) {
			k.tick(1)
			k.uses = append(k.uses, use{uint32(g), k.readers[l.Var()]})
			k.readers[l.Var()] = uint32(len(k.uses) - 1)
		}
	}
}

// tellReaders files a variable's readers again, and hands them to its
// representative.
func (k *closure) tellReaders(v cnf.Var) {
	at, heir := k.readers[v], k.image(v.Pos()).Var()
	k.readers[v] = 0
	for at != 0 {
		k.tick(1)
		u := k.uses[at]
		if k.gates[u.gate].kind != spentGate {
			k.file(u.gate)
			k.uses[at].next, k.readers[heir] = k.readers[heir], at
		}
		at = u.next
	}
}
