package scan

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/machine"
)

const (
	// recordedWorkers is the least. There are more if --workers asks for them, and each has a core.
	recordedWorkers = 2
	// maxChanges ends a recording before it takes about a gigabyte.
	maxChanges = 80 << 20
)

// recording is what a backend was given between two resets.
type recording struct {
	shape  backend.Shape
	rounds []backend.Round
	// pool has every clause that entered the pool, as learned. Round i was
	// the first to test those from entered[i-1] to entered[i].
	pool    backend.Store
	entered []int
	changes int
}

// recorder is a backend that notes what it passes on to another.
type recorder struct {
	backend.TriggerBackend
	span time.Duration
	stop func() // ends the run

	mu            sync.Mutex // a solver that gives its backend up may leave a call running
	timer         *time.Timer
	current, best *recording
	generation    uint64
	seen          int // clauses of that generation
	lits          []backend.Lit
}

func (r *recorder) Reset(shape backend.Shape) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current, r.generation = &recording{shape: shape}, 0
	return r.TriggerBackend.Reset(shape)
}

func (r *recorder) Upload(store *backend.Store) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.TriggerBackend.Upload(store); err != nil {
		return err
	}
	if store.Generation() != r.generation {
		r.generation, r.seen = store.Generation(), 0
		if r.current.pool.Len() > 0 {
			r.seen = store.Len() // what a reduction keeps has been noted
		}
	}
	for ; r.seen < store.Len(); r.seen++ {
		r.lits = store.AppendClause(r.lits[:0], backend.ClauseID(r.seen))
		r.current.pool.Add(r.lits)
	}
	return nil
}

func (r *recorder) Launch(round *backend.Round) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.TriggerBackend.Launch(round); err != nil {
		return err
	}
	if r.timer == nil { // the time counts from the first round, after simplification
		r.timer = time.AfterFunc(r.span, r.stop)
	}
	c, groups := r.current, slices.Clone(round.Groups)
	for i := range groups {
		groups[i].Changes = slices.Clone(groups[i].Changes)
		c.changes += len(groups[i].Changes)
	}
	c.rounds, c.entered = append(c.rounds, backend.Round{Groups: groups}), append(c.entered, c.pool.Len())
	if r.best == nil || len(c.rounds) > len(r.best.rounds) {
		r.best = c
	}
	if c.changes > maxChanges {
		r.stop()
	}
	return nil
}

// finish returns the longest recording, or nil.
func (r *recorder) finish() *recording {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer != nil {
		r.timer.Stop()
	}
	return r.best
}

// checkInput finds a wrong name before the other inputs are measured.
func checkInput(path string) error {
	if path == "-" {
		return nil
	}
	info, err := os.Stat(path)
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		return fmt.Errorf("%s: %w", path, cause.Err)
	}
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder; name the formulas in it", path)
	}
	return err
}

// record runs the solver on a formula for a short time.
func (b *bench) record(ctx context.Context, path string) (*recording, error) {
	opts := dimacs.Options{Interrupt: ctx.Err, Warn: func(p *dimacs.Problem) { b.warn(p) }}
	read := dimacs.ReadFile
	if path == "-" {
		read = func(string, dimacs.Options) (*dimacs.Formula, error) { return dimacs.Read(os.Stdin, "<stdin>", opts) }
	}
	formula, err := read(path, opts)
	if err != nil {
		return nil, err
	}
	inner, err := cpu.New(cpu.Options{})
	if err != nil {
		return nil, err
	}
	run, stop := context.WithCancel(ctx)
	defer stop()
	r := &recorder{TriggerBackend: inner, span: b.settings.record, stop: stop}
	solver, err := core.New(core.Options{
		Workers: max(recordedWorkers, min(b.workers, machine.CPUs())), Share: core.ShareTrigger, Seed: b.seed, OneShot: true, Backend: r, Warn: b.warn,
		// One numbering, and a pool that keeps all clauses as they were learned.
		Knobs: map[string]float64{
			"order-from": 1e9, "simplify-repeat": 0, "pool-min": 1e7, "round-depth": backend.MaxDepth,
		},
	})
	if err != nil {
		return nil, err
	}
	err = rounds.Solve(run, solver, formula)
	if errors.Is(err, context.Canceled) {
		err = ctx.Err()
	}
	if err := errors.Join(err, solver.Close()); err != nil {
		return nil, err
	}
	return r.finish(), nil
}
