package congruence

// This file has the closure of a formula that is cut into regions. Twin gates, such as those of a
// miter, lie in different regions, and each merge leads to the next. So the threads only read the
// gates off the clauses, which is most of the work, and one thread closes them.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/substitute"
)

// AcrossRegions is Technique for a cut formula. If most regions are unsuited, it undoes the cut instead.
func AcrossRegions(list *gates.List, unsuited func(region *store.Formula) bool) func(*store.Formula) store.Technique {
	return func(f *store.Formula) store.Technique {
		t := Technique(list)(f)
		t.Apply = func(f *store.Formula) bool { return applyAcrossRegions(f, list, unsuited) }
		return t
	}
}

func applyAcrossRegions(f *store.Formula, list *gates.List, unsuited func(*store.Formula) bool) bool {
	parts := make([]*gates.List, f.Regions())
	for i := range parts {
		parts[i] = gates.NewList(f)
	}
	stillCut := f.Survey(gates.MostAndInputs+1, func(i int, region *store.Formula, outer func([]cnf.Lit) []cnf.Lit) bool {
		region.Attempt(substitute.Technique)
		var part gates.List // The threads would share cache lines if they wrote to parts.
		region.Attempt(func(region *store.Formula) store.Technique {
			t := Technique(&part)(region)
			t.Apply = func(*store.Formula) bool { part.Read(region); return true }
			return t
		})
		region.Tick(len(part.Inputs)/8 + len(part.Gates)/4)
		outer(part.Inputs)
		var out [1]cnf.Lit
		for g := range part.Gates {
			out[0] = part.Gates[g].Out
			part.Gates[g].Out = outer(out[:])[0]
		}
		*parts[i] = part
		return !unsuited(region)
	})
	if !stillCut {
		return true // This was no try, so the closure is not to back off.
	}
	gather(f, list, parts)
	return closeGates(f, list)
}

// gather moves the regions' gates to one list.
func gather(f *store.Formula, list *gates.List, parts []*gates.List) {
	count, inputs := 0, 0
	for _, part := range parts {
		count, inputs = count+len(part.Gates), inputs+len(part.Inputs)
	}
	list.Reserve(f, count, inputs)
	for _, part := range parts {
		list.Append(f, part)
		flat.Release(part.Gates)
		flat.Release(part.Inputs)
		*part = gates.List{}
	}
}
