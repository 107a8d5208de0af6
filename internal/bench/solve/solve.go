// Package solve is "trigsat bench solve": it runs solvers in turn on formulas,
// checks their answers, and compares them by solved counts and PAR-2.
package solve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
)

const usage = `Usage: trigsat bench solve FILE|FOLDER... [flags]

Runs every combination of the lists, and every peer, in turn on each formula, and prints solved
counts and PAR-2. Start the same command again to go on after an interruption.

Example:
  trigsat bench solve formulas --share trigger,none --peer 'cadical=cadical -q' -t 10 --report out.html

Exit status: 0, or 1 after a wrong answer, a disagreement, an interruption or an error.
`

// settings are the flags and arguments.
type settings struct {
	paths []string

	backends, shares []string
	workers          []int
	seeds            []uint64
	variants, peers  []named
	knobs            []option.Knob
	deterministic    bool

	shuffles              []uint64
	limit                 time.Duration
	results, report, plot string
}

func parseSettings(args []string, stdout io.Writer) (*settings, error) {
	s := &settings{limit: time.Minute, results: "trigsat-bench.jsonl"}
	f := option.NewSet()
	f.Var(option.List(&s.backends, option.Choice(device.Names())), "backend", "a `LIST` of "+device.Choices()+", with commas")
	f.Var(option.List(&s.shares, option.Choice(option.Shares)), "share", "a `LIST` of trigger, hybrid, glue and none")
	f.VarP(option.List(&s.workers, option.Workers), "threads", "j", "a `LIST` of worker counts")
	f.Var(option.List(&s.seeds, option.Seed), "seed", "a `LIST` of seeds, over which the figures are averaged")
	f.Var(option.Many(&s.variants, parseVariant), "variant", "run trigsat with more flags, as `NAME=FLAGS`, in place of plain trigsat; may be repeated")
	f.Var(option.Many(&s.peers, parsePeer), "peer", "run another solver, as `NAME=COMMAND`, with the file at {} or at the end; may be repeated")
	f.Var(option.Many(&s.knobs, option.ParseKnob), "knob", "set a knob in every run of trigsat, as `NAME=VALUE`")
	f.BoolVar(&s.deterministic, "deterministic", false, "make every run of trigsat deterministic, and show its span")
	f.Var(option.List(&s.shuffles, option.Whole[uint64](1, math.MaxUint64)), "shuffle", "give all solvers a copy of each formula with its variables, signs and clauses shuffled, one for each seed of a `LIST`, from 1")
	f.VarP(option.One(&s.limit, option.Duration), "time", "t", "each run's wall-clock limit `T` (default 60s)")
	f.Var(option.One(&s.results, option.Path), "results", "append each run to `FILE`, and repeat none that is there (default "+s.results+")")
	f.Var(option.One(&s.report, option.Path), "report", "write a page with tables and plots to `FILE`")
	f.Var(option.One(&s.plot, option.Path), "plot", "write one plot to `FILE` as SVG: speed-up by workers if there is that, or else solved by time")
	if err := option.Parse(f, args, "trigsat bench solve", usage, stdout); err != nil {
		return nil, err
	}
	if s.paths = f.Args(); len(s.paths) == 0 {
		return nil, errors.New("name some formulas, or a folder of them (see trigsat bench solve --help)")
	}
	return s, nil
}

// Main runs the command. It starts the running executable as trigsat.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if scratch := os.Getenv(guardVariable); scratch != "" {
		return guard(os.Stdin, scratch)
	}
	s, err := parseSettings(args, stdout)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	c := &comparison{limit: s.limit, log: stderr}
	if c.configs, err = s.configs(self); err != nil {
		return err
	}
	if err := c.findInstances(ctx, s.paths); err != nil {
		return err
	}
	c.shuffle(s.shuffles)
	report, plot, err := s.reserveFiles(c.instances)
	if err != nil {
		return err
	}
	if c.store, err = openResults(s.results); err != nil {
		return err
	}
	stop := errors.Join(c.run(ctx, self), c.store.close())
	sum := c.summarize()
	if len(sum.instances) > 0 {
		if _, err := io.WriteString(stdout, sum.text()); err != nil {
			return errors.Join(stop, err)
		}
	}
	if stop != nil {
		fmt.Fprintf(stderr, "trigsat: the finished runs are in %s; give the same command to go on\n", s.results)
		return stop
	}
	if len(sum.instances) > 0 {
		err = errors.Join(sum.report(args).Save(report), sum.mainChart().Save(plot))
	}
	return errors.Join(err, sum.verdict())
}

// reserveFiles finds a bad path before the hours of work, not after them.
func (s *settings) reserveFiles(instances []*instance) (report, plot *outfile.File, err error) {
	files := outfile.Set{NoForceFlag: true}
	for _, in := range instances {
		files.Protect("one of the formulas", in.path)
	}
	if _, err := files.Reserve(outfile.Runs, s.results); err != nil {
		return nil, nil, err
	}
	if report, err = files.Reserve(outfile.Report, s.report); err != nil {
		return nil, nil, err
	}
	plot, err = files.Reserve(outfile.Plot, s.plot)
	return report, plot, err
}
