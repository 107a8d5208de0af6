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

type closure struct {
	*store.Formula
	read    *gates.List // as the clauses have them
	forms   *gates.List // the same gates in normal form
	buckets []uint32    // by hash: the last of its entries
	entries []entry     // from 1; an entry goes stale when its gate changes
	readers []uint32    // by variable: the last of its uses
	uses    []use       // from 1
	changed []cnf.Var   // merged or fixed, with readers yet to be told
	cases   []cnf.Lit
}

type entry struct{ gate, hash, next uint32 }

type use struct{ gate, next uint32 }

// Technique is congruence closure. It leaves the formula's gates in an empty list, without those that it has merged.
func Technique(list *gates.List) func(*store.Formula) store.Technique {
	return func(f *store.Formula) store.Technique {
		return store.Technique{
			Name: "congruence", On: f.Opts.Congruence, Effort: f.Opts.CongruenceEffort, Ticks: &f.Stats.CongruenceTicks,
			FirstFloor: 400, LaterFloor: 400, BacksOff: true,
			Apply: func(f *store.Formula) bool {
				f.Scope(func() { list.Read(f) })
				return len(list.Gates) > 0 && closeGates(f, list)
			},
		}
	}
}

// closeGates merges the outputs of equal gates, and substitutes. It reports whether it has found anything.
func closeGates(f *store.Formula, list *gates.List) bool {
	k, before, size := &closure{Formula: f, read: list, forms: gates.NewList(f)}, f.Stats.Congruent, 1
	k.forms.Append(f, list)
	for size < len(k.forms.Gates) {
		size *= 2
	}
	k.buckets, k.entries = store.Temporary[uint32](f, size), flat.Make[entry](1, len(k.forms.Gates))
	store.Own(f, &k.entries)
	// Closing is what pays for the extraction, so it has a budget of its own.
	f.Allow(4 * f.Granted)
	for g := range k.forms.Gates {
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
	g := &k.forms.Gates[index]
	inputs := k.forms.InputsOf(g)
	k.Tick(4 + len(inputs))
	for i, l := range inputs {
		inputs[i] = k.image(l)
	}
	inputs = g.Normalize(inputs)
	if len(inputs) == 1 {
		k.merge(index, index, inputs[0])
		return
	}
	hash := uint32(g.Kind)
	for _, l := range inputs {
		hash = (hash + uint32(l)) * 0x9e3779b1
		hash ^= hash >> 15
	}
	bucket := &k.buckets[int(hash)&(len(k.buckets)-1)]
	for at := *bucket; at != 0; at = k.entries[at].next {
		k.Tick(1)
		if e := k.entries[at]; e.hash == hash && e.gate != index {
			if twin := &k.forms.Gates[e.gate]; twin.Kind == g.Kind && slices.Equal(k.forms.InputsOf(twin), inputs) {
				k.merge(index, e.gate, twin.Out)
				return
			}
		}
	}
	k.entries = append(store.Grown(k.Formula, k.entries, 1), entry{index, hash, *bucket})
	*bucket = uint32(len(k.entries) - 1)
}

// merge makes a gate's output equal a literal, because of its twin, which may
// be itself. The gate is then of no more use.
func (k *closure) merge(index, twin uint32, equal cnf.Lit) {
	g := &k.forms.Gates[index]
	a, b := k.image(g.Out), k.image(equal)
	if a != b {
		k.Stats.Congruent++
		k.chooseCases(index, twin, a, b)
		k.derive(a.Not(), b)
		k.derive(a, b.Not())
		if a > cnf.True && b > cnf.True {
			k.Equate(a, b)
			k.changed = append(k.changed, k.Classes.Merged[len(k.Classes.Merged)-1])
		}
	}
	g.Kind, k.read.Gates[index].Kind = gates.None, gates.None
}

// chooseCases lists the variables to split on, so that unit propagation
// evaluates both gates. An AND gate needs none.
func (k *closure) chooseCases(index, twin uint32, a, b cnf.Lit) {
	k.cases = k.cases[:0]
	splitOn := func(inputs []cnf.Lit) {
		for _, l := range inputs {
			if v := k.image(l).Var(); v != 0 && v != a.Var() && v != b.Var() && !slices.Contains(k.cases, v.Pos()) {
				k.cases = append(k.cases, v.Pos())
			}
		}
	}
	g := &k.forms.Gates[index]
	switch intact := k.intact(index) && k.intact(twin); {
	case intact && g.Kind == gates.Ite:
		splitOn(k.forms.InputsOf(g)[:1])
	case intact && g.Kind == gates.Xor:
		splitOn(k.forms.InputsOf(g)[1:])
	default:
		for _, i := range [2]uint32{index, twin} {
			if h := &k.read.Gates[i]; h.Kind != gates.And {
				splitOn(k.read.InputsOf(h))
			}
		}
	}
}

// intact reports whether a gate still has the shape of its clauses.
func (k *closure) intact(index uint32) bool {
	read, form := k.read.Gates[index], k.forms.Gates[index]
	return form.Kind == read.Kind && form.Arity == read.Arity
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
	k.readers, k.uses = store.Temporary[uint32](k.Formula, len(k.Flags)), store.Temporary[use](k.Formula, 1+len(k.forms.Inputs))[:1]
	for g := range k.forms.Gates {
		for _, l := range k.forms.InputsOf(&k.forms.Gates[g]) {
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
		if k.forms.Gates[u.gate].Kind != gates.None {
			k.hashGate(u.gate)
			k.uses[at].next, k.readers[representative] = k.readers[representative], at
		}
		at = u.next
	}
}
