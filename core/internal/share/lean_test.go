package share

import (
	"math"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestIntakeAdmitsItsShareOfTheLowestGlues(t *testing.T) {
	const warmUp, draws, span = 20000, 20000, 40
	for _, share := range []float64{0.1, 0.3, 0.75, 1} {
		for _, least := range []int{1, 30} {
			in, rng, admitted, highest := newIntake(), gen.Rand(1), 0, 0
			for i := range warmUp + draws {
				if glue := least + rng.IntN(span); in.admits(glue, share) && i >= warmUp {
					admitted, highest = admitted+1, max(highest, glue)
				}
			}
			if got := float64(admitted) / draws; math.Abs(got-share) > 0.01 || float64(highest) > float64(least)+share*span+2 {
				t.Errorf("share %v of glues from %d: admitted %v, up to glue %d", share, least, got, highest)
			}
		}
	}
}

func TestOnlyAHybridPoolIsLean(t *testing.T) {
	const offers = 12
	for direct, want := range map[bool]struct{ clauses, snapshots uint64 }{false: {2 * offers, offers}, true: {offers, offers / 4}} {
		s := newStage(t, direct, func(o *Options) { o.LeanIntake, o.LeanStride, o.RoundDepth = 0.3, 4, offers })
		for v := range dimacs.Lit(offers) {
			s.ports[0].Export(litsOf(v+1, 100, 101), s.opts.DirectGlue+1)
			s.learn(0, v+1, 102, 103)
			s.snapshot(1, v+1)
		}
		s.round()
		if got := s.figures(); got.PoolAdded != want.clauses || got.Snapshots != want.snapshots {
			t.Errorf("direct %v: %d clauses and %d snapshots, want %+v", direct, got.PoolAdded, got.Snapshots, want)
		}
	}
}
