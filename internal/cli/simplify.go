package cli

// This file has the commands "trigsat simplify" and "trigsat extend". Package preprocess does their work.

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
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/tempfile"
)

const simplifyUsage = `Usage:
  trigsat simplify INPUT OUTPUT --map FILE   write a smaller formula that has a model exactly if INPUT has

Variables on "c p show" or "c ind" lines are kept. "trigsat extend" needs the map.
A file is compressed as its name says, and INPUT or OUTPUT may be "-".
`

const extendUsage = `Usage:
  trigsat extend --map FILE [MODEL]   turn any solver's output for the simplified formula into
                                      an answer for the original; no MODEL, or "-", is standard input

The output may have many models, as that of trigsat --models does.

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.
`

func simplifyCommand(args []string, stdout io.Writer) error {
	var (
		mapPath string
		allowed time.Duration
		flags   fileFlags
		limit   memoryLimit
	)
	f := option.NewSet()
	f.Var(option.One(&mapPath, option.Path), "map", "write the way back to `FILE`")
	f.VarP(option.One(&allowed, option.Duration), "time", "t", "write what there is after wall-clock time `T`: seconds, or like 90s or 2h")
	limit.addMemoryFlag(f, "refuse a formula that needs more than `SIZE`")
	flags.addFileFlags(f)
	if err := parseFlags(f, args, "trigsat simplify", simplifyUsage, stdout); err != nil {
		return err
	}
	if f.NArg() != 2 || f.Arg(0) == "" || f.Arg(1) == "" || mapPath == "" {
		return errors.New("name three files: trigsat simplify INPUT OUTPUT --map FILE")
	}
	if err := flags.contradiction(); err != nil {
		return err
	}
	if err := limit.prepareProcess(); err != nil {
		return err
	}
	files := outfile.Set{Force: flags.force}
	protectInput(&files, "the input", f.Arg(0))
	var output *outfile.File // nil for standard output
	if f.Arg(1) != "-" {
		var err error
		if output, err = files.ReservePacked(outfile.Simplified, f.Arg(1)); err != nil {
			return err
		}
		defer output.Abandon()
	}
	mapFile, err := files.ReservePacked(outfile.Map, mapPath)
	if err != nil {
		return err
	}
	defer mapFile.Abandon()
	source, err := openInput(f.Arg(0))
	if err != nil {
		return err
	}
	reading := flags.readerOptions(context.Background(), limit.memory)
	// The simplifier needs several times the memory of the formula as it is read.
	reading.XOR, reading.Projection, reading.MaxMemory = true, true, limit.memory/8
	original, err := dimacs.Read(source.file, source.name, reading)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	// The simplifier only estimates its memory, so this goroutine watches the real use.
	go func() {
		for ctx.Err() == nil && !overLimit(limit.memory) {
			time.Sleep(20 * time.Millisecond)
		}
		stop(limit.memoryReason(core.ErrMemory))
	}()
	limits := preprocess.Limits{Memory: machine.SolverMemory(limit.memory)}
	if allowed > 0 {
		limits.Deadline = started.Add(allowed)
	}
	simplified, mapping, err := preprocess.SimplifyWithin(ctx, original, limits)
	if errors.Is(err, preprocess.ErrMemory) {
		err = limit.memoryReason(err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", source.name, cmp.Or(context.Cause(ctx), err))
	}
	// The map comes first, so that it is whole when a solver on a pipe has the formula.
	if err := mapFile.WritePacked(outfile.Map.Role, mapping.Write); err != nil {
		return err
	}
	if output == nil {
		return dimacs.Write(stdout, simplified)
	}
	if err := output.WritePacked(outfile.Simplified.Role, func(w io.Writer) error { return dimacs.Write(w, simplified) }); err != nil {
		return err
	}
	out := newPrinter(stdout, flags.quiet)
	out.size(source.name, original.Vars, original.Len())
	out.size(output.Path, simplified.Vars, simplified.Len())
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
	limit.addMemoryFlag(f, "refuse a map that needs more than `SIZE`")
	f.BoolP("quiet", "q", false, "print no comment lines, of which there are none")
	f.BoolVar(&zeroExit, "zero-exit-status", false, "exit 0 on an answer, for make, set -e and go run")
	if err := parseFlags(f, args, "trigsat extend", extendUsage, stdout); err != nil {
		return 0, err
	}
	modelPath := cmp.Or(f.Arg(0), "-")
	switch {
	case f.NArg() > 1 || mapPath == "":
		return 0, errors.New("name the map and at most one model: trigsat extend --map FILE [MODEL]")
	case mapPath == "-" && modelPath == "-":
		return 0, errors.New("the map and the model cannot both come from standard input; save one in a file")
	}
	if err := limit.prepareProcess(); err != nil {
		return 0, err
	}
	out := newPrinter(stdout, true)
	status, err := extend(out, mapPath, modelPath, limit.memory)
	if err := cmp.Or(err, out.flush()); err != nil || zeroExit {
		return 0, err
	}
	return int(status), nil
}

// extend prints an answer for each in the solver's output, and returns the last.
func extend(out *printer, mapPath, modelPath string, memory int64) (last core.Status, err error) {
	source, err := openInput(modelPath)
	if err != nil {
		return 0, err
	}
	// The model is read to its end before the map is opened. In a pipeline that starts with
	// trigsat simplify, the map is only sure to exist once the solver has answered.
	var model io.Reader
	replay, err := tempfile.NewReplay(source.file, source.name)
	if err == nil {
		_, err = io.Copy(io.Discard, replay.First)
	}
	if err == nil {
		model, err = replay.Rewind()
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", source.name, err)
	}
	mapFile, err := openInput(mapPath)
	if err != nil {
		return 0, err
	}
	mapping, err := preprocess.ReadMap(mapFile.file, memory/8)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", mapFile.name, err)
	}
	for isTrue, err := range mapping.ExtendAll(context.Background(), model, source.name, machine.SolverMemory(memory)/2) {
		switch {
		case err == nil:
			last = core.Satisfiable
		case errors.Is(err, preprocess.ErrUnsatisfiable):
			last = core.Unsatisfiable
		case errors.Is(err, preprocess.ErrUnknown):
			last = core.Unknown
		default:
			return 0, err
		}
		out.answer(answer{status: last, vars: mapping.Vars(), isTrue: isTrue}, true)
	}
	return last, nil
}
