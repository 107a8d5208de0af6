package fraig

// This file decides the direction of gates whose clauses can be read in several.
//
// Each variable of an XOR is a function of the others. So is an input of an AND gate that implies the other inputs,
// and so are the inputs of two if-then-else gates that swap them. But a circuit always has a gate whose output nothing
// reads, other than backwards. Such gates are taken off one after another, from the outputs down.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// mostReversals is how many gates may be taken for one gate that is read backwards.
const mostReversals = 8

type peeling struct {
	*ordering
	gone []bool // by gate
	// By variable, reading counts the gates that are not gone and read it, and defining those that define it.
	reading, defining []uint32
	due               []cnf.Var
}

// orient drops the gates that are others read backwards, among those whose outputs are not placed.
func (o *ordering) orient() {
	f, list, vars := o.Formula, o.list, len(o.levels)
	p := &peeling{
		o, store.Temporary[bool](f, len(list.Gates)), store.Temporary[uint32](f, vars), store.Temporary[uint32](f, vars),
		store.Temporary[cnf.Var](f, vars+len(list.Gates)+len(list.Inputs))[:0],
	}
	for i := range list.Gates {
		g := &list.Gates[i]
		f.Tick(1)
		if p.gone[i] = g.Kind == gates.None || o.levels[g.Out.Var()] != 0; !p.gone[i] {
			p.defining[g.Out.Var()]++
			for _, l := range list.InputsOf(g) {
				p.reading[l.Var()]++
			}
		}
	}
	f.Tick(vars / 8)
	for v := range cnf.Var(vars) {
		p.note(v)
	}
	// An input of the circuit can pass for the output of its last XOR. That gives a circuit too, but one whose
	// twins lie far apart. The true output is mostly due earlier, so the variables take their turns in order.
	for next := 0; next < len(p.due); next++ {
		v := p.due[next]
		for at := o.definitions.first[v]; at != 0 && p.mayBeDue(v); at = o.definitions.links[at].next {
			f.Tick(1)
			if i := o.definitions.links[at].number; !p.gone[i] {
				p.peel(i)
			}
		}
	}
}

func (p *peeling) mayBeDue(v cnf.Var) bool {
	return p.reading[v] == 0 && p.defining[v] > 0 || p.reading[v] <= mostReversals && p.defining[v] == 1
}

func (p *peeling) note(v cnf.Var) {
	if p.mayBeDue(v) {
		p.due = append(p.due, v)
	}
}

// peel takes a gate off if only its reversals still read its output, and drops those.
func (p *peeling) peel(index uint32) {
	g := &p.list.Gates[index]
	var readers []uint32
	if v := g.Out.Var(); p.reading[v] > 0 {
		readers = p.readers[p.starts[v]:p.starts[v+1]]
	}
	p.Tick(len(readers) / 2)
	if slices.ContainsFunc(readers, func(r uint32) bool { return !p.gone[r] && !p.reverses(&p.list.Gates[r], g) }) {
		return
	}
	p.takeOff(index)
	for _, r := range readers {
		if !p.gone[r] {
			p.takeOff(r)
			p.list.Gates[r].Kind = gates.None
		}
	}
}

// reverses reports whether a reader of a gate's output has some of that gate's clauses.
func (p *peeling) reverses(reader, g *gates.Gate) bool {
	isForeign := func(l cnf.Lit) bool {
		return l.Var() != g.Out.Var() && !slices.ContainsFunc(p.list.InputsOf(g), func(own cnf.Lit) bool { return own.Var() == l.Var() })
	}
	p.Tick(1 + int(g.Arity)*int(reader.Arity)/8)
	return !isForeign(reader.Out) && (reader.Kind == gates.Ite || !slices.ContainsFunc(p.list.InputsOf(reader), isForeign))
}

func (p *peeling) takeOff(index uint32) {
	g := &p.list.Gates[index]
	p.Tick(1 + int(g.Arity))
	p.gone[index] = true
	p.defining[g.Out.Var()]--
	p.note(g.Out.Var())
	for _, l := range p.list.InputsOf(g) {
		p.reading[l.Var()]--
		p.note(l.Var())
	}
}
