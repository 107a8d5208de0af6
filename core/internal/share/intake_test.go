package share

import (
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

func TestWorkersOfferASmallPoolOnlyTheirLowestGlues(t *testing.T) {
	const clauses, glues = 20_000, 40
	for _, c := range []struct {
		workers, share int // in percent
		eager          bool
	}{{3, 40, false}, {80, 25, false}, {80, 100, true}} {
		s, rng := newStage(t, true, nil, poolOf(40_000)), gen.Rand(1)
		s.end()
		s.opts.ScanIntake = 0.4
		for len(s.ports) < c.workers {
			s.AddPort()
		}
		s.begin(0)
		p, offered, highest := s.ports[0], 0, 0
		p.scans.eager = c.eager
		for i := range 2 * clauses {
			if glue := 1 + rng.IntN(glues); p.offers(50, glue) && i >= clauses {
				offered, highest = offered+1, max(highest, glue)
			}
		}
		if share := 100 * offered / clauses; share < c.share-2 || share > c.share+2 || highest > glues*c.share/100+2 {
			t.Errorf("%+v: %d%% are offered, up to glue %d", c, share, highest)
		}
	}
}
