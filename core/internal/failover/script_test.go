package failover

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
)

var errBroken = errors.New("broken on purpose")

// fake is a device that is right until its nth call, which goes to misbehave.
type fake struct {
	backend.Reference
	calls, at int
	misbehave func() error
	collected int
	closes    int
}

func (f *fake) next() error {
	if f.calls++; f.calls == f.at {
		return f.misbehave()
	}
	return nil
}

func (f *fake) Info() backend.Info {
	return backend.Info{Backend: "fake", Device: "Fake 1", PoolBytes: 1 << 20}
}

func (f *fake) Reset(s backend.Shape) error   { return cmp.Or(f.next(), f.Reference.Reset(s)) }
func (f *fake) Launch(r *backend.Round) error { return cmp.Or(f.next(), f.Reference.Launch(r)) }

func (f *fake) Upload(s *backend.Store) error {
	if err := f.next(); err != nil {
		return err
	}
	return f.Reference.Upload(s)
}

func (f *fake) Collect(buf []backend.Report) (backend.Outcome, error) {
	f.collected++
	err := f.next()
	out, referenceErr := f.Reference.Collect(buf)
	return out, cmp.Or(err, referenceErr)
}

func (f *fake) Close() error {
	f.closes++
	return cmp.Or(f.next(), f.Reference.Close())
}

// watched is a Backend with its warnings.
type watched struct {
	*Backend
	warnings []error
}

func watch(cfg Config) *watched {
	w := new(watched)
	if cfg.Host == nil {
		cfg.Host = func() (backend.TriggerBackend, error) { return new(backend.Reference), nil }
	}
	cfg.Warn = func(err error) { w.warnings = append(w.warnings, err) }
	w.Backend = New(cfg)
	return w
}

// script is a run with all that a switch could get wrong: values carried over
// many rounds, two rounds in flight, clauses added but not uploaded, a
// reduction and a reset. Its letters are Reset, Add, Upload, Launch, Collect
// and Empty the store.
const script = "RLCAULALCAULAUCCEAULCLALCCEULCRAULLCRULC"

// play compares a backend with the reference scan. It calls before, if not
// nil, ahead of each step. Each Add adds so many clauses.
func play(t *testing.T, b backend.TriggerBackend, clauses int, before func(step int)) {
	t.Helper()
	var (
		rng       = rand.New(rand.NewPCG(7, 8))
		shape     = backend.Shape{Vars: 12, Workers: 3, Depth: 2}
		reference backend.Reference
		store     backend.Store
		reports   int
	)
	for step, letter := range script {
		if before != nil {
			before(step)
		}
		var err error
		switch letter {
		case 'R':
			err = cmp.Or(b.Reset(shape), reference.Reset(shape))
		case 'A':
			for range clauses {
				store.Add(randomClause(rng, shape))
			}
		case 'E':
			store.Clear()
		case 'U':
			err = cmp.Or(b.Upload(&store), reference.Upload(&store))
		case 'L':
			round := randomRound(rng, shape)
			err = cmp.Or(b.Launch(round), reference.Launch(round))
		case 'C':
			got, gotErr := b.Collect(nil)
			want, wantErr := reference.Collect(nil)
			if err = cmp.Or(gotErr, wantErr); err == nil && (got.Epoch != want.Epoch || !slices.Equal(sorted(got), sorted(want))) {
				err = errors.New("the outcome differs from the reference scan's")
			}
			reports += len(want.Reports)
		}
		if err != nil {
			t.Fatalf("step %d (%c): %v", step, letter, err)
		}
	}
	if reports < clauses {
		t.Fatalf("only %d reports were compared", reports)
	}
}

func randomClause(rng *rand.Rand, shape backend.Shape) (lits []backend.Lit) {
	for _, v := range rng.Perm(shape.Vars)[:1+rng.IntN(5)] {
		lits = append(lits, backend.Var(v+1).Pos()^backend.Lit(rng.IntN(2)))
	}
	return lits
}

func randomRound(rng *rand.Rand, shape backend.Shape) *backend.Round {
	round := &backend.Round{Epoch: rng.Uint32()}
	for worker := range shape.Workers {
		for range rng.IntN(shape.Depth + 1) {
			g := backend.Group{Worker: worker, Snapshots: backend.GroupSize}
			for _, v := range rng.Perm(shape.Vars)[:4] {
				set := rng.Uint32() | rng.Uint32()
				g.Changes = append(g.Changes, backend.Change{Var: backend.Var(v + 1), Set: set, True: set & rng.Uint32()})
			}
			round.Groups = append(round.Groups, g)
		}
	}
	return round
}

func sorted(out backend.Outcome) []backend.Report {
	slices.SortFunc(out.Reports, func(a, b backend.Report) int {
		return cmp.Or(cmp.Compare(a.Clause, b.Clause), cmp.Compare(a.Group, b.Group))
	})
	return out.Reports
}
