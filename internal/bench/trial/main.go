//go:build linux

// Command trial is the program "run" of a folder that scripts/gpu-trial makes. It checks and
// measures the trigsat beside it on a GPU, within a time limit, and writes a report as it goes.
//
// It measures nothing itself. Each step is a process of "trigsat devices" or "trigsat bench",
// so a step that crashes or hangs costs only its own share of the time.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/option"
)

const usage = `Usage: ./run [flags] OUT

Checks and measures trigsat on this machine's GPU, and writes OUT/report.md and the raw
results as it goes. Give the same OUT again to go on: steps that have passed are not repeated.

Stages:
  right    the conformance suite, compute-sanitizer, and a checked proof
  scan     the speed of the trigger test, and ncu's counters
  pays     the formulas with the pool on the GPU, on the CPU, and with no pool
  scales   one, four and all workers, and the peers

Exit status: 0, or 1 if a step has failed. Running out of time is no failure.
`

// settings are the flags and the argument.
type settings struct {
	out    string
	total  time.Duration
	stages []string
	limit  time.Duration // of one run in the stage pays; 0 leaves it to the trial
	peers  []string
}

func main() {
	// A signal that is ignored, as SIGHUP is under nohup, stays so.
	signals := slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored)
	ctx, stop := signal.NotifyContext(context.Background(), append(signals, syscall.SIGTERM)...)
	self, err := os.Executable()
	if err == nil {
		err = run(ctx, filepath.Dir(self), os.Args[1:], os.Stdout)
	}
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "run:", err)
		os.Exit(1)
	}
}

func parseSettings(args []string, stdout io.Writer) (*settings, error) {
	s := &settings{total: 30 * time.Minute}
	var names []string
	for _, st := range stages {
		names = append(names, st.name)
	}
	f := option.NewSet()
	f.Var(option.One(&s.total, parseMinutes), "minutes", "end within `N` minutes (default 30)")
	f.Var(option.List(&s.stages, option.Choice(names)), "stage", "run only the stages in `LIST`")
	f.VarP(option.One(&s.limit, option.Duration), "time", "t", "the limit `T` of one run on a formula (default: what lets all runs fit)")
	f.StringArrayVar(&s.peers, "peer", nil, "also race another solver, as `NAME=COMMAND`; may be repeated")
	if err := option.Parse(f, args, "./run", usage, stdout); err != nil {
		return nil, err
	}
	if f.NArg() != 1 || f.Arg(0) == "" {
		return nil, errors.New("name one folder for the results (see ./run --help)")
	}
	if len(s.stages) == 0 {
		s.stages = names
	}
	var err error
	s.out, err = filepath.Abs(f.Arg(0))
	return s, err
}

func parseMinutes(text string) (time.Duration, error) {
	minutes, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(minutes) || minutes <= 0 || minutes > 1e6 {
		return 0, errors.New("give a number of minutes above 0, like 4 or 0.5")
	}
	return time.Duration(minutes * float64(time.Minute)), nil
}

// run gives each stage its weight's share of the time that is left, so a quick stage leaves more to the later ones.
func run(ctx context.Context, bundle string, args []string, stdout io.Writer) error {
	start := time.Now()
	s, err := parseSettings(args, stdout)
	if err != nil {
		return err
	}
	t, err := openTrial(s, bundle, stdout)
	if err != nil {
		return err
	}
	end := start.Add(s.total - min(s.total/20, 2*time.Second))
	if err := t.findFacts(ctx, min(time.Until(end)/5, time.Minute)); err != nil {
		return err
	}
	left := slices.DeleteFunc(slices.Clone(stages), func(st stage) bool { return !slices.Contains(s.stages, st.name) })
	for i, st := range left {
		weights := 0.0
		for _, later := range left[i:] {
			weights += later.weight
		}
		t.stage, t.stageEnd = st.name, time.Now().Add(scaled(time.Until(end), st.weight/weights))
		st.run(ctx, t)
	}
	fmt.Fprintf(stdout, "The report is %s\n", t.path(reportFile))
	return errors.Join(t.err, context.Cause(ctx), t.verdict())
}

func scaled(d time.Duration, share float64) time.Duration { return time.Duration(share * float64(d)) }
