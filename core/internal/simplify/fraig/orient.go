package fraig

// This file decides which variable of an XOR is its output, since the clauses do not say.
//
// A circuit always has a gate whose output nothing reads. Such gates are taken off one after another, from the
// outputs down. An XOR is due when one of its variables is in no other gate that is left, and that is its output.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// orientXors drops the gates that define an input of an XOR by the XOR's output.
func (o *ordering) orientXors() {
	list, vars := o.list, len(o.levels)
	if o.Tick(len(list.Gates) / 4); !slices.ContainsFunc(list.Gates, func(g gates.Gate) bool { return g.Kind == gates.Xor }) {
		return
	}
	definitions, gone := newLists(o.Formula, vars, len(list.Gates)), store.Temporary[bool](o.Formula, len(list.Gates))
	// By variable, left counts the gates that are not gone and read it, and defining those that define it.
	left, defining := store.Temporary[uint32](o.Formula, vars), store.Temporary[uint32](o.Formula, vars)
	due := store.Temporary[cnf.Var](o.Formula, vars+len(list.Gates)+len(list.Inputs))[:0]
	mayBeDue := func(v cnf.Var) bool {
		return left[v] == 0 && defining[v] > 0 || left[v] <= gates.MostXorInputs && defining[v] == 1
	}
	note := func(v cnf.Var) {
		if mayBeDue(v) {
			due = append(due, v)
		}
	}
	for i, g := range list.Gates {
		if o.Tick(1); g.Kind != gates.None {
			definitions.add(uint32(i), []cnf.Lit{g.Out})
			defining[g.Out.Var()]++
		}
	}
	for v := cnf.Var(1); int(v) < vars; v++ {
		left[v] = o.starts[v+1] - o.starts[v]
		note(v)
	}
	takeOff := func(i uint32) {
		g := &list.Gates[i]
		o.Tick(1 + int(g.Arity))
		gone[i] = true
		defining[g.Out.Var()]--
		note(g.Out.Var())
		for _, l := range list.InputsOf(g) {
			left[l.Var()]--
			note(l.Var())
		}
	}
	// An input of the circuit can pass for the output of its last XOR. That gives a circuit too, but one whose
	// twins lie far apart. The true output is mostly due earlier, so the variables take their turns in order.
	for next := 0; next < len(due); next++ {
		v := due[next]
		if o.Tick(1); !mayBeDue(v) {
			continue
		}
		for at := definitions.first[v]; at != 0; at = definitions.links[at].next {
			i := definitions.links[at].number
			g := &list.Gates[i]
			if o.Tick(1); gone[i] || left[v] > 0 && (g.Kind != gates.Xor || left[v] > uint32(g.Arity)) {
				continue
			}
			// The other gates of the same XOR are among the readers.
			readers := o.readers[o.starts[v]:o.starts[v+1]]
			o.Tick(len(readers) / 2)
			if slices.ContainsFunc(readers, func(r uint32) bool { return !gone[r] && !o.definesAnInput(r, g) }) {
				continue
			}
			takeOff(i)
			for _, r := range readers {
				if !gone[r] {
					takeOff(r)
					list.Gates[r].Kind = gates.None
				}
			}
		}
	}
}

// definesAnInput reports whether the gate with some index is an XOR whose output is an input of another gate.
func (o *ordering) definesAnInput(index uint32, of *gates.Gate) bool {
	g := &o.list.Gates[index]
	return g.Kind == gates.Xor && slices.ContainsFunc(o.list.InputsOf(of), func(l cnf.Lit) bool { return l.Var() == g.Out.Var() })
}
