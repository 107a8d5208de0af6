// Package paper is "trigsat bench paper". It redoes the measurements of Nicolas
// Prevot's "GpuShareSat: a SAT solver using the GPU for clause sharing" on the
// user's formulas. docs/paper.md defines each figure.
package paper

import (
	"context"
	"errors"
	"io"
	"math"
	"time"

	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/bench/page"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
)

const usage = `Usage: trigsat bench paper [flags] FILE|FOLDER...

Redoes the measurements of the GpuShareSat paper, and prints each figure beside the paper's own.
Each formula gets four runs, each under the limits: one with --share trigger, the same on the
reference scan, one with --share glue, and one in which a single worker is probed.
`

type settings struct {
	paths         []string
	workers       int
	backend, simd string
	device        device.Selection
	limit         time.Duration
	conflicts     uint64
	memory        int64
	seed          uint64
	knobs         []option.Knob
	json          bool
	report        string
}

func parse(args []string, stdout io.Writer) (*settings, error) {
	s := &settings{workers: machine.CPUs(), backend: "auto", limit: 10 * time.Second, memory: machine.Memory() / 4 * 3}
	f := option.NewSet()
	f.VarP(option.One(&s.limit, option.Duration), "time", "t", "stop each run after `TIME`, in seconds or like 90s or 2h (default 10s)")
	f.VarP(option.One(&s.conflicts, option.Whole[uint64](1, math.MaxUint64)), "conflicts", "c", "also stop each run after `N` conflicts")
	f.VarP(option.One(&s.workers, option.Workers), "threads", "j", "`N` workers in the trigger and glue runs (default: the CPUs that may be used)")
	f.Var(option.One(&s.backend, option.Choice(device.Names())), "backend", "run the trigger test on `NAME`: "+device.Choices()+" (default auto)")
	f.Var(option.One(&s.device, device.ParseSelection), "device", "use the devices in `LIST` of that backend: a number, several like 0,2, or all (default: the best one)")
	f.Var(option.One(&s.simd, option.Choice(option.Kernels)), "simd", "the CPU backend's `KERNEL`: auto, avx512, avx2 or generic")
	f.Var(option.One(&s.memory, option.Size), "memory", "hold the solver's data to `SIZE` (default: three quarters of the memory)")
	f.Var(option.One(&s.seed, option.Seed), "seed", "seed `N` of every run (default 0)")
	f.Var(option.Many(&s.knobs, option.ParseKnob), "knob", "set a tuning knob, as `NAME=VALUE`; may be repeated")
	f.BoolVar(&s.json, "json", false, "print a JSON object instead of tables")
	f.Var(option.One(&s.report, option.Path), "report", "also write a page with plots to `FILE`")
	if err := option.Parse(f, args, "trigsat bench paper", usage, stdout); err != nil {
		return nil, err
	}
	switch s.paths = f.Args(); {
	case len(s.paths) == 0:
		return nil, errors.New("name a formula or a folder of them (see trigsat bench paper --help)")
	case s.backend == "cpu" && !s.device.FitsCPU():
		return nil, errors.New("--device: the cpu backend has only device 0; see trigsat devices")
	}
	// The solver judges the knobs and the kernel, before any file is read.
	solver, err := core.New(s.options(core.ShareTrigger))
	if err != nil {
		return nil, err
	}
	return s, solver.Close()
}

func (s *settings) options(share core.Share) core.Options {
	opts := core.Options{
		Workers: s.workers, Share: share, Seed: s.seed, Conflicts: s.conflicts, Memory: s.memory, SIMD: s.simd,
		OneShot: true, Knobs: map[string]float64{},
	}
	for _, knob := range s.knobs {
		opts.Knobs[knob.Name] = knob.Value
	}
	return opts
}

// Main runs the command with the arguments that follow its name.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s, err := parse(args, stdout)
	if err != nil {
		return err
	}
	b := &bench{settings: s, stderr: stderr}
	inputs, err := b.findInputs(ctx)
	if err != nil {
		return err
	}
	files := outfile.Set{NoForceFlag: true}
	for _, in := range inputs {
		files.Protect("the input", in.Path)
	}
	report, err := files.Reserve(outfile.Report, s.report)
	if err != nil {
		return err
	}
	// What was measured is printed even after an interrupt or a failure.
	err = b.measureAll(ctx, inputs)
	if len(b.samples) == 0 {
		report.Abandon()
		return err
	}
	result := b.result()
	return errors.Join(err, page.Print(stdout, result.text(), result, s.json), result.report(args).Save(report))
}
