// Package solution reads what a solver printed: s and v lines among any others, MiniSat's result
// file, or a bare list of literals, compressed or not.
package solution

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/aiger"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// Solution is a model, which may leave variables out, or an answer that has none.
type Solution struct {
	// NoModel is the word of such an answer, or empty.
	NoModel string
	// Line is where that word stands.
	Line int
	// Both says that the output also has a model, or says that there is one.
	Both bool
	// Beyond is the first variable that it names above those of the formula, or 0.
	Beyond int64

	// Closed says that the model's final 0 has been read.
	Closed bool

	values []int8 // by variable: 1, -1, or 0 if not given
}

// Fault says why some output is no model of a formula.
type Fault struct {
	Line   int // from 1, or 0 if no line is at fault
	Clause int // the formula's clause that the model misses, from 1; or 0
	Msg    string
}

func (f *Fault) Error() string { return f.Msg }

// Unsatisfiable reports whether the answer says so.
func (s *Solution) Unsatisfiable() bool { return strings.HasPrefix(s.NoModel, "UNSAT") }

// IsTrue reports whether the model names this literal.
func (s *Solution) IsTrue(l dimacs.Lit) bool {
	return l.Var() < len(s.values) && int(s.values[l.Var()])*int(l) > 0
}

// Literals yields the literals that the model names.
func (s *Solution) Literals(yield func(dimacs.Lit) bool) {
	for v, value := range s.values {
		if v > 0 && value != 0 && !yield(dimacs.Lit(v)*dimacs.Lit(value)) {
			return
		}
	}
}

