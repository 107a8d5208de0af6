package congruence

// This file has the closure of a formula that is cut into regions. Twin gates, such as those of a
// miter, lie in different regions, and each merge leads to the next. So the threads only read the
// gates off the clauses, which is most of the work, and one thread closes them.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/substitute"
)

// AcrossRegions is congruence closure for a cut formula. If most regions are unsuited, it undoes the cut instead.
func AcrossRegions(unsuited func(region *store.Formula) bool) func(*store.Formula) store.Technique {
	return func(f *store.Formula) store.Technique {
		t := Technique(f)
		t.Apply = func(f *store.Formula) bool { return applyAcrossRegions(f, unsuited) }
		return t
	}
}

func applyAcrossRegions(f *store.Formula, unsuited func(*store.Formula) bool) bool {
	parts := make([]closure, f.Regions())
	for i := range parts {
		store.Own(f, &parts[i].inputs)
		store.Own(f, &parts[i].gates)
	}
	stillCut := f.Survey(congruenceAndArity+1, func(i int, region *store.Formula, outer func([]cnf.Lit) []cnf.Lit) bool {
		region.Attempt(substitute.Technique)
		part := closure{Formula: region}
		region.Attempt(func(region *store.Formula) store.Technique {
			t := Technique(region)
			t.Apply = func(*store.Formula) bool { part.extract(); return true }
			return t
		})
		region.Tick(len(part.inputs)/8 + len(part.gates)/4)
		outer(part.inputs)
		var out [1]cnf.Lit
		for g := range part.gates {
			out[0] = part.gates[g].out
			part.gates[g].out = outer(out[:])[0]
		}
		parts[i] = part
		return !unsuited(region)
	})
	if !stillCut {
		return true // This was no try, so the closure is not to back off.
	}
	k := newClosure(f)
	k.gather(parts)
	return k.close()
}

// gather moves the regions' gates to the closure.
func (k *closure) gather(parts []closure) {
	gates, inputs := 0, 0
	for i := range parts {
		gates, inputs = gates+len(parts[i].gates), inputs+len(parts[i].inputs)
	}
	k.gates, k.inputs = store.Grown(k.Formula, k.gates, gates), store.Grown(k.Formula, k.inputs, inputs)
	for i := range parts {
		part := &parts[i]
		k.Tick(len(part.gates)/4 + len(part.inputs)/16)
		for _, g := range part.gates {
			g.start += uint32(len(k.inputs))
			k.gates = append(k.gates, g)
		}
		k.inputs = append(k.inputs, part.inputs...)
		flat.Release(part.gates)
		flat.Release(part.inputs)
		*part = closure{}
	}
}
