package fraig

// This file makes a circuit of a formula's gates: it gives each variable one gate or none, with no cycle.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// circuit has a node for each active variable. Nodes are numbered as variables are, so node 0 is the
// constant. They are sorted by level: the inputs come first, and a gate reads only lower levels.
type circuit struct {
	*gates.List                 // over nodes; by node: its gate, whose kind is None for an input or a merged node
	ends        []cnf.Var       // by level: the first node of the next
	outer       []cnf.Var       // by node: its variable
	nodes       cnf.Renumbering // by variable of the formula, also a fixed or substituted one: its node
	equal       cnf.Renumbering // by node: itself, or the earlier node that it has been merged with
}

func (c *circuit) size() cnf.Var { return cnf.Var(len(c.outer)) }

// find returns the literal that stands for another, after all merges so far. It only reads the circuit.
func (c *circuit) find(l cnf.Lit) cnf.Lit {
	for c.equal.Lit(l) != l {
		l = c.equal.Lit(l)
	}
	return l
}

func (c *circuit) outerLit(l cnf.Lit) cnf.Lit { return c.outer[l.Var()].Pos() | l&1 }

// ordering places one variable after another. A variable takes the first of its gates whose inputs are all placed.
type ordering struct {
	*store.Formula
	list        *gates.List
	starts      []uint32   // by variable: where its readers begin
	readers     []uint32   // gates
	missing     []uint8    // by gate: its inputs that are not placed
	definitions lists      // the gates of each variable
	defined     []sureness // by variable
	chosen      []uint32   // by variable: 1 + its gate, or 0
	levels      []uint32   // by variable: 1 + its level, or 0 until it is placed
	placed      []cnf.Var
	told        int // how many of the placed variables have told their readers
}

// sureness is how sure a variable is to be no input.
type sureness uint8

const (
	byNoGate   sureness = iota
	byXorAlone          // any variable of an XOR could be its output
	byGate
)

// newCircuit rewrites the list's gates by what has become of their variables.
func newCircuit(f *store.Formula, list *gates.List) *circuit {
	c := &circuit{List: gates.NewList(f), nodes: f.Images()}
	store.Own(f, (*[]cnf.Lit)(&c.nodes))
	store.Own(f, (*[]cnf.Lit)(&c.equal))
	store.Own(f, &c.outer)
	f.Scope(func() {
		o := newOrdering(f, list, c.nodes)
		if o.placeFree() {
			f.Scope(o.orient)
			if o.placeFree() {
				o.breakCycles()
			}
		}
		c.fill(o)
	})
	return c
}

func newOrdering(f *store.Formula, list *gates.List, images cnf.Renumbering) *ordering {
	vars := len(f.Flags)
	o := &ordering{
		Formula: f, list: list, starts: store.Temporary[uint32](f, vars+1), missing: store.Temporary[uint8](f, len(list.Gates)),
		definitions: newLists(f, vars, len(list.Gates)), defined: store.Temporary[sureness](f, vars), chosen: store.Temporary[uint32](f, vars),
		levels: store.Temporary[uint32](f, vars), placed: store.Temporary[cnf.Var](f, vars)[:1],
	}
	o.levels[0] = 1 // The constant is placed from the start.
	for i := range list.Gates {
		g := &list.Gates[i]
		f.Tick(1)
		if g.Out = images.Lit(g.Out); g.Out.Var() == 0 || g.Kind == gates.None {
			g.Kind, g.Arity = gates.None, 0
			continue
		}
		o.definitions.add(uint32(i), []cnf.Lit{g.Out})
		inputs := list.InputsOf(g)
		for j, l := range inputs {
			inputs[j] = images.Lit(l)
			o.starts[inputs[j].Var()]++
		}
		o.missing[i] = g.Arity
	}
	o.readers = store.Temporary[uint32](f, f.Accumulate(o.starts))
	for i := len(list.Gates) - 1; i >= 0; i-- {
		f.Tick(1)
		for _, l := range list.InputsOf(&list.Gates[i]) {
			o.starts[l.Var()]--
			o.readers[o.starts[l.Var()]] = uint32(i)
		}
	}
	o.tellReaders()
	return o
}

