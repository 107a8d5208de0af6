package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/find"
	"github.com/trigsat/trigsat/internal/bench/rounds"
)

// bench is the state of the command.
type bench struct {
	*settings
	stderr  io.Writer
	samples []*sample
	notes   []string // what a reader of the figures must know
}

type run = rounds.Run

// sample is all that was measured on one formula.
type sample struct {
	path                 string
	trigger, glue, probe run
	reference            run          // the trigger run again, with the paper's own aggregates
	subsets              subsetCounts // of the probed run
}

func (b *bench) note(format string, args ...any) {
	b.notes = append(b.notes, fmt.Sprintf(format, args...))
	fmt.Fprintf(b.stderr, "trigsat: %s\n", b.notes[len(b.notes)-1])
}

// findInputs takes each file once, since a file taken twice would weigh double in the means.
func (b *bench) findInputs(ctx context.Context) (inputs []find.File, err error) {
	take := func(in find.File) error {
		if i := slices.IndexFunc(inputs, func(other find.File) bool { return os.SameFile(other.Info, in.Info) }); i >= 0 {
			inputs[i].Named = inputs[i].Named || in.Named
		} else {
			inputs = append(inputs, in)
		}
		return nil
	}
	err = find.Formulas(ctx, b.paths, take, func(why error) { b.note("%v (left out)", why) })
	return inputs, err
}

// measureAll goes on after a file that cannot be read. If the user named that
// file, it fails in the end.
func (b *bench) measureAll(ctx context.Context, inputs []find.File) error {
	unread := 0
	for i, in := range inputs {
		fmt.Fprintf(b.stderr, "[%d/%d] %s\n", i+1, len(inputs), in.Path)
		formula, err := dimacs.ReadFile(in.Path, dimacs.Options{
			Interrupt: ctx.Err, MaxMemory: b.memory,
			Warn: func(p *dimacs.Problem) { fmt.Fprintf(b.stderr, "trigsat: %v\n", p) },
		})
		if err != nil && ctx.Err() == nil {
			if b.note("%v (left out)", err); in.Named {
				unread++
			}
			continue
		}
		if err == nil {
			err = b.measure(ctx, in.Path, formula)
		}
		if err != nil {
			b.notes = append(b.notes, fmt.Sprintf("Stopped at file %d of %d; the figures are from those before it.", i+1, len(inputs)))
			return cmp.Or(ctx.Err(), err)
		}
	}
	switch {
	case len(b.samples) == 0:
		return errors.New("no formula could be read")
	case unread > 0:
		return fmt.Errorf("%d of the named files could not be read", unread)
	}
	return nil
}

// measure makes a formula's four runs.
func (b *bench) measure(ctx context.Context, path string, formula *dimacs.Formula) (err error) {
	s, ear := &sample{path: path}, new(listener)
	trigger := b.options(core.ShareTrigger)
	if trigger.Backend, err = b.openDevice(); err != nil {
		return err
	}
	reference := b.options(core.ShareTrigger)
	reference.Backend = new(backend.Reference)
	answer := core.Unknown
	for _, r := range []struct {
		name string
		end  *run
		opts core.Options
	}{
		{"trigger", &s.trigger, trigger}, {"reference", &s.reference, reference},
		{"glue", &s.glue, b.options(core.ShareGlue)}, {"probed", &s.probe, b.probeOptions(ear)},
	} {
		warn := func(err error) { b.note("%s, %s run: %v", path, r.name, err) }
		r.opts.Warn = warn
		if *r.end, err = rounds.Solve(ctx, formula, r.opts, b.limit); errors.Is(err, core.ErrMemory) {
			warn(err)
		} else if err != nil {
			return fmt.Errorf("%s, %s run: %w", path, r.name, err)
		}
		if answer = cmp.Or(answer, r.end.Answer); r.end.Answer != core.Unknown && r.end.Answer != answer {
			return fmt.Errorf("%s: the %s run answers %v and an earlier one %v; this is a bug in trigsat", path, r.name, r.end.Answer, answer)
		}
	}
	if n := s.probe.SnapshotsDropped; n > 0 {
		b.note("%s, probed run: %d of %d snapshots were dropped, so some groups span more than 32 conflicts", path, n, s.probe.Snapshots)
	}
	s.subsets = ear.counted()
	b.samples = append(b.samples, s)
	return nil
}

// openDevice returns nil for the CPU backend. Unlike in a normal run, a device
// opens before the search, so that all rounds of the trigger run are its own.
func (b *bench) openDevice() (backend.TriggerBackend, error) {
	if b.backend == "cpu" {
		return nil, nil
	}
	opened, err := device.OpenSelection(b.backend, b.device)
	if b.backend == "auto" && opened == nil {
		if err != nil {
			b.note("going on with the CPU backend: %v", err)
		}
		b.backend = "cpu"
		return nil, nil
	}
	return opened, err
}

// probeOptions gives a search like the paper's single-threaded one: one worker
// that imports nothing. The listener hears of every conflict, 32 to a group.
func (s *settings) probeOptions(ear *listener) core.Options {
	opts := s.options(core.ShareTrigger)
	opts.Workers, opts.Backend = 1, ear
	maps.Copy(opts.Knobs, map[string]float64{
		"count-uses": 1, "scan-groups": 1, "group-size": backend.GroupSize,
		"snapshot-all": 1,                                     // the figures are of all variables
		"scan-share":   1000, "round-depth": backend.MaxDepth, // no snapshot finds its slots full
		"pool-size": 1, // no work for a pool that nothing tests
	})
	return opts
}
