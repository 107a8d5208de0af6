package rounds

// This file cuts a Recording from the rounds of a search.

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

// Workers is the number of workers in a recording, as in the paper.
const Workers = 31

// kept is the number of groups that a recording should have.
const kept = 8 * Workers

// recorder keeps the latest rounds of a search, and the best recording that it has cut from them.
type recorder struct {
	before     [][]backend.Change // by worker and variable less one: the snapshots before latest
	latest     []Launched
	groups     int        // in latest
	best       *Recording // the one with most groups up to kept, and then most clauses
	bestGroups int
}

func (r *recorder) note(round Launched) {
	if round.Reset || round.Refilled {
		r.cut()
	}
	if round.Reset {
		r.before, r.latest, r.groups = make([][]backend.Change, round.Shape.Workers), nil, 0
		for w := range r.before {
			for v := range backend.Var(round.Shape.Vars) {
				r.before[w] = append(r.before[w], backend.Change{Var: v + 1})
			}
		}
	}
	r.latest, r.groups = append(r.latest, round), r.groups+len(round.Groups)
	for r.groups-len(r.latest[0].Groups) >= kept {
		r.forget()
	}
}

// forget moves the start of the recording past its oldest round.
func (r *recorder) forget() {
	for _, g := range r.latest[0].Groups {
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
	if groups == 0 || len(r.latest[0].Pool) == 0 || cmp.Or(groups-r.bestGroups, len(r.latest[0].Pool)-len(r.best.Clauses)) <= 0 {
		return
	}
	r.best, r.bestGroups = &Recording{Shape: r.latest[0].Shape, Clauses: r.latest[0].Pool, Groups: make([][]backend.Group, len(r.before))}, groups
	for w, values := range r.before {
		r.best.Seek.Groups = append(r.best.Seek.Groups, backend.Group{Worker: w, Snapshots: 1, Changes: slices.Clone(values)})
	}
	for _, round := range r.latest {
		for _, g := range round.Groups {
			r.best.Groups[g.Worker] = append(r.best.Groups[g.Worker], g)
		}
	}
}

// Record searches for so many conflicts, or until the time limit. The search is
// deterministic, so its workers advance together on any number of cores.
func Record(ctx context.Context, formula *dimacs.Formula, conflicts uint64, limit time.Duration, knobs map[string]float64) (*Recording, error) {
	r := &recorder{best: new(Recording)}
	// Sweeping would decide a small circuit before there is anything to record.
	opts := core.Options{Workers: Workers, Deterministic: true, Conflicts: conflicts, Knobs: map[string]float64{"fraig": 0}}
	maps.Copy(opts.Knobs, knobs)
	if err := Watch(ctx, formula, opts, limit, true, r.note); err != nil {
		return nil, err
	}
	if r.cut(); len(r.best.Clauses) == 0 {
		return nil, errors.New("the search ended before there were enough rounds to record")
	}
	return r.best, nil
}
