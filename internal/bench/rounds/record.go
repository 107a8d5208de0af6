package rounds

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

// Workers is the number of workers in a recording, as in the paper.
const Workers = 31

// kept is the number of groups that a recording should have.
const kept = 8 * Workers

// recorder is the CPU backend, which it presents as a device so that the solver
// shapes its rounds for one.
type recorder struct {
	backend.TriggerBackend

	mu         sync.Mutex // a solver that gives its backend up may leave a call running
	shape      backend.Shape
	before     [][]backend.Change // by worker and variable less one: the snapshots before latest
	latest     []launched
	groups     int // in latest
	generation uint64
	clauses    [][]backend.Lit
	best       *Recording // of those that were cut, the one with most groups up to kept, and then most clauses
	bestGroups int
}

type launched struct {
	groups  []backend.Group
	clauses [][]backend.Lit
}

func (r *recorder) Info() backend.Info { return backend.Info{Backend: "cpu", Device: "recorder"} }

func (r *recorder) Reset(shape backend.Shape) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut()
	r.shape, r.generation, r.clauses, r.latest, r.groups = shape, 0, nil, nil, 0
	r.before = make([][]backend.Change, shape.Workers)
	for w := range r.before {
		for v := range backend.Var(shape.Vars) {
			r.before[w] = append(r.before[w], backend.Change{Var: v + 1})
		}
	}
	return r.TriggerBackend.Reset(shape)
}

func (r *recorder) Upload(store *backend.Store) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if store.Generation() != r.generation {
		r.cut()
		r.generation, r.clauses = store.Generation(), nil
	}
	for id := len(r.clauses); id < store.Len(); id++ {
		r.clauses = append(r.clauses, store.AppendClause(nil, backend.ClauseID(id)))
	}
	return r.TriggerBackend.Upload(store)
}

func (r *recorder) Launch(round *backend.Round) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.TriggerBackend.Launch(round); err != nil {
		return err
	}
	groups := slices.Clone(round.Groups)
	for i := range groups {
		groups[i].Changes = slices.Clone(groups[i].Changes)
	}
	r.latest, r.groups = append(r.latest, launched{groups, r.clauses}), r.groups+len(groups)
	for r.groups-len(r.latest[0].groups) >= kept {
		r.forget()
	}
	return nil
}

// forget moves the start of the recording past its oldest round.
func (r *recorder) forget() {
	for _, g := range r.latest[0].groups {
		for _, c := range g.Changes {
			r.before[g.Worker][c.Var-1] = backend.Change{Var: c.Var, Set: -(c.Set >> 31), True: -(c.True >> 31)}
		}
		r.groups--
	}
	r.latest = r.latest[1:]
}

// cut makes a recording of the latest rounds, if that is the best so far.
func (r *recorder) cut() {
	groups := min(r.groups, kept)
	if groups == 0 || len(r.latest[0].clauses) == 0 || cmp.Or(groups-r.bestGroups, len(r.latest[0].clauses)-len(r.best.Clauses)) <= 0 {
		return
	}
	r.best, r.bestGroups = &Recording{Shape: r.shape, Clauses: r.latest[0].clauses, Groups: make([][]backend.Group, r.shape.Workers)}, groups
	for w, values := range r.before {
		r.best.Seek.Groups = append(r.best.Seek.Groups, backend.Group{Worker: w, Snapshots: 1, Changes: slices.Clone(values)})
	}
	for _, round := range r.latest {
		for _, g := range round.groups {
			r.best.Groups[g.Worker] = append(r.best.Groups[g.Worker], g)
		}
	}
}

// Record searches for so many conflicts, or until the context's deadline. The
// search is deterministic, so its workers advance together on any number of cores.
func Record(ctx context.Context, formula *dimacs.Formula, conflicts uint64, knobs map[string]float64) (*Recording, error) {
	scan, err := cpu.New(cpu.Options{})
	if err != nil {
		return nil, err
	}
	r := &recorder{TriggerBackend: scan, best: new(Recording)}
	solver, err := core.New(core.Options{
		Workers: Workers, Share: core.ShareTrigger, Deterministic: true, OneShot: true, Conflicts: conflicts, Backend: r, Knobs: knobs,
	})
	if err != nil {
		return nil, err
	}
	err = Solve(ctx, solver, formula)
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, core.ErrConflicts) {
		err = nil
	}
	if err := errors.Join(err, solver.Close()); err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut()
	if len(r.best.Clauses) == 0 {
		return nil, errors.New("the search ended before there were enough rounds to record")
	}
	return r.best, nil
}

// Solve gives a solver the clauses of a formula, and makes one call.
func Solve(ctx context.Context, solver *core.Solver, formula *dimacs.Formula) error {
	for clause := range formula.All() {
		if err := solver.AddClause(clause...); err != nil {
			return err
		}
	}
	_, err := solver.Solve(ctx)
	return err
}
