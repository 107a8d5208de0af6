package rounds

// This file runs a search in this process, and shows a benchmark the rounds that the search launches.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

// NoLimit is a time limit that no search reaches.
const NoLimit time.Duration = math.MaxInt64

// Run is the end of one Solve call.
type Run struct {
	core.Stats
	Answer core.Status
	Took   float64 // seconds
}

// Solve makes one call on a new solver, and closes the options' backend. The time limit
// counts from when the formula is loaded. Neither that nor the conflict limit is an error.
// With core.ErrMemory the figures are still good.
func Solve(ctx context.Context, formula *dimacs.Formula, opts core.Options, limit time.Duration) (r Run, err error) {
	solver, err := core.New(opts)
	if err != nil {
		if opts.Backend != nil {
			err = errors.Join(err, opts.Backend.Close())
		}
		return r, err
	}
	defer func() {
		r.Stats = solver.Stats()
		err = cmp.Or(ctx.Err(), solver.Close(), err)
	}()
	for clause := range formula.All() {
		if err := cmp.Or(ctx.Err(), solver.AddClause(clause...)); err != nil {
			return r, err
		}
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	start := time.Now()
	r.Answer, err = solver.Solve(limited)
	r.Took = time.Since(start).Seconds()
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, core.ErrConflicts) {
		err = nil
	}
	return r, err
}

// Launched is a copy of a round, with what the backend held when the round was launched.
type Launched struct {
	backend.Round
	Shape backend.Shape
	Pool  [][]backend.Lit
	// Reset is set if the backend has been reset since the round before.
	Reset bool
	// Refilled is set if Pool is not that round's with clauses added, as after a reduction.
	Refilled bool
}

// Watch searches on the CPU backend, and calls note with each round, one call at a time. With
// asDevice the solver takes that backend for a device, and shapes its rounds for one.
func Watch(ctx context.Context, formula *dimacs.Formula, opts core.Options, limit time.Duration, asDevice bool, note func(Launched)) error {
	scan, err := cpu.New(cpu.Options{})
	if err != nil {
		return err
	}
	w := &watcher{TriggerBackend: scan, asDevice: asDevice, note: note}
	opts.Share, opts.OneShot, opts.Backend = core.ShareTrigger, true, w
	_, err = Solve(ctx, formula, opts, limit)
	w.mu.Lock() // a solver that gives its backend up may leave a call running
	defer w.mu.Unlock()
	w.note = func(Launched) {}
	return err
}

// watcher is a backend that copies what it passes on to another.
type watcher struct {
	backend.TriggerBackend
	asDevice   bool
	next       Launched // but for its round
	generation uint64   // of the store that next.Pool copies

	mu   sync.Mutex
	note func(Launched)
}

func (w *watcher) Info() backend.Info {
	if w.asDevice {
		return backend.Info{Backend: "cpu", Device: "recorder"}
	}
	return w.TriggerBackend.Info()
}

func (w *watcher) Reset(shape backend.Shape) error {
	w.next, w.generation = Launched{Shape: shape, Reset: true}, 0
	return w.TriggerBackend.Reset(shape)
}

func (w *watcher) Upload(store *backend.Store) error {
	if store.Generation() != w.generation {
		w.generation, w.next.Pool, w.next.Refilled = store.Generation(), nil, true
	}
	for id := len(w.next.Pool); id < store.Len(); id++ {
		w.next.Pool = append(w.next.Pool, store.AppendClause(nil, backend.ClauseID(id)))
	}
	return w.TriggerBackend.Upload(store)
}

func (w *watcher) Launch(round *backend.Round) error {
	if err := w.TriggerBackend.Launch(round); err != nil {
		return err
	}
	w.next.Groups = slices.Clone(round.Groups)
	for i, g := range round.Groups {
		w.next.Groups[i].Changes = slices.Clone(g.Changes)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.note(w.next)
	w.next.Reset, w.next.Refilled = false, false
	return nil
}
