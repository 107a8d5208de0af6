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
// and leaves the engine waiting for a reset. The rounds that follow use its buffers.
func (e *engine) selfTest() error {
	// The first shape has several groups in a lane, the second two words of lanes.
	for _, shape := range []backend.Shape{{Vars: 24, Workers: 3, Depth: 12}, {Vars: 24, Workers: 34, Depth: 1}} {
		if err := e.testShape(shape); err != nil {
			return err
		}
	}
	e.forget()
	return e.q.err
}

// testShape has two rounds in flight. The second brings new clauses, and the
// first overflows its output.
func (e *engine) testShape(shape backend.Shape) error {
	var (
		rng       = rand.New(rand.NewPCG(1, 2))
		reference backend.Reference
		store     backend.Store
	)
	if err := cmp.Or(e.reset(shape), reference.Reset(shape)); err != nil {
		return err
	}
	e.reports, e.expected = 16, 4
	for range backend.MaxInFlight {
		for range 40 {
			store.Add(RandomClause(rng, shape.Vars))
		}
		round := RandomRound(rng, shape)
		if err := cmp.Or(e.upload(&store), reference.Upload(&store), e.launch(round), reference.Launch(round)); err != nil {
			return err
		}
	}
	for range backend.MaxInFlight {
		got, err := e.collect(nil)
		want, referenceErr := reference.Collect(nil)
		if err := cmp.Or(err, referenceErr); err != nil {
			return err
		}
		if err := Compare(got, want); err != nil {
			return err
		}
	}
	return nil
}

// RandomClause draws on at least 10 variables. Its literals are mostly positive,
// which RandomRound makes mostly false, so that long clauses trigger too.
func RandomClause(rng *rand.Rand, vars int) []backend.Lit {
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

// RandomRound returns a round with all the groups that the shape allows.
func RandomRound(rng *rand.Rand, shape backend.Shape) *backend.Round {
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

// Compare sorts both outcomes' reports and requires them to be the same.
func Compare(got, want backend.Outcome) error {
	if got.Epoch != want.Epoch {
		return fmt.Errorf("%w: they are of epoch %d, and not %d", ErrWrong, got.Epoch, want.Epoch)
	}
	if err := reports.Compare(got.Reports, want.Reports); err != nil {
		return fmt.Errorf("%w: %w", ErrWrong, err)
	}
	return nil
}
