package usage

import (
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

func TestGapsAreCountedForEachClauseAndKind(t *testing.T) {
	p := NewTracker()
	p.Analyzed([]cnf.Lit{2, 4, 6}, 100)
	p.Analyzed([]cnf.Lit{2, 4, 7}, 101)
	p.Propagated([]cnf.Lit{2, 4, 6}, 101)
	p.Analyzed([]cnf.Lit{6, 2, 4}, 100+10)
	p.Analyzed([]cnf.Lit{2, 4, 7}, 101+11)
	p.Analyzed([]cnf.Lit{2, 4, 7}, 101+11)
	p.Analyzed([]cnf.Lit{4, 6, 2}, 1_000_000)
	p.Forget()
	p.Analyzed([]cnf.Lit{2, 4, 6}, 1_000_001)
	p.Propagated([]cnf.Lit{2, 4, 6}, 1_000_001)

	var twice Gaps
	twice.Add(&p.Gaps)
	twice.Add(&p.Gaps)
	for factor, gaps := range map[uint64]*Gaps{1: &p.Gaps, 2: &twice} {
		counters := map[string]uint64{}
		gaps.List(counters)
		for name, want := range map[string]uint64{
			"gaps_analysis_within_0": 1, "gaps_analysis_within_5": 1, "gaps_analysis_within_10": 2,
			"gaps_analysis_within_20": 3, "gaps_analysis_within_100000": 3, "gaps_analysis": 7,
			"gaps_propagation_within_100000": 0, "gaps_propagation": 2,
		} {
			if counters[name] != factor*want {
				t.Errorf("%s = %d, want %d", name, counters[name], factor*want)
			}
		}
	}
}
