// Package usage measures how many conflicts pass between two uses of a learned
// clause, which is the paper's reason for the trigger test.
package usage

import (
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// bounds are the longest gaps of a histogram's buckets but the last.
var bounds = [...]uint64{0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000, 100000}

// Histogram counts gaps.
type Histogram [len(bounds) + 1]uint64

// Gaps has a histogram for each kind of use.
type Gaps struct{ Propagation, Analysis Histogram }

// Add adds another worker's gaps.
func (g *Gaps) Add(other *Gaps) {
	for i := range g.Analysis {
		g.Propagation[i] += other.Propagation[i]
		g.Analysis[i] += other.Analysis[i]
	}
}

// List enters, for each kind that has gaps, counters such as
// gaps_analysis_within_10 and their total, gaps_analysis.
func (g *Gaps) List(counters map[string]uint64) {
	for name, h := range map[string]*Histogram{"gaps_propagation": &g.Propagation, "gaps_analysis": &g.Analysis} {
		if *h == (Histogram{}) {
			continue
		}
		sum := uint64(0)
		for i, bound := range bounds {
			sum += h[i]
			counters[fmt.Sprintf("%s_within_%d", name, bound)] = sum
		}
		counters[name] = sum + h[len(bounds)]
	}
}

// Tracker is one worker's cdcl.UseObserver. It knows a clause by its literals.
type Tracker struct {
	Gaps
	propagated, analyzed map[uint64]uint64 // the conflict of each clause's last use
}

// NewTracker returns a tracker that has seen no use.
func NewTracker() *Tracker {
	return &Tracker{propagated: map[uint64]uint64{}, analyzed: map[uint64]uint64{}}
}

// Forget drops the last uses, when the variables are renumbered.
func (t *Tracker) Forget() {
	clear(t.propagated)
	clear(t.analyzed)
}

// Propagated implements cdcl.UseObserver.
func (t *Tracker) Propagated(lits []cnf.Lit, conflicts uint64) {
	t.Propagation.use(t.propagated, lits, conflicts)
}

// Analyzed implements cdcl.UseObserver.
func (t *Tracker) Analyzed(lits []cnf.Lit, conflicts uint64) {
	t.Analysis.use(t.analyzed, lits, conflicts)
}

func (h *Histogram) use(last map[uint64]uint64, lits []cnf.Lit, conflicts uint64) {
	key := cnf.Hash(lits)
	bucket := len(bounds) // As in the paper, a first use has an infinite gap.
	if before, used := last[key]; used {
		bucket, _ = slices.BinarySearch(bounds[:], conflicts-before)
	}
	h[bucket]++
	last[key] = conflicts
}
