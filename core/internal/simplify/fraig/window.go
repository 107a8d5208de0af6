package fraig

// This file looks for a node's twin among its neighbours.
//
// Random patterns cannot tell apart signals that are nearly always false, and it takes a long search to
// make each of them true. But synthesis changes a circuit locally, so a twin is nearly always built from the
// nodes just below. A window has those nodes, and every gate that reads only nodes of the window.

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
)

// The sizes of a window in the first pass. They grow with the passes, as the effort of a search does.
const (
	// A window takes any gate below its node until it has nearNodes nodes, and until privateNodes those
	// that have no other reader.
	nearNodes, privateNodes = 24, 160
	// windowNodes bounds a whole window, and windowReaders the readers of one node that are looked at.
	windowNodes, windowReaders = 400, 16
	// windowTicks is the search for one neighbour.
	windowTicks = 5000
)

// windowTries is how many neighbours a search compares with the node.
const windowTries = 6

// openWindow makes the cone the window of a node, which is its variable 1.
func (p *prover) openWindow(n cnf.Var) {
	k, readers, scale := &p.cone, &p.sweep.fanouts, p.sweep.scale
	k.clear()
	k.enter(n.Pos())
	for v := cnf.Var(1); int(v) < len(k.nodes) && len(k.nodes) < privateNodes*scale; v++ {
		if !k.isInput(v) && (len(k.nodes) < nearNodes*scale || p.sweep.uses[k.nodes[v]] < 2) {
			k.expand(v)
		}
	}
	isOutside := func(l cnf.Lit) bool { return k.numbers[l.Var()] == 0 }
	for v := 2; v < len(k.nodes) && len(k.nodes) < windowNodes*scale; v++ {
		at := readers.first[k.nodes[v]]
		for left := windowReaders * scale; at != 0 && left > 0; at, left = readers.links[at].next, left-1 {
			k.work++
			m := cnf.Var(readers.links[at].number)
			if g := &k.whole.Gates[m]; m < n && k.Gates[k.numbers[m]].Kind == gates.None &&
				g.Kind != gates.None && !slices.ContainsFunc(k.whole.InputsOf(g), isOutside) {
				k.expand(k.enter(m.Pos()).Var())
			}
		}
	}
}

// findNeighbours lists the literals of the window that no pattern has told from its node, the latest first.
func (p *prover) findNeighbours() {
	k, twins := &p.cone, p.sweep.twins
	p.neighbours = p.neighbours[:0]
	if own := twins[k.nodes[1]]; own.Var() == 0 {
		p.neighbours = append(p.neighbours, own)
	}
	k.work += len(k.nodes) / 2
	for v := cnf.Var(len(k.nodes) - 1); v > 1; v-- {
		if sign := twins[k.nodes[v]] ^ twins[k.nodes[1]]; sign <= 1 {
			p.neighbours = append(p.neighbours, v.Pos()^sign)
		}
	}
	if len(p.neighbours) == 0 {
		return
	}
	// The window's leaves take random values, under which its signals are far less rare than in the circuit.
	values := p.signals(k)
	p.inner = p.inner[:0]
	for v := cnf.Var(1); int(v) < len(k.nodes); v++ {
		if k.Gates[v].Kind != gates.None {
			p.inner = append(p.inner, v)
		} else {
			values[v] = randomSignal(&p.random)
		}
	}
	slices.SortFunc(p.inner, func(a, b cnf.Var) int { return cmp.Compare(k.nodes[a], k.nodes[b]) })
	for _, v := range p.inner {
		evaluate(values, &k.Gates[v], k.InputsOf(&k.Gates[v]))
	}
	k.work += 2 * len(k.nodes)
	p.neighbours = slices.DeleteFunc(p.neighbours, func(l cnf.Lit) bool { return !agree(values, cnf.Var(1).Pos(), l) })
}

// searchWindow reports whether the node of a question equals a neighbour, which is then the question's twin.
func (p *prover) searchWindow(q *question) bool {
	p.openWindow(q.node)
	p.findNeighbours()
	x := cnf.Var(1).Pos()
	for try := 0; try < windowTries && len(p.neighbours) > 0; try++ {
		y := p.neighbours[0]
		if try == 0 {
			p.begin(true)
		}
		switch p.compare(x, y, p.work+windowTicks*p.sweep.scale) {
		case unsatisfiable:
			q.twin = p.circuitLit(y)
			return true
		case satisfiable:
			p.neighbours = slices.DeleteFunc(p.neighbours, func(l cnf.Lit) bool { return p.solver.values[l] == -p.solver.values[x] })
		case undecided:
			p.neighbours = p.neighbours[1:]
		}
	}
	return false
}
