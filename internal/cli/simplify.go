package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/preprocess"
	"github.com/trigsat/trigsat/internal/cli/option"
	"github.com/trigsat/trigsat/internal/cli/outfile"
)

const simplifyUsage = `Usage:
  trigsat simplify INPUT OUTPUT --map FILE   write a smaller formula that has a model exactly if INPUT has

Variables on "c p show" or "c ind" lines are kept. "trigsat extend" needs the map.
A file is compressed as its name says, and INPUT or OUTPUT may be "-".
`

const extendUsage = `Usage:
  trigsat extend --map FILE [MODEL]   turn any solver's output for the simplified formula into
                                      an answer for the original; no MODEL, or "-", is standard input

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.
`

// simplifyCommand has nothing to save when stopped, so a signal just ends it.
func simplifyCommand(args []string, stdout io.Writer) error {
	var (
		mapPath string
		flags   fileFlags
		limit   memoryLimit
	)
	f := option.NewSet()
	f.Var(option.One(&mapPath, option.Path), "map", "write the way back to `FILE`")
	f.Var(option.One(&limit.memory, option.Size), "memory", "refuse a formula that needs more than `SIZE` (default: most of what the machine, cgroup and ulimit allow)")
	flags.addFileFlags(f)
	if err := option.Parse(f, args, "trigsat simplify", simplifyUsage, stdout); err != nil {
		return err
	}
	if f.NArg() != 2 || f.Arg(0) == "" || f.Arg(1) == "" || mapPath == "" {
		return errors.New("name three files: trigsat simplify INPUT OUTPUT --map FILE")
	}
	if err := flags.contradiction(); err != nil {
		return err
	}
	if err := limit.settle(); err != nil {
		return err
	}
	exitOnLimitSignals()
	tuneCollector(limit.memory, 1)
	files := outfile.Set{Force: flags.force}
	protectInput(&files, "the input", f.Arg(0))
	var output *outfile.File // nil for standard output
	if f.Arg(1) != "-" {
		var err error
		if output, err = reservePacked(&files, outfile.Simplified, f.Arg(1)); err != nil {
			return err
		}
		defer output.Abandon()
	}
	mapFile, err := reservePacked(&files, outfile.Map, mapPath)
	if err != nil {
		return err
	}
	defer mapFile.Abandon()
	source, err := openInput(f.Arg(0))
	if err != nil {
		return err
	}
	reading := flags.readerOptions(context.Background(), limit.memory)
	// The simplifier needs some times the memory of the formula as it is read.
	reading.XOR, reading.Projection, reading.MaxMemory = true, true, limit.memory/8
	original, err := dimacs.Read(source.file, source.name, reading)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	// The simplifier keeps to its estimates, and this is for what they miss.
	go func() {
		for ctx.Err() == nil && !overLimit(limit.memory) {
			time.Sleep(20 * time.Millisecond)
		}
		stop(limit.memoryReason(core.ErrMemory))
	}()
	simplified, way, err := preprocess.SimplifyWithin(ctx, original, solverMemory(limit.memory))
	if errors.Is(err, preprocess.ErrMemory) {
		err = limit.memoryReason(err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", source.name, cmp.Or(context.Cause(ctx), err))
	}
	// The map comes first, so that it is whole when a solver on a pipe has the formula.
	if err := writePacked("the map", mapFile, way.Write); err != nil {
		return err
	}
	if output == nil {
		return dimacs.Write(stdout, simplified)
	}
	if err := writePacked("the simplified formula", output, func(w io.Writer) error { return dimacs.Write(w, simplified) }); err != nil {
		return err
	}
	out := newPrinter(stdout, flags.quiet)
	out.comment("%s: %s, %s", source.name, count(original.Vars, "variable"), count(original.Len(), "clause"))
	out.comment("%s: %s, %s", output.Path, count(simplified.Vars, "variable"), count(simplified.Len(), "clause"))
	return out.flush()
}

func extendCommand(args []string, stdout io.Writer) (exit int, err error) {
	var (
		mapPath  string
		zeroExit bool
		limit    memoryLimit
	)
	f := option.NewSet()
	f.Var(option.One(&mapPath, option.Path), "map", "the `FILE` that trigsat simplify wrote")
	f.Var(option.One(&limit.memory, option.Size), "memory", "refuse a map that needs more than `SIZE` (default: most of what the machine, cgroup and ulimit allow)")
	f.BoolP("quiet", "q", false, "print no comment lines, of which there are none")
	f.BoolVar(&zeroExit, "zero-exit-status", false, "exit 0 on an answer, for make, set -e and go run")
	if err := option.Parse(f, args, "trigsat extend", extendUsage, stdout); err != nil {
		return 0, err
	}
	modelPath := cmp.Or(f.Arg(0), "-")
	switch {
	case f.NArg() > 1 || mapPath == "":
		return 0, errors.New("name the map and at most one model: trigsat extend --map FILE [MODEL]")
	case mapPath == "-" && modelPath == "-":
		return 0, errors.New("the map and the model cannot both come from standard input; save one in a file")
	}
	if err := limit.settle(); err != nil {
		return 0, err
	}
	exitOnLimitSignals()
	tuneCollector(limit.memory, 1)
	a, err := extend(mapPath, modelPath, limit.memory)
	if err != nil {
		return 0, err
	}
	out := newPrinter(stdout, true)
	out.status(a.status.String())
	if a.status == core.Satisfiable {
		out.model(a.printedVars(), a.isTrue)
	}
	if err := out.flush(); err != nil || zeroExit {
		return 0, err
	}
	return int(a.status), nil
}

func extend(mapPath, modelPath string, memory int64) (answer, error) {
	source, err := openInput(modelPath)
	if err != nil {
		return answer{}, err
	}
	// At the end of a pipeline that starts with trigsat simplify, the map is there once the solver has answered.
	model, err := source.remember()
	if err == nil {
		_, err = io.Copy(io.Discard, model)
	}
	if err == nil {
		model, err = source.rewind()
	}
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", source.name, err)
	}
	mapFile, err := openInput(mapPath)
	if err != nil {
		return answer{}, err
	}
	way, err := preprocess.ReadMap(mapFile.file, memory/8)
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", mapFile.name, err)
	}
	isTrue, err := way.Extend(context.Background(), model, source.name)
	switch {
	case errors.Is(err, preprocess.ErrUnsatisfiable):
		return answer{status: core.Unsatisfiable}, nil
	case errors.Is(err, preprocess.ErrUnknown):
		return answer{}, nil
	}
	return answer{status: core.Satisfiable, vars: way.Vars(), isTrue: isTrue}, err
}
