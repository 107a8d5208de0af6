package solve

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/machine"
)

// comparison is the grid of instances and configurations, as it fills with runs.
type comparison struct {
	instances []*instance
	configs   []*config
	limit     time.Duration
	store     *results
	log       io.Writer

	machine machine.Description
	leftOut []string // why each file that seemed a formula is not compared
}

// blank returns the row for a run that has yet to be made.
func (c *comparison) blank(in *instance, conf *config) *row {
	return &row{
		Version: resultsVersion, Family: conf.family, Machine: c.machine,
		identity: identity{
			Instance: in.base, InstanceHash: in.hash, Limit: c.limit.Seconds(), Shuffle: in.shuffle,
			Configuration: conf.name, Command: conf.command(), ProgramHash: conf.programHash,
		},
	}
}

// pending lists the configurations that have yet to run on an instance.
func (c *comparison) pending(in *instance) (configs []*config) {
	for _, conf := range c.configs {
		if c.store.finished(c.blank(in, conf).key()) == nil {
			configs = append(configs, conf)
		}
	}
	return configs
}

// run fills the grid an instance at a time, so that a slow spell of the
// machine hits all configurations alike.
func (c *comparison) run(ctx context.Context, self string) error {
	c.machine = machine.Describe()
	progress := newProgress(c.limit)
	for _, in := range c.instances {
		progress.left = append(progress.left, c.pending(in)...)
	}
	fmt.Fprintf(c.log, "%s, %s: %s to make, %d stored\n", count(len(c.instances), "instance"),
		count(len(c.configs), "configuration"), count(len(progress.left), "run"), len(c.instances)*len(c.configs)-len(progress.left))
	if len(progress.left) == 0 {
		return nil
	}
	r, err := newRunner(self, c.limit)
	if err != nil {
		return err
	}
	defer r.close()
	for _, conf := range c.configs {
		if slices.Contains(progress.left, conf) {
			if conf.missing, err = r.probe(ctx, conf); err != nil {
				return err
			}
			c.noteMissing(conf, progress)
		}
	}
	for _, in := range c.instances {
		if err := c.runInstance(ctx, r, in, progress); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) noteMissing(conf *config, progress *progress) {
	if conf.missing != "" {
		fmt.Fprintf(c.log, "trigsat: %s cannot start: %s\n", conf.name, conf.missing)
		progress.left = slices.DeleteFunc(progress.left, func(other *config) bool { return other == conf })
	}
}

func (c *comparison) runInstance(ctx context.Context, r *runner, in *instance, progress *progress) error {
	pending := c.pending(in)
	var formula *dimacs.Formula
	if slices.ContainsFunc(pending, func(conf *config) bool { return conf.missing == "" }) {
		var err error
		formula, err = dimacs.ReadFile(in.path, dimacs.Options{Interrupt: ctx.Err, Warn: func(p *dimacs.Problem) { fmt.Fprintf(c.log, "trigsat: %v\n", p) }})
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			c.leaveOut(err)
			progress.drop(pending...)
			return nil
		}
		if in.shuffle != 0 {
			formula = gen.Shuffled(in.shuffle, gen.From(formula)).Formula()
		}
		if err := r.stage(formula); err != nil {
			return err
		}
	}
	for _, conf := range pending {
		result := c.blank(in, conf)
		result.Started = time.Now().UTC().Truncate(time.Second)
		if conf.missing != "" {
			result.Outcome, result.Detail = unavailable, conf.missing
		} else if err := r.solve(ctx, conf, formula, result); err != nil {
			return err
		}
		if err := c.store.add(result); err != nil {
			return err
		}
		switch {
		case result.Outcome != unavailable:
			fmt.Fprintln(c.log, progress.step(conf, in.name, result))
		case conf.missing == "":
			conf.missing = result.Detail
			c.noteMissing(conf, progress)
		}
	}
	for _, alarm := range c.judge(in).alarms {
		fmt.Fprintf(c.log, "trigsat: %s\n", alarm)
	}
	return nil
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
