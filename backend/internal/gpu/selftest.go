package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/reports"
)

// selfTest runs every kernel against the reference scan,
// and leaves the backend waiting for a reset. The rounds that follow use its buffers.
func (b *Backend) selfTest() error {
	// The first shape has several groups in a lane, the second two words of lanes.
	for _, shape := range []backend.Shape{{Vars: 24, Workers: 3, Depth: 12}, {Vars: 24, Workers: 34, Depth: 1}} {
		if err := (Work{shape, []int{40, 40}}).Run(overflowing{b}); err != nil {
			return err
		}
	}
	return b.do(func() error {
		b.engine.forget()
		return b.engine.q.err
	})
}

// overflowing is a Backend whose first round after a reset has more reports than its output holds.
type overflowing struct{ *Backend }

func (b overflowing) Reset(shape backend.Shape) error {
	err := b.Backend.Reset(shape)
	b.engine.reports, b.engine.expected = 16, 4
	return err
}

// Work is a run whose clauses trigger often.
type Work struct {
	Shape   backend.Shape
	Clauses []int // added before each round
}

// Run keeps two rounds in flight, and stops at the first error. A difference
// from the reference scan is ErrWrong.
func (w Work) Run(b backend.TriggerBackend) error {
	var (
		rng       = rand.New(rand.NewPCG(1, 2))
		reference backend.Reference
		store     backend.Store
		compared  int
	)
	collect := func() error {
		got, err := b.Collect(nil)
		want, referenceErr := reference.Collect(nil)
		compared += len(want.Reports)
		return cmp.Or(err, referenceErr, compare(got, want))
	}
	if err := cmp.Or(b.Reset(w.Shape), reference.Reset(w.Shape)); err != nil {
		return err
	}
	for i, n := range w.Clauses {
		for range n {
			store.Add(randomClause(rng, w.Shape.Vars))
		}
		round := randomRound(rng, w.Shape)
		err := cmp.Or(b.Upload(&store), reference.Upload(&store), b.Launch(round), reference.Launch(round))
		if err == nil && i > 0 {
			err = collect()
		}
		if err != nil {
			return err
		}
	}
	if err := collect(); err != nil || compared > 0 {
		return err
	}
	return errors.New("nothing triggered, so nothing was compared")
}

// randomClause draws on at least 10 variables. Its literals are mostly positive,
// which randomRound makes mostly false, so that long clauses trigger too.
func randomClause(rng *rand.Rand, vars int) []backend.Lit {
	var lits []backend.Lit
	for _, v := range rng.Perm(vars)[:1+rng.IntN(10)] {
		l := backend.Var(v + 1).Pos()
		if rng.IntN(5) == 0 {
			l = l.Not()
		}
		lits = append(lits, l)
	}
	return lits
}

// randomRound returns a round with all the groups that the shape allows.
func randomRound(rng *rand.Rand, shape backend.Shape) *backend.Round {
	round := &backend.Round{}
	for i := range shape.Workers * shape.Depth {
		g := backend.Group{Worker: i / shape.Depth, Snapshots: 1 + rng.IntN(backend.GroupSize)}
		// The arithmetic shift repeats the last snapshot.
		repeated := func(bits uint32) uint32 { return uint32(int32(bits) >> (backend.GroupSize - g.Snapshots)) }
		for _, v := range rng.Perm(shape.Vars)[:rng.IntN(shape.Vars)] {
			a, b, c, d := rng.Uint32(), rng.Uint32(), rng.Uint32(), rng.Uint32()
			g.Changes = append(g.Changes, backend.Change{Var: backend.Var(v + 1), Set: repeated(a | b), True: repeated((a | b) & c & d)})
		}
		round.Groups = append(round.Groups, g)
	}
	return round
}

// ErrWrong marks a device's answer that differs from the reference scan's.
var ErrWrong = errors.New("the device's reports are wrong")

// compare sorts both outcomes' reports and requires them to be the same.
func compare(got, want backend.Outcome) error {
	if got.Epoch != want.Epoch {
		return fmt.Errorf("%w: they are of epoch %d, and not %d", ErrWrong, got.Epoch, want.Epoch)
	}
	if err := reports.Compare(got.Reports, want.Reports); err != nil {
		return fmt.Errorf("%w: %w", ErrWrong, err)
	}
	return nil
}
