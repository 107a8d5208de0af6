// Package aiger reads circuits in the AIGER format, ASCII or binary, as Biere, Heljanko and
// Wieringa describe it in "AIGER 1.9 and Beyond" (2011). Justice and fairness are not read.
//
// This file has the circuit. read.go parses a file, and renumber.go brings an ASCII file's
// variables into the order that a binary file has by itself.
package aiger

import "fmt"

// Lit is twice a variable, plus 1 if it is negated. Variable 0 is the constant false.
type Lit uint32

// The constants.
const (
	False Lit = iota
	True
)

// Var returns the literal's variable.
func (l Lit) Var() int { return int(l >> 1) }

// Negated reports whether the literal is its variable's negation.
func (l Lit) Negated() bool { return l&1 != 0 }

// Latch holds one bit from a step to the next.
type Latch struct {
	Next  Lit // its value in the next step
	Reset Lit // its first value: False, True, or the latch's own literal for either
}

// Gate is the conjunction of two literals.
type Gate struct{ Left, Right Lit }

// Circuit is an and-inverter graph. Its variables count from 1: first the inputs and then the
// latches, both in the file's order, and then the gates, each after those that it reads.
type Circuit struct {
	Inputs      int
	Latches     []Latch
	Gates       []Gate
	Outputs     []Lit
	Bad         []Lit // each is true in a state that should not be reached
	Constraints []Lit // each is assumed to be true in every step
	// InputNames has, by variable, the inputs that the file's symbol table names.
	InputNames map[int]string
}

// Vars returns the highest variable.
func (c *Circuit) Vars() int { return c.Inputs + len(c.Latches) + len(c.Gates) }

// GateVar returns the variable of Gates[i].
func (c *Circuit) GateVar(i int) int { return c.Inputs + len(c.Latches) + 1 + i }

// Targets returns the literals of which the file asks whether they can be true: the bad states,
// or the outputs if it lists none.
func (c *Circuit) Targets() []Lit {
	if len(c.Bad) > 0 {
		return c.Bad
	}
	return c.Outputs
}

// Error says what is wrong with a file.
type Error struct {
	Line int // from 1, or 0 if no line is at fault
	Msg  string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Msg
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Msg)
}
