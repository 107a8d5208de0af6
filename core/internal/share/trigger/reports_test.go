package trigger

import (
	"math"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

func TestReportReachesTheWorkerConcerned(t *testing.T) {
	for name, c := range map[string]struct {
		trail    lits
		triggers bool
	}{
		"unit":      {lits{-1, 2, 9}, true},
		"conflict":  {lits{-3, -1, 2}, true},
		"two unset": {lits{-1, 9}, false},
		"satisfied": {lits{-1, 2, 3}, false},
		"empty":     {nil, false},
	} {
		t.Run(name, func(t *testing.T) {
			onBothRoutes(t, false, nil, func(r *rig) {
				r.learn(0, 1, -2, 3)
				r.snapshot(1, c.trail...)
				r.snapshot(2, 1)
				if r.round(); c.triggers {
					r.WantImports(1, lits{1, -2, 3})
				}
				for worker := range rigWorkers {
					r.WantImports(worker)
				}
			})
		})
	}
}

func TestAuthorGetsItsClauseOnlyAfterDeletingIt(t *testing.T) {
	// The snapshots' numbers are at their start, or about to wrap.
	for _, first := range []exchange.Serial{0, math.MaxInt32 - 1, math.MaxUint32 - 1} {
		onBothRoutes(t, false, nil, func(r *rig) {
			r.workers[0].serial = first
			r.snapshot(0, -1, -2)
			r.snapshot(0, -1, -2, 4)
			r.learn(0, 1, 2, 3)
			r.round()
			r.WantImports(0)
			// A worker that held the clause would have propagated it.
			r.snapshot(0, -1, -2)
			r.round()
			r.WantImports(0, lits{1, 2, 3})
		})
	}
}

func TestClauseComesOnceForManySnapshots(t *testing.T) {
	r := newRig(t, false, nil, nil)
	r.learn(0, 1, 2, 3)
	r.snapshot(1, -1, -2)
	r.snapshot(1, -1, -3)
	r.round()
	r.WantImports(1, lits{1, 2, 3})
}

func TestBestReportsComeFirstWithinTheBudget(t *testing.T) {
	onBothRoutes(t, false, func(o *Config) { o.ReportBudget = 7 }, func(r *rig) {
		r.Learn(0, 9, 1, 2, 3, 4, 5, 6)
		r.Learn(0, 4, 1, 2, 3, 7)
		r.Learn(2, 3, 1, 2, 8)
		r.snapshot(1, -1, -2, -3, -4, -5)
		r.round()
		r.WantImports(1, lits{1, 2, 8}, lits{1, 2, 3, 7})
		if dropped := r.workers[1].stats.DroppedOverBudget; dropped != 1 {
			t.Errorf("%d clauses count as dropped", dropped)
		}
	})
}

func TestOverlongClauseStaysOutOfThePool(t *testing.T) {
	r := newRig(t, false, nil, nil)
	var clause, trail lits
	for v := range dimacs.Lit(r.MaxPoolClause + 1) {
		clause, trail = append(clause, v+1), append(trail, -v-1)
	}
	r.learn(0, clause...)
	r.learn(0, clause[1:]...)
	r.snapshot(1, trail...)
	r.round()
	r.WantImports(1, clause[1:])
}

func TestDroppedSnapshotsAreCountedAndLeaveNoTrace(t *testing.T) {
	const offered = 100
	onBothRoutes(t, false, nil, func(r *rig) {
		for range offered - 1 {
			r.snapshot(1, -1, -2)
		}
		r.snapshot(1, -4, -5)
		r.round()
		stats := r.figures()
		if stats.Snapshots != offered || stats.SnapshotsDropped == 0 || stats.Groups+stats.SnapshotsDropped != offered {
			t.Fatalf("of %d snapshots, %d were dropped and %d tested", stats.Snapshots, stats.SnapshotsDropped, stats.Groups)
		}
		r.learn(0, 1, 2, 3)
		r.learn(0, 4, 5, 6)
		r.workers[1].Snapshot(sharetest.Lits(-4, -5), 2) // unchanged since one that was dropped
		r.round()
		r.WantImports(1, lits{4, 5, 6})
	})
}

func TestOnlyWorkersThatShareDirectlySkipConflicts(t *testing.T) {
	const conflicts, stride = 12, 4
	for _, c := range []struct {
		direct, gpu bool
		want        uint64
	}{{true, false, conflicts / stride}, {false, false, conflicts}, {true, true, conflicts / 2}, {false, true, conflicts}} {
		r := newRig(t, c.direct, nil, func(o *Config) { o.ScanStride, o.RoundStride, o.GroupSize = stride, 2, 32 })
		p := r.workers[0]
		p.Earn(1e6)
		p.gpuPolicy = c.gpu
		for range conflicts {
			r.snapshot(0, 1, 2)
		}
		if p.stats.Snapshots != c.want {
			t.Errorf("%+v: %d snapshots", c, p.stats.Snapshots)
		}
	}
}

func TestClauseIsInTheProofWhileAWorkerMayReadIt(t *testing.T) {
	r := newRig(t, false, nil, poolOf(4))
	r.learn(0, 1, 2, 3)
	r.settle()
	// Worker 1 has seen this view, and then falls behind while the clause is deleted.
	late, old := r.workers[1], r.tester.View()
	for v := dimacs.Lit(10); v < 10+2*logsPackets; v++ {
		r.learn(0, v, 190, 191)
		exchangeOf(r.workers[0], r.workers[2])
		r.tester.Update(nil)
	}
	r.snapshot(1, -1, -2)
	late.retire(len(late.send(nil)), old)
	r.settle()
	pooled := int(r.figures().PoolClauses)
	if r.InProof() != pooled+1 {
		t.Errorf("with %d clauses in the pool and one in an inbox, the proof has %d", pooled, r.InProof())
	}
	r.WantImports(1, lits{1, 2, 3})
	if r.round(); r.InProof() != pooled {
		t.Errorf("with %d clauses in the pool, the proof has %d", pooled, r.InProof())
	}
}

func TestRenumberRewritesThePoolAndTheInboxes(t *testing.T) {
	onBothRoutes(t, false, nil, func(r *rig) {
		for _, clause := range []lits{{1, 5, 6}, {2, 5, 6}, {3, 5, 6}, {4, 6, 7}, {4, 5, 7}, {-4, 5, 7}} {
			r.learn(0, clause...)
		}
		r.snapshot(1, -5, -6)
		r.round()
		r.learn(0, 2, 6, -7) // not yet in the pool
		equivalence := proof.Prover{Log: r.Proof.NewLog(), Names: r.Names}
		equivalence.Add(sharetest.Lits(4, 5))
		r.Proof.Submit(equivalence.Log)
		equivalence.Delete(sharetest.Lits(4, 5))

		// 1 is true, 2 is false, 3 is gone and 4 equals -5. The rest move down.
		images := make(cnf.Renumbering, sharetest.Vars+1)
		copy(images[1:], append([]cnf.Lit{cnf.True, cnf.False, cnf.Gone}, sharetest.Lits(-1, 1, 2, 3)...))
		r.renumber(images, proof.Names{0, 5, 6, 7}, equivalence.Log)
		r.WantImports(1, lits{5, 6})
		r.snapshot(2, 1, -2)
		r.snapshot(0, -1)
		r.round()
		r.WantImports(2, lits{6, -7}, lits{-5, 6, 7})
		r.WantImports(0, lits{5, 7}, lits{5, 6})
		if r.settle(); r.figures().PoolClauses != 4 || r.InProof() != 4 {
			t.Errorf("the pool has %d clauses and the proof %d, want 4", r.figures().PoolClauses, r.InProof())
		}
		if _, after, _ := strings.Cut(r.Text.String(), "d 4 5 0\n"); strings.Count(after, "\n") != strings.Count(after, "d") {
			t.Errorf("clauses are rewritten after the equivalence has gone: %q", after)
		}
	})
}

func TestClauseThatKeepsTriggeringOutlivesReductions(t *testing.T) {
	const limit = 20
	onBothRoutes(t, false, poolOf(limit), func(r *rig) {
		r.learn(0, 1, 2, 3)
		for v := dimacs.Lit(10); v < 10+3*limit; v++ {
			r.learn(0, v, 150, 151)
			r.snapshot(1, -1, -2)
			r.round()
			r.WantImports(1, lits{1, 2, 3})
		}
		if f := r.figures(); f.PoolReductions < 3 {
			t.Errorf("the pool was reduced %d times", f.PoolReductions)
		}
	})
}

func TestPoolAlsoHasTheClausesThatWentStraightToTheWorkers(t *testing.T) {
	r := newRig(t, true, nil, nil)
	r.Learn(0, 2, 1, 2, 3)
	r.round()
	r.WantImports(1, lits{1, 2, 3})
	r.snapshot(1, -1, -2) // as if the worker had deleted the clause
	r.round()
	r.WantImports(1, lits{1, 2, 3})
}

func TestOnlyTheCPUsPolicyRationsTheIntake(t *testing.T) {
	for _, gpu := range []bool{false, true} {
		w := newRig(t, true, nil, func(c *Config) { c.ScanIntake = 0.4 }).workers[0]
		w.gpuPolicy = gpu
		if _, offered := w.Offer(50, sharetest.HighGlue); offered != gpu {
			t.Errorf("a high glue is offered: %v, under a GPU's policy: %v", offered, gpu)
		}
	}
}
