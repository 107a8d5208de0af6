package check

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// Model checks a solver's output against f, and returns nil if it makes a
// literal of every clause true. It may leave variables out. Otherwise the
// error is a *[Failure] that names the first clause that fails.
//
// The output is s and v lines among any others, MiniSat's result file, or a
// bare list of literals, compressed or not. The name is for messages.
func Model(ctx context.Context, f *dimacs.Formula, output io.Reader, name string) error {
	in, err := stream.OpenInterruptible(output, 0, ctx.Err)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer in.Close()
	r := modelReader{name: name, vars: f.Vars, text: stream.NewScanner(in.Text())}
	if err := r.read(); err != nil {
		return err
	}
	number := 0
	for clause := range f.All() {
		number++
		if !slices.ContainsFunc(clause, func(l dimacs.Lit) bool { return r.value(l) > 0 }) {
			return r.missed(number, clause)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// modelReader collects an assignment from a solver's output.
type modelReader struct {
	name string
	vars int // the formula's; values of other variables cannot matter
	text *stream.Scanner

	values  []int8 // by variable: 1, -1, or 0 if not given
	found   bool   // there was a literal, a 0, or a claim of satisfiability
	tagged  bool   // there was a v line
	closed  bool   // the list's 0 has been read
	problem error  // the first fault in the list
}

func (r *modelReader) value(l dimacs.Lit) int8 {
	switch {
	case l.Var() >= len(r.values):
		return 0
	case l < 0:
		return -r.values[-l]
	}
	return r.values[l]
}

func (r *modelReader) read() error {
	for {
		if _, more := r.text.Start(); !more {
			break
		}
		if err := r.line(); err != nil {
			return err
		}
		r.text.SkipLine()
	}
	if err := r.text.Err(); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	if !r.found {
		return &Failure{File: r.name, Msg: "there is no model here: expected v lines or a list of literals"}
	}
	return r.problem
}

func (r *modelReader) line() error {
	word := r.text.Word()
	if _, isNumber := stream.Integer(word); isNumber {
		if !r.tagged || !r.closed {
			r.literals(word)
		}
		return nil
	}
	first := strings.ToUpper(string(word))
	if first == "S" {
		first = strings.ToUpper(string(r.text.Word()))
	}
	switch first {
	case "V":
		if !r.tagged {
			// Numbers before the first v line were the solver's log.
			r.values, r.tagged, r.closed, r.problem = nil, true, false, nil
		}
		r.literals(r.text.Word())
	case "SAT", "SATISFIABLE":
		r.found = true
		r.literals(r.text.Word())
	case "UNSAT", "UNSATISFIABLE":
		return r.failure("the answer is %s, which has no model: check its proof instead", first)
	case "UNKNOWN", "INDET", "INDETERMINATE":
		return r.failure("the answer is %s, which has no model", first)
	case "P":
		return r.failure("this is a formula, not a model")
	}
	return nil
}

// literals reads from word to the end of the line.
func (r *modelReader) literals(word []byte) {
	for ; len(word) > 0 && r.problem == nil; word = r.text.Word() {
		r.found = true
		n, isNumber := stream.Integer(word)
		switch {
		case !isNumber:
			r.problem = r.failure("%q is not a literal", word)
		case n == 0:
			r.closed = true
		case r.closed:
			r.problem = r.failure("literal %s follows the model's final 0: give one model at a time", word)
		case max(n, -n) <= int64(r.vars):
			r.assign(dimacs.Lit(n))
		}
	}
}

func (r *modelReader) assign(l dimacs.Lit) {
	if r.value(l) < 0 {
		r.problem = r.failure("the model makes variable %d both true and false", l.Var())
		return
	}
	if missing := l.Var() + 1 - len(r.values); missing > 0 {
		r.values = append(r.values, make([]int8, missing)...)
	}
	r.values[l.Var()] = int8(int(l) / l.Var())
}

func (r *modelReader) failure(format string, args ...any) error {
	return &Failure{File: r.name, Line: r.text.WordLine, Msg: fmt.Sprintf(format, args...)}
}

func (r *modelReader) missed(number int, clause []dimacs.Lit) error {
	msg := fmt.Sprintf("clause %d of the formula, %s, is not satisfied", number, quote(clause))
	if len(r.values) == 0 && len(clause) > 0 {
		msg += ": the output has no values; was the solver told not to print its model?"
	} else if i := slices.IndexFunc(clause, func(l dimacs.Lit) bool { return r.value(l) == 0 }); i >= 0 {
		msg += fmt.Sprintf(": the model gives variable %d no value", clause[i].Var())
	}
	return &Failure{File: r.name, Clause: number, Msg: msg}
}