// placeFree makes an input of each variable that has no gate, and reports whether any variable is left waiting.
func (o *ordering) placeFree() (waiting bool) {
	o.Tick(len(o.list.Gates)/2 + len(o.levels)/8)
	clear(o.defined)
	for _, g := range o.list.Gates {
		switch v := g.Out.Var(); g.Kind {
		case gates.None:
		case gates.Xor:
			o.defined[v] = max(o.defined[v], byXorAlone)
		case gates.And, gates.Ite:
			o.defined[v] = byGate
		}
	}
	active := 0
	for v := cnf.Var(1); v <= o.MaxVar(); v++ {
		if o.Active(v) {
			if active++; o.levels[v] == 0 && o.defined[v] == byNoGate {
				o.placeInput(v)
			}
		}
	}
	return len(o.placed) <= active
}

func (o *ordering) placeInput(v cnf.Var) {
	o.levels[v], o.placed = 1, append(o.placed, v)
	o.tellReaders()
}

// tellReaders places the outputs of the gates that have become ready, and of those that follow.
func (o *ordering) tellReaders() {
	for ; o.told < len(o.placed); o.told++ {
		v := o.placed[o.told]
		readers := o.readers[o.starts[v]:o.starts[v+1]]
		o.Tick(1 + len(readers)/2)
		for _, i := range readers {
			g := &o.list.Gates[i]
			if o.missing[i]--; o.missing[i] > 0 || g.Kind == gates.None || o.levels[g.Out.Var()] != 0 {
				continue
			}
			out := g.Out.Var()
			for _, l := range o.list.InputsOf(g) {
				o.levels[out] = max(o.levels[out], 1+o.levels[l.Var()])
			}
			o.chosen[out], o.placed = 1+i, append(o.placed, out)
		}
	}
}

// fill numbers the placed variables by level, and copies their gates.
func (c *circuit) fill(o *ordering) {
	f, sizes, inputs := o.Formula, []uint32{}, 0
	for _, v := range o.placed {
		if int(o.levels[v]) > len(sizes) {
			sizes = append(sizes, 0)
		}
		if sizes[o.levels[v]-1]++; o.chosen[v] > 0 {
			inputs += int(o.list.Gates[o.chosen[v]-1].Arity)
		}
	}
	size := f.Accumulate(sizes)
	for _, end := range sizes {
		c.ends = append(c.ends, cnf.Var(end))
	}
	c.outer, c.equal = store.Zeroed(c.outer, size), store.Zeroed(c.equal, size)
	numbers := cnf.Renumbering(store.Temporary[cnf.Lit](f, len(o.levels)))
	f.Tick(size)
	for v := len(o.levels) - 1; v > 0; v-- {
		if level := o.levels[v]; level > 0 {
			sizes[level-1]--
			n := cnf.Var(sizes[level-1])
			numbers[v], c.outer[n], c.equal[n] = n.Pos(), cnf.Var(v), n.Pos()
		}
	}
	for v, image := range c.nodes {
		if image != cnf.Gone {
			c.nodes[v] = numbers.Lit(image)
		}
	}
	c.Reserve(f, size, inputs)
	c.Gates = c.Gates[:c.ends[0]]
	for _, v := range c.outer[c.ends[0]:] {
		f.Tick(1)
		g := o.list.Gates[o.chosen[v]-1]
		c.Gates = append(c.Gates, gates.Gate{Out: numbers.Lit(g.Out), Start: uint32(len(c.Inputs)), Kind: g.Kind, Arity: g.Arity})
		for _, l := range o.list.InputsOf(&g) {
			c.Inputs = append(c.Inputs, numbers.Lit(l))
		}
	}
}
