// Command bmc is a bounded model checker for circuits in ASCII AIGER. It finds
// the shortest run that reaches a bad state, or says that there is none within
// a number of steps.
//
//	go run ./examples/bmc examples/bmc/lock.aag 20
//
// One solver serves all depths: each step adds a copy of the circuit, and the
// bad state is only assumed.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/trigsat/trigsat/core"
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
		return errors.New("usage: bmc CIRCUIT.aag STEPS")
	}
	steps, err := strconv.Atoi(args[1])
	if err != nil || steps < 1 {
		return fmt.Errorf("%q is not a number of steps", args[1])
	}
	text, err := os.ReadFile(args[0])
	if err != nil {
		return err
	}
	c, err := parse(string(text))
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	return search(context.Background(), c, steps, os.Stdout)
}

// frame gives each node its literal at one step.
type frame map[wire]core.Lit

func (f frame) lit(w wire) core.Lit {
	if w != w.node() {
		return -f[w.node()]
	}
	return f[w]
}

// unroll returns the frame after the given one, or for nil the first.
func (c *circuit) unroll(b *encode.Builder, before frame) frame {
	f := frame{0: b.Or()}
	for _, in := range c.inputs {
		f[in] = b.NewVar()
	}
	for _, l := range c.latches {
		switch {
		case before != nil:
			f[l.out] = before.lit(l.next)
		case l.reset == l.out:
			f[l.out] = b.NewVar()
		default:
			f[l.out] = f.lit(l.reset)
		}
	}
	for _, g := range c.gates {
		f[g.out] = b.And(f.lit(g.left), f.lit(g.right))
	}
	return f
}

func search(ctx context.Context, c *circuit, steps int, out io.Writer) (err error) {
	solver, err := core.New(core.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	b := encode.New(solver, 0)
	var frames []frame
	var last frame
	for range steps {
		last = c.unroll(b, last)
		frames = append(frames, last)
		var alarms []core.Lit
		for _, w := range c.bad {
			alarms = append(alarms, last.lit(w))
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
			return c.report(solver, frames, out)
		}
		b.Clause(-bad) // proved, and of use at the next depth
	}
	fmt.Fprintf(out, "no bad state within %d steps\n", steps)
	return b.Err()
}

// report prints the latches at the start, and the inputs of each step.
func (c *circuit) report(solver *core.Solver, frames []frame, out io.Writer) error {
	model, err := solver.Model()
	if err != nil {
		return err
	}
	digit := map[bool]string{false: "0", true: "1"}
	fmt.Fprintf(out, "bad state in step %d\nlatches ", len(frames))
	for _, l := range c.latches {
		fmt.Fprint(out, digit[model.Value(frames[0][l.out])])
	}
	for _, f := range frames {
		fmt.Fprint(out, "\ninputs ")
		for _, in := range c.inputs {
			fmt.Fprint(out, digit[model.Value(f[in])])
		}
	}
	fmt.Fprintln(out)
	return nil
}
