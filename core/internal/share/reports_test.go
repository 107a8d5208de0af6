package share

import (
	"math"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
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
			onBothRoutes(t, false, nil, func(s *stage) {
				s.learn(0, 1, -2, 3)
				s.snapshot(1, c.trail...)
				s.snapshot(2, 1)
				if s.round(); c.triggers {
					s.wantImports(1, lits{1, -2, 3})
				}
				for worker := range stageWorkers {
					s.wantImports(worker)
				}
			})
		})
	}
}

func TestAuthorGetsItsClauseOnlyAfterDeletingIt(t *testing.T) {
	// The snapshots' numbers are at their start, or about to wrap.
	for _, first := range []serial{0, math.MaxInt32 - 1, math.MaxUint32 - 1} {
		onBothRoutes(t, false, nil, func(s *stage) {
			s.ports[0].scans.serial = first
			s.snapshot(0, -1, -2)
			s.snapshot(0, -1, -2, 4)
			s.learn(0, 1, 2, 3)
			s.round()
			s.wantImports(0)
			// A worker that held the clause would have propagated it.
			s.snapshot(0, -1, -2)
			s.round()
			s.wantImports(0, lits{1, 2, 3})
		})
	}
}

func TestClauseComesOnceForManySnapshots(t *testing.T) {
	s := newStage(t, false, nil, nil)
	s.learn(0, 1, 2, 3)
	s.snapshot(1, -1, -2)
	s.snapshot(1, -1, -3)
	s.round()
	s.wantImports(1, lits{1, 2, 3})
}

func TestBestReportsComeFirstWithinTheBudget(t *testing.T) {
	onBothRoutes(t, false, func(o *Options) { o.ReportBudget = 7 }, func(s *stage) {
		s.learnWithGlue(0, 9, 1, 2, 3, 4, 5, 6)
		s.learnWithGlue(0, 4, 1, 2, 3, 7)
		s.learnWithGlue(2, 3, 1, 2, 8)
		s.snapshot(1, -1, -2, -3, -4, -5)
		s.round()
		s.wantImports(1, lits{1, 2, 8}, lits{1, 2, 3, 7})
		if dropped := s.ports[1].stats.DroppedOverBudget; dropped != 1 {
			t.Errorf("%d clauses count as dropped", dropped)
		}
	})
}

func TestOverlongClauseStaysOutOfThePool(t *testing.T) {
	s := newStage(t, false, nil, nil)
	var clause, trail lits
	for v := range dimacs.Lit(s.opts.PoolSize + 1) {
		clause, trail = append(clause, v+1), append(trail, -v-1)
	}
	s.learn(0, clause...)
	s.learn(0, clause[1:]...)
	s.snapshot(1, trail...)
	s.round()
	s.wantImports(1, clause[1:])
}

func TestDroppedSnapshotsAreCountedAndLeaveNoTrace(t *testing.T) {
	const offered = 100
	onBothRoutes(t, false, nil, func(s *stage) {
		for range offered - 1 {
			s.snapshot(1, -1, -2)
		}
		s.snapshot(1, -4, -5)
		s.round()
		stats := s.figures()
		if stats.Snapshots != offered || stats.SnapshotsDropped == 0 || stats.Groups+stats.SnapshotsDropped != offered {
			t.Fatalf("of %d snapshots, %d were dropped and %d tested", stats.Snapshots, stats.SnapshotsDropped, stats.Groups)
		}
		s.learn(0, 1, 2, 3)
		s.learn(0, 4, 5, 6)
		s.ports[1].Snapshot(litsOf(-4, -5), 2) // unchanged since one that was dropped
		s.round()
		s.wantImports(1, lits{4, 5, 6})
	})
}

func TestSnapshotsOfLongTrailsKeepToTheirShareOfTheTicks(t *testing.T) {
	const conflicts = 400 // of 1,000 ticks each
	for length, want := range map[int]uint64{20: conflicts, stageVars: conflicts / 4} {
		s := newStage(t, true, nil, func(o *Options) { o.ScanShare = 0.04 })
		var trail lits
		for v := range dimacs.Lit(length) {
			trail = append(trail, v+1)
		}
		for range conflicts {
			if taken := s.ports[0].stats.Snapshots; taken%2 == 0 {
				trail[0] = 1
			} else {
				trail[0] = -1
			}
			s.snapshot(0, trail...)
			s.exchange()
		}
		if got := s.figures().Snapshots; got < want || got > want+2 {
			t.Errorf("%d snapshots of %d literals, want %d", got, length, want)
		}
	}
}

func TestOnlyWorkersThatShareDirectlySkipConflicts(t *testing.T) {
	const conflicts, stride = 12, 4
	for _, c := range []struct {
		direct, eager bool
		want          uint64
	}{{true, false, conflicts / stride}, {false, false, conflicts}, {true, true, conflicts / 2}, {false, true, conflicts}} {
		s := newStage(t, c.direct, nil, func(o *Options) { o.ScanStride, o.RoundStride, o.GroupSize = stride, 2, 32 })
		p := s.ports[0]
		p.advance(1e6)
		p.scans.eager = c.eager
		for range conflicts {
			s.snapshot(0, 1, 2)
		}
		if p.stats.Snapshots != c.want {
			t.Errorf("%+v: %d snapshots", c, p.stats.Snapshots)
		}
	}
}
