// Command bmc is a bounded model checker for circuits in AIGER. It finds
// the shortest run that reaches a bad state, or says that there is none within
// a number of steps.
//
//	go run ./examples/bmc examples/bmc/lock.aag 20
//
// One solver serves all depths: each step adds a copy of the circuit, and the
// bad state is only assumed.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/aiger"
	"github.com/trigsat/trigsat/core/encode"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bmc:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errors.New("usage: bmc CIRCUIT STEPS")
	}
	steps, err := strconv.Atoi(args[1])
	if err != nil || steps < 1 {
		return fmt.Errorf("%q is not a number of steps", args[1])
	}
	data, err := os.ReadFile(args[0])
	if err != nil {
		return err
	}
	c, err := aiger.Read(bytes.NewReader(data), 0)
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	return search(context.Background(), c, steps, os.Stdout)
}

// frame gives each of the circuit's variables its literal at one step.
type frame []core.Lit

func (f frame) lit(l aiger.Lit) core.Lit {
	if l.Negated() {
		return -f[l.Var()]
	}
	return f[l.Var()]
}

// unroll returns the frame after the given one, or for nil the first.
func unroll(c *aiger.Circuit, b *encode.Builder, before frame) frame {
	f := frame{b.Or()}
	for range c.Inputs {
		f = append(f, b.NewVar())
	}
	for _, l := range c.Latches {
		switch {
		case before != nil:
			f = append(f, before.lit(l.Next))
		case l.Reset > aiger.True:
			f = append(f, b.NewVar())
		default:
			f = append(f, f.lit(l.Reset))
		}
	}
	for _, g := range c.Gates {
		f = append(f, b.And(f.lit(g.Left), f.lit(g.Right)))
	}
	for _, l := range c.Constraints {
		b.Clause(f.lit(l))
	}
	return f
}

func search(ctx context.Context, c *aiger.Circuit, steps int, out io.Writer) (err error) {
	solver, err := core.New(core.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	b := encode.New(solver, 0)
	var frames []frame
	var last frame
	for range steps {
		last = unroll(c, b, last)
		frames = append(frames, last)
		var alarms []core.Lit
		for _, l := range c.Targets() {
			alarms = append(alarms, last.lit(l))
		}
		bad := b.Or(alarms...)
		if b.Err() != nil {
			return b.Err()
		}
		status, err := solver.Solve(ctx, bad)
		if err != nil {
			return err
		}
		if status == core.Satisfiable {
			return report(c, solver, frames, out)
		}
		b.Clause(-bad) // proved, and of use at the next depth
	}
	fmt.Fprintf(out, "no bad state within %d steps\n", steps)
	return b.Err()
}

// report prints the latches at the start, and the inputs of each step.
func report(c *aiger.Circuit, solver *core.Solver, frames []frame, out io.Writer) error {
	model, err := solver.Model()
	if err != nil {
		return err
	}
	digit := map[bool]string{false: "0", true: "1"}
	fmt.Fprintf(out, "bad state in step %d\nlatches ", len(frames))
	for _, l := range frames[0][1+c.Inputs:][:len(c.Latches)] {
		fmt.Fprint(out, digit[model.Value(l)])
	}
	for _, f := range frames {
		fmt.Fprint(out, "\ninputs ")
		for _, in := range f[1:][:c.Inputs] {
			fmt.Fprint(out, digit[model.Value(in)])
		}
	}
	fmt.Fprintln(out)
	return nil
}
