package scan

// This file records the rounds of a short search on an input.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/find"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/machine"
)

const (
	// recordedWorkers is the least. There are more if --workers asks for them, and each has a core.
	recordedWorkers = 2
	// maxChanges ends a recording before it takes about a gigabyte.
	maxChanges = 80 << 20
)

// recording is the rounds between two resets of a backend.
type recording []rounds.Launched

// checkInput finds a wrong name before the other inputs are measured.
func checkInput(path string) error {
	if path == "-" {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return find.CannotOpen(path, err)
	}
	if info.IsDir() {
		return fmt.Errorf("%s is a folder; name the formulas in it", path)
	}
	return nil
}

// record runs the solver on a formula for a short time, and returns the longest recording.
func (b *bench) record(ctx context.Context, path string) (longest recording, err error) {
	opts := dimacs.Options{Interrupt: ctx.Err, Warn: func(p *dimacs.Problem) { b.warn(p) }}
	read := dimacs.ReadFile
	if path == "-" {
		read = func(string, dimacs.Options) (*dimacs.Formula, error) { return dimacs.Read(os.Stdin, "<stdin>", opts) }
	}
	formula, err := read(path, opts)
	if err != nil {
		return nil, err
	}
	search := core.Options{
		Workers: max(recordedWorkers, min(b.workers, machine.CPUs())), Seed: b.seed, Warn: b.warn,
		// One numbering, a pool that keeps all clauses as they were learned, and snapshots that suit later clauses too.
		Knobs: map[string]float64{
			"order-from": 1e9, "simplify-repeat": 0, "pool-min": 1e7, "round-depth": backend.MaxDepth, "snapshot-all": 1,
		},
	}
	run, stop := context.WithCancel(ctx)
	defer stop()
	var current recording
	changes := 0
	err = rounds.Watch(run, formula, search, rounds.NoLimit, false, func(round rounds.Launched) {
		if longest == nil { // the time counts from the first round, after simplification
			time.AfterFunc(b.settings.record, stop)
		}
		if round.Reset {
			current, changes = nil, 0
		}
		if current = append(current, round); len(current) > len(longest) {
			longest = current
		}
		for _, g := range round.Groups {
			changes += len(g.Changes)
		}
		if changes > maxChanges {
			stop()
		}
	})
	if errors.Is(err, context.Canceled) {
		err = ctx.Err()
	}
	return longest, err
}
