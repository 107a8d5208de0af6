// Command resolver picks versions of packages, or explains why it cannot.
//
//	go run ./examples/resolver examples/resolver/index.txt blog
//	go run ./examples/resolver examples/resolver/index.txt blog shop
//
// Each requirement is switched on by an assumption of its own, so a minimal
// set of failed assumptions is an explanation with nothing to spare.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/encode"
)

func main() {
	err := errors.New("usage: resolver INDEX NAME[=VERSION,...] [more names]")
	if len(os.Args) > 2 {
		var index []byte
		if index, err = os.ReadFile(os.Args[1]); err == nil {
			err = resolve(context.Background(), string(index), os.Args[2:], os.Stdout)
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "resolver:", err)
		os.Exit(1)
	}
}

// release is one version of a package.
type release struct {
	name, version string
	needs         []string
	chosen        core.Lit
}

type resolver struct {
	solver   *core.Solver
	builder  *encode.Builder
	releases []release           // oldest first
	switches []core.Lit          // one for each requirement
	meaning  map[core.Lit]string // of each switch
}

func resolve(ctx context.Context, index string, wanted []string, out io.Writer) (err error) {
	solver, err := core.New(core.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	r := resolver{solver: solver, builder: encode.New(solver, 0), meaning: map[core.Lit]string{}}
	if err := r.read(index); err != nil {
		return err
	}
	if err := r.encode(wanted); err != nil {
		return err
	}
	switch status, err := solver.Solve(ctx, r.switches...); status {
	case core.Satisfiable:
		return r.choose(ctx, wanted, out)
	case core.Unsatisfiable:
		return r.explain(ctx)
	default:
		return err
	}
}

func (r *resolver) read(index string) error {
	for i, line := range strings.Split(strings.TrimPrefix(index, "\ufeff"), "\n") {
		line, _, _ = strings.Cut(line, "#")
		switch words := strings.Fields(line); {
		case len(words) == 1:
			return fmt.Errorf("line %d: %s has no version", i+1, words[0])
		case len(words) > 1:
			r.releases = append(r.releases, release{words[0], words[1], words[2:], r.builder.NewVar()})
		}
	}
	return nil
}

// matching returns the releases that meet a need, oldest first.
func (r *resolver) matching(need string) (found []release, chosen []core.Lit) {
	name, versions, limited := strings.Cut(need, "=")
	for _, rel := range r.releases {
		if rel.name == name && (!limited || slices.Contains(strings.Split(versions, ","), rel.version)) {
			found, chosen = append(found, rel), append(chosen, rel.chosen)
		}
	}
	return found, chosen
}

func (r *resolver) encode(wanted []string) error {
	for _, need := range wanted {
		r.require("you asked for", need)
	}
	for _, rel := range r.releases {
		for _, need := range rel.needs {
			r.require(rel.name+" "+rel.version+" needs", need, -rel.chosen)
		}
		if _, versions := r.matching(rel.name); versions[0] == rel.chosen {
			r.builder.AtMost(1, versions...)
		}
	}
	return r.builder.Err()
}

// require adds a need that holds while its switch is on, unless excused.
func (r *resolver) require(who, need string, excused ...core.Lit) {
	on := r.builder.NewVar()
	_, options := r.matching(need)
	r.builder.Clause(slices.Concat([]core.Lit{-on}, excused, options)...)
	r.switches = append(r.switches, on)
	r.meaning[on] = who + " " + need
	if len(options) == 0 {
		r.meaning[on] += ", which does not exist"
	}
}

func (r *resolver) explain(ctx context.Context) error {
	failed, err := r.solver.MinimizeFailed(ctx)
	if err != nil {
		return err
	}
	text := "with one version of each package, these cannot all hold:"
	for _, on := range failed {
		text += "\n  " + r.meaning[on]
	}
	return errors.New(text)
}

// choose gives each package that is needed the newest version that still
// leaves a solution. The solver keeps what it learns from one try to the next.
func (r *resolver) choose(ctx context.Context, wanted []string, out io.Writer) error {
	assumed, queue := r.switches, slices.Clone(wanted)
	for ; len(queue) > 0; queue = queue[1:] {
		options, _ := r.matching(queue[0])
		for _, rel := range slices.Backward(options) {
			if slices.Contains(assumed, rel.chosen) {
				break
			}
			status, err := r.solver.Solve(ctx, append(assumed, rel.chosen)...)
			if err != nil {
				return err
			}
			if status == core.Satisfiable {
				fmt.Fprintln(out, rel.name, rel.version)
				assumed, queue = append(assumed, rel.chosen), append(queue, rel.needs...)
				break
			}
		}
	}
	return nil
}
