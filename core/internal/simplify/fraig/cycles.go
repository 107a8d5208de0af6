package fraig

// This file chooses inputs where gates wait for each other.
//
// An input gets a gate when it is merged with a later signal, and some gates keep several directions.
// A wrong choice hides a gate, and with it all twins above. So inputs are chosen only in a strongly connected
// component that waits for nothing outside itself. The search for components is Gabow's (2000).

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// visit is how far the search has come through the inputs of a variable's gates.
type visit struct {
	v           cnf.Var
	link, input uint32
}

// breakCycles places all variables that are left.
func (o *ordering) breakCycles() {
	var (
		heights []uint32 // by variable: the length of the stack with it on top
		stack   []cnf.Var
		roots   []uint32 // the heights at which components begin
		path    []visit
	)
	enter := func(v cnf.Var) {
		stack = append(stack, v)
		heights[v] = uint32(len(stack))
		roots, path = append(roots, heights[v]), append(path, visit{v, o.definitions.first[v], 0})
	}
	for first := cnf.Var(1); first <= o.MaxVar(); first++ {
		if o.levels[first] != 0 || !o.Active(first) {
			continue
		}
		if heights == nil {
			heights = store.Temporary[uint32](o.Formula, len(o.levels))
		}
		for enter(first); len(path) > 0; {
			top := &path[len(path)-1]
			switch next := o.nextAwaited(top); {
			case next == 0:
				if height := heights[top.v]; roots[len(roots)-1] == height {
					o.placeComponent(stack[height-1:])
					stack, roots = stack[:height-1], roots[:len(roots)-1]
				}
				path = path[:len(path)-1]
			case heights[next] == 0:
				enter(next)
			default: // The variable is not placed, so it is still on the stack.
				for roots[len(roots)-1] > heights[next] {
					roots = roots[:len(roots)-1]
				}
			}
		}
	}
}

// nextAwaited returns the next input that a variable waits for, or 0.
func (o *ordering) nextAwaited(at *visit) cnf.Var {
	for o.Tick(1); at.link != 0 && o.levels[at.v] == 0; o.Tick(1) {
		link := o.definitions.links[at.link]
		g := &o.list.Gates[link.number]
		if g.Kind == gates.None || at.input == uint32(g.Arity) {
			at.link, at.input = link.next, 0
			continue
		}
		v := o.list.InputsOf(g)[at.input].Var()
		if at.input++; o.levels[v] == 0 {
			return v
		}
	}
	return 0
}

// placeComponent makes inputs of a component's variables until the rest follow. It prefers a variable that only
// XORs define, and then the one that more gates read.
func (o *ordering) placeComponent(vars []cnf.Var) {
	o.Tick(4 * len(vars))
	readers := func(v cnf.Var) uint32 { return o.starts[v+1] - o.starts[v] }
	slices.SortFunc(vars, func(a, b cnf.Var) int {
		return cmp.Or(cmp.Compare(o.defined[a], o.defined[b]), cmp.Compare(readers(b), readers(a)), cmp.Compare(a, b))
	})
	for _, v := range vars {
		if o.levels[v] == 0 {
			o.placeInput(v)
		}
	}
}