// Check returns a *Fault unless the model satisfies a formula. The model of a circuit needs no values for the gates.
func (s *Solution) Check(ctx context.Context, f *dimacs.Formula) error {
	if f.Circuit != nil && len(f.Circuit.Gates) > 0 {
		s.simulate(f.Circuit)
	}
	number := 0
	for clause := range f.All() {
		number++
		if !slices.ContainsFunc(clause, s.IsTrue) {
			return &Fault{Clause: number, Msg: fmt.Sprintf("clause %d of the formula, %s, is not satisfied%s", number, stream.Quote(clause), s.gap(clause))}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if number := f.BrokenXOR(s.IsTrue); number != 0 {
		lits := slices.Collect(f.XORs())[number-1]
		return &Fault{Msg: fmt.Sprintf("XOR line %d of the formula, %s, is not satisfied%s", number, stream.Quote(lits), s.gap(lits))}
	}
	return nil
}

// simulate gives each gate without a value the value that follows from the two literals that it reads, if both have one.
func (s *Solution) simulate(c *aiger.Circuit) {
	s.values = append(s.values, make([]int8, max(c.Vars()+1-len(s.values), 0))...)
	s.values[0] = -1 // the constant false
	value := func(l aiger.Lit) int8 { return s.values[l.Var()] * (1 - 2*int8(l&1)) }
	for i, g := range c.Gates {
		if own := &s.values[c.GateVar(i)]; *own == 0 && value(g.Left)*value(g.Right) != 0 {
			*own = min(value(g.Left), value(g.Right))
		}
	}
}

// gap explains a value that some literals lack.
func (s *Solution) gap(lits []dimacs.Lit) string {
	if len(s.values) == 0 && len(lits) > 0 {
		return ": the output has no values; was the solver told not to print its model?"
	}
	if i := slices.IndexFunc(lits, func(l dimacs.Lit) bool { return !s.IsTrue(l) && !s.IsTrue(-l) }); i >= 0 {
		return fmt.Sprintf(": the model gives variable %d no value", lits[i].Var())
	}
	return ""
}

// Read keeps the values of the variables up to vars. Output that is malformed gets a *Fault.
func Read(ctx context.Context, output io.Reader, vars int) (*Solution, error) {
	return read(ctx, output, reader{vars: vars})
}

// errEnough ends a reading whose caller wants no more answers.
var errEnough = errors.New("no more answers are wanted")

// All is Read for output that may have several answers, as a solver that lists models prints them.
// After a model's final 0, a status or a v line starts the next answer. An error is the last item.
func All(ctx context.Context, output io.Reader, vars int) iter.Seq2[*Solution, error] {
	return func(yield func(*Solution, error) bool) {
		last, err := read(ctx, output, reader{vars: vars, yield: yield})
		if !errors.Is(err, errEnough) {
			yield(last, err)
		}
	}
}

// read returns the last answer.
func read(ctx context.Context, output io.Reader, r reader) (*Solution, error) {
	in, err := stream.Open(output, 0, ctx.Err)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	r.text = stream.NewScanner(in.Text())
	for {
		if _, more := r.text.Start(); !more {
			break
		}
		if err := r.line(); r.enough {
			return nil, errEnough
		} else if err != nil && r.NoModel == "" {
			return nil, err
		}
		r.text.SkipLine()
	}
	switch {
	case r.NoModel != "":
		r.Both = r.tagged || r.claimed
	case errors.Is(r.text.Err(), stream.ErrNoMark):
		return nil, &Fault{Msg: stream.ErrNoMark.Error()}
	case r.text.Err() != nil:
		return nil, r.text.Err()
	case !r.found && r.gaveUp:
		r.NoModel = "UNKNOWN"
	case !r.found:
		return nil, &Fault{Msg: "there is no model here: expected v lines or a list of literals"}
	case r.problem != nil:
		return nil, r.problem
	}
	return &r.Solution, nil
}

type reader struct {
	Solution
	vars int
	text *stream.Scanner
	// yield takes each answer but the last. It is nil if the output must have only one.
	yield  func(*Solution, error) bool
	enough bool // yield has returned false

	found   bool  // there was a literal, a 0, or a claim of satisfiability
	claimed bool  // there was such a claim
	gaveUp  bool  // there was the comment with which CaDiCaL does
	tagged  bool  // there was a v line
	problem error // the first fault in the list
}

func (r *reader) line() error {
	word := r.text.Word()
	if _, isNumber := stream.Integer(word); isNumber {
		if !r.tagged || !r.Closed {
			r.literals(word)
		}
		return nil
	}
	first := strings.ToUpper(string(word))
	isStatus := first == "S"
	if isStatus {
		first = strings.ToUpper(string(r.text.Word()))
	}
	switch first {
	case "V":
		if r.tagged {
			r.startAnswer()
		}
		if !r.tagged {
			// Numbers before the first v line were the solver's log.
			r.values, r.Beyond, r.tagged, r.Closed, r.problem = nil, 0, true, false, nil
		}
		r.literals(r.text.Word())
	case "SAT", "SATISFIABLE":
		r.startAnswer()
		r.found, r.claimed = true, true
		r.literals(r.text.Word())
	case "UNSAT", "UNSATISFIABLE", "UNKNOWN", "INDET", "INDETERMINATE":
		if r.NoModel == "" && (isStatus || len(r.text.Word()) == 0) {
			r.startAnswer()
			r.NoModel, r.Line = first, r.text.WordLine
		}
	case "C":
		r.gaveUp = r.gaveUp || string(r.text.Word()) == "UNKNOWN"
	case "P":
		return r.fault("this is a formula, not a model")
	}
	return nil
}

// startAnswer yields the model that has been read, if that is whole and further answers are allowed.
func (r *reader) startAnswer() {
	if r.yield != nil && r.Closed && (r.tagged || r.claimed) && r.NoModel == "" && r.problem == nil {
		model := r.Solution
		*r = reader{vars: r.vars, text: r.text, yield: r.yield, enough: !r.yield(&model, nil)}
	}
}

// literals reads from word to the end of the line.
func (r *reader) literals(word []byte) {
	for ; len(word) > 0 && r.problem == nil; word = r.text.Word() {
		r.found = true
		n, isNumber := stream.Integer(word)
		switch {
		case !isNumber:
			r.problem = r.fault("%q is not a literal", word)
		case n == 0:
			r.Closed = true
		case r.Closed:
			r.problem = r.fault("literal %s follows the model's final 0: give one model at a time", word)
		case max(n, -n) <= int64(r.vars):
			r.assign(dimacs.Lit(n))
		case r.Beyond == 0:
			r.Beyond = max(n, -n)
		}
	}
}

func (r *reader) assign(l dimacs.Lit) {
	if r.IsTrue(-l) {
		r.problem = r.fault("the model makes variable %d both true and false", l.Var())
		return
	}
	if missing := l.Var() + 1 - len(r.values); missing > 0 {
		r.values = append(r.values, make([]int8, missing)...)
	}
	r.values[l.Var()] = int8(int(l) / l.Var())
}

func (r *reader) fault(format string, args ...any) error {
	return &Fault{Line: r.text.WordLine, Msg: fmt.Sprintf(format, args...)}
}
