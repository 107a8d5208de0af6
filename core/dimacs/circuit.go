package dimacs

// This file reads an AIGER circuit as a formula: "can its one output be true?". The formula is
// Tseitin's encoding with the circuit's own variables. It reaches the reader as DIMACS text, so
// all of the reader's limits hold for it.

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/core/aiger"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// Circuit returns the circuit that the file holds, or nil if it is DIMACS. See [Options.Circuit].
func (r *Reader) Circuit() *aiger.Circuit { return r.circuit }

// formulaText returns the DIMACS text of a file, and the circuit if the file has one instead.
func formulaText(in *stream.Input, name string, opts Options) (io.Reader, *aiger.Circuit, error) {
	if !opts.Circuit || !aiger.Starts(in.Reader) {
		return in.Text(), nil, nil
	}
	c, err := aiger.Read(in, opts.MaxMemory)
	problem := &Problem{File: name}
	switch fault, malformed := errors.AsType[*aiger.Error](err); {
	case malformed:
		problem.Line, problem.Msg = fault.Line, fault.Msg
	case err != nil:
		problem.Msg, problem.cause = "cannot read: "+withoutPath(err).Error(), err
	case len(c.Latches) > 0:
		problem.Msg = "the circuit has latches, so its output depends on the step, and no one formula asks about all steps; " +
			`unroll it, as ABC's "fold; frames -F STEPS -i; orpos" does, or use a model checker`
	case len(c.Targets()) != 1:
		problem.Msg = fmt.Sprintf(`the circuit has %d outputs, and the question is whether one can be true; join them, as ABC's "orpos" does`, len(c.Targets()))
	default:
		return newCircuitText(c), c, nil
	}
	in.Close()
	return nil, nil, problem
}

// circuitText has three clauses for each gate, and then a unit clause for the output and for each
// constraint. A clause with the constant true is left out, and so is the literal false.
type circuitText struct {
	circuit  *aiger.Circuit
	asserted []aiger.Lit
	next     int // the part that Read spells next
	unread   bytes.Buffer
}

func newCircuitText(c *aiger.Circuit) *circuitText {
	t, clauses := &circuitText{circuit: c, asserted: slices.Concat(c.Targets(), c.Constraints)}, 0
	for i := range t.parts() {
		t.eachClause(i, func([3]aiger.Lit) { clauses++ })
	}
	fmt.Fprintf(&t.unread, "p cnf %d %d\n", c.Vars(), clauses)
	return t
}

// parts returns the number of gates and asserted literals.
func (t *circuitText) parts() int { return len(t.circuit.Gates) + len(t.asserted) }

// eachClause passes on the clauses of one part, filled up with the literal false.
func (t *circuitText) eachClause(part int, take func([3]aiger.Lit)) {
	clause := func(lits [3]aiger.Lit) {
		if !slices.Contains(lits[:], aiger.True) {
			take(lits)
		}
	}
	if part >= len(t.circuit.Gates) {
		clause([3]aiger.Lit{t.asserted[part-len(t.circuit.Gates)]})
		return
	}
	g, out := t.circuit.Gates[part], aiger.Lit(2*t.circuit.GateVar(part))
	clause([3]aiger.Lit{out ^ 1, g.Right})
	clause([3]aiger.Lit{out ^ 1, g.Left})
	clause([3]aiger.Lit{out, g.Right ^ 1, g.Left ^ 1})
}

func (t *circuitText) Read(p []byte) (int, error) {
	for ; t.unread.Len() < len(p) && t.next < t.parts(); t.next++ {
		t.eachClause(t.next, t.spell)
	}
	return t.unread.Read(p)
}

func (t *circuitText) spell(clause [3]aiger.Lit) {
	line := t.unread.AvailableBuffer()
	for _, l := range clause {
		if l.Negated() {
			line = append(line, '-')
		}
		if l != aiger.False {
			line = append(strconv.AppendInt(line, int64(l.Var()), 10), ' ')
		}
	}
	t.unread.Write(append(line, "0\n"...))
}
