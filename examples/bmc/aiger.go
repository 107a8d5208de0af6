package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// wire is an AIGER literal: twice a node, plus 1 if negated. Node 0 is false.
type wire uint32

func (w wire) node() wire { return w &^ 1 }

type latch struct{ out, next, reset wire } // reset is 0, 1, or out for either

type gate struct{ out, left, right wire }

// circuit is an and-inverter graph. Each gate comes after its inputs.
type circuit struct {
	inputs  []wire
	latches []latch
	bad     []wire
	gates   []gate
}

// parse reads ASCII AIGER. The bad states are those that the file lists as
// such, or else its outputs.
func parse(text string) (*circuit, error) {
	rest, isASCII := strings.CutPrefix(strings.TrimPrefix(text, "\ufeff"), "aag ")
	if !isASCII {
		return nil, errors.New(`the file does not start with "aag": convert it to ASCII AIGER`)
	}
	r := reader{lines: strings.Split(rest, "\n")}
	header := r.row(5, 9)
	if header[6]|header[7]|header[8] != 0 {
		return nil, errors.New("constraints, justice and fairness are not supported")
	}
	c := &circuit{}
	r.section(header[1], 1, 1, func(w []wire) { c.inputs = append(c.inputs, w[0]) })
	r.section(header[2], 2, 3, func(w []wire) { c.latches = append(c.latches, latch{w[0], w[1], w[2]}) })
	r.section(header[3], 1, 1, func(w []wire) { c.bad = append(c.bad, w[0]) })
	if header[5] > 0 {
		c.bad = nil
	}
	r.section(header[5], 1, 1, func(w []wire) { c.bad = append(c.bad, w[0]) })
	r.section(header[4], 3, 3, func(w []wire) { c.gates = append(c.gates, gate{w[0], w[1], w[2]}) })
	if r.err != nil {
		return nil, r.err
	}
	return c, c.validate()
}

func (c *circuit) validate() (err error) {
	defined := map[wire]bool{0: true}
	define := func(w wire) {
		if err == nil && (w != w.node() || defined[w]) {
			err = fmt.Errorf("literal %d is negated or already defined", w)
		}
		defined[w] = true
	}
	use := func(w wire) {
		if err == nil && !defined[w.node()] {
			err = fmt.Errorf("literal %d is used before it is defined: a gate must follow its inputs", w)
		}
	}
	for _, in := range c.inputs {
		define(in)
	}
	for _, l := range c.latches {
		if define(l.out); l.reset > 1 && l.reset != l.out {
			return fmt.Errorf("latch %d starts as %d, not as 0, 1 or itself", l.out, l.reset)
		}
	}
	for _, g := range c.gates {
		use(g.left)
		use(g.right)
		define(g.out)
	}
	for _, l := range c.latches {
		use(l.next)
	}
	for _, w := range c.bad {
		use(w)
	}
	return err
}

// reader reads lines of numbers, and keeps its first error.
type reader struct {
	lines []string
	read  int
	err   error
}

func (r *reader) section(rows wire, least, most int, take func([]wire)) {
	for ; rows > 0 && r.err == nil; rows-- {
		take(r.row(least, most))
	}
}

// row reads between least and most numbers, and fills up with zeros.
func (r *reader) row(least, most int) []wire {
	var words []string
	if r.read++; r.read <= len(r.lines) {
		words = strings.Fields(r.lines[r.read-1])
	}
	row := make([]wire, most)
	if len(words) < least || len(words) > most {
		r.err = fmt.Errorf("line %d has %d numbers, where %d to %d belong", r.read, len(words), least, most)
		return row
	}
	for i, word := range words {
		n, err := strconv.ParseUint(word, 10, 32)
		if row[i] = wire(n); err != nil {
			r.err = fmt.Errorf("line %d: %q is not a literal", r.read, word)
		}
	}
	return row
}
