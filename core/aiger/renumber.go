package aiger

// This file renumbers the circuit of an ASCII file, which may use any variables and list its gates
// in any order. A file that is in order already keeps its numbers.

import "fmt"

// renumbering finds the new variables by a depth-first search. The search keeps its own stack,
// since a chain of gates may be millions long.
type renumbering struct {
	defined map[int]int // as the parser has it
	leaves  int         // the number of inputs and latches, whose places are their new variables
	given   []Gate      // in the file's order and numbers
	newVars []int       // for each of those: 0 before the search reaches it, onPath, or its variable
	sorted  []Gate
	path    []int
	err     error
}

const onPath = -1

func renumber(c *Circuit, defined map[int]int) error {
	r := &renumbering{defined: defined, leaves: c.Inputs + len(c.Latches), given: c.Gates, newVars: make([]int, len(c.Gates))}
	for i := 0; i < len(r.given) && r.err == nil; i++ {
		if r.newVars[i] == 0 {
			r.place(i)
		}
	}
	c.Gates = r.sorted
	for i, l := range c.Latches {
		c.Latches[i] = Latch{r.translate(l.Next), r.translate(l.Reset)}
	}
	for _, list := range [][]Lit{c.Outputs, c.Bad, c.Constraints} {
		for i, l := range list {
			list[i] = r.translate(l)
		}
	}
	return r.err
}

// place gives a gate its variable, after all the gates that it depends on.
func (r *renumbering) place(gate int) {
	for r.path = append(r.path, gate); len(r.path) > 0 && r.err == nil; {
		last := r.path[len(r.path)-1]
		r.newVars[last] = onPath
		if g := r.given[last]; !r.descend(g.Left) && !r.descend(g.Right) {
			r.sorted = append(r.sorted, Gate{r.translate(g.Left), r.translate(g.Right)})
			r.newVars[last], r.path = r.leaves+len(r.sorted), r.path[:len(r.path)-1]
		}
	}
}

// descend reports whether a literal is a gate that has no variable yet, and then puts that gate on the path.
func (r *renumbering) descend(l Lit) bool {
	gate := r.defined[l.Var()] - r.leaves - 1
	if gate < 0 || r.newVars[gate] > 0 {
		return false
	}
	if r.newVars[gate] == onPath {
		r.err = &Error{Msg: fmt.Sprintf("gate %d depends on itself; a cycle needs a latch", l&^1)}
	}
	r.path = append(r.path, gate)
	return true
}

// translate returns a literal in the new numbering. Pre: if it is a gate, that has been placed.
func (r *renumbering) translate(l Lit) Lit {
	v := r.defined[l.Var()]
	switch {
	case v > r.leaves:
		v = r.newVars[v-r.leaves-1]
	case v == 0 && l > True && r.err == nil:
		r.err = &Error{Msg: fmt.Sprintf("literal %d is used, but is no input, latch or gate", l)}
	}
	return Lit(2*v) | l&1
}
