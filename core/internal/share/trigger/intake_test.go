package trigger

import (
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

func TestWorkersOfferASmallPoolOnlyTheirLowestGlues(t *testing.T) {
	const clauses, glues = 20_000, 40
	for workers, percent := range map[int]int{3: 40, 80: 25} {
		in, rng, offered, highest := newIntake(), gen.Rand(1), 0, 0
		for i := range 2 * clauses {
			if glue := 1 + rng.IntN(glues); in.admits(glue, 0.4, 40_000, workers) && i >= clauses {
				offered, highest = offered+1, max(highest, glue)
			}
		}
		if share := 100 * offered / clauses; share < percent-2 || share > percent+2 || highest > glues*percent/100+2 {
			t.Errorf("%d workers: %d%% are offered, up to glue %d", workers, share, highest)
		}
	}
}
