package share

import (
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

type lits = []dimacs.Lit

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
			s := newStage(t, false, nil)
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
	}
}

// forSerials runs a test with the snapshots' numbers at their start, and about to wrap.
func forSerials(t *testing.T, test func(*stage)) {
	for _, first := range []serial{0, math.MaxInt32 - 1, math.MaxUint32 - 1} {
		s := newStage(t, false, nil)
		for _, p := range s.ports {
			p.serial = first
		}
		test(s)
	}
}

func TestAuthorGetsItsClauseOnlyAfterDeletingIt(t *testing.T) {
	forSerials(t, func(s *stage) {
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

func TestClauseComesOnceUntilItIsDeleted(t *testing.T) {
	forSerials(t, func(s *stage) {
		s.learn(0, 1, 2, 3)
		s.snapshot(1, -1, -2)
		s.snapshot(1, -1, -3)
		s.round()
		s.snapshot(1, -2, -3) // The report is still in the mail.
		s.wantImports(1, lits{1, 2, 3})
		s.round()
		s.wantImports(1)
		s.snapshot(1, -1, -2)
		s.round()
		s.wantImports(1, lits{1, 2, 3})
	})
}

func TestClauseThatTwoHaveLearnedComesOnceToTheThird(t *testing.T) {
	s := newStage(t, false, nil)
	for worker := range stageWorkers {
		s.snapshot(worker, -1, -2)
	}
	s.learn(0, 1, 2, 3)
	s.learn(1, 3, 1, 2)
	s.round()
	s.wantImports(0)
	s.wantImports(1)
	s.wantImports(2, lits{1, 2, 3})
}

func TestDirectClausesGoToAllOthersOnce(t *testing.T) {
	s := newStage(t, true, nil)
	s.snapshot(1, -1, -2)
	s.ports[0].Export(litsOf(1, 2, 3), 1)
	s.learn(0, 4, 5, 6)
	s.learn(0, -7)
	s.learn(2, -7)
	s.round()
	s.wantImports(0)
	s.wantImports(1, lits{1, 2, 3}, lits{-7})
	if got := s.imports(2); len(got) == 0 || !slices.Equal(got[0], lits{1, 2, 3}) {
		t.Errorf("worker 2 imports %v", got)
	}
}

func TestOverlongClauseStaysOutOfThePool(t *testing.T) {
	s := newStage(t, false, nil)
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
	s := newStage(t, false, nil)
	p := s.ports[1]
	for range offered - 1 {
		s.snapshot(1, -1, -2)
	}
	s.snapshot(1, -4, -5)
	for range offered {
		s.round()
	}
	stats := s.figures()
	if stats.Snapshots != offered || stats.SnapshotsDropped == 0 || stats.Groups+stats.SnapshotsDropped != offered {
		t.Fatalf("of %d snapshots, %d were dropped and %d tested", stats.Snapshots, stats.SnapshotsDropped, stats.Groups)
	}
	s.learn(0, 1, 2, 3)
	s.learn(0, 4, 5, 6)
	p.Snapshot(litsOf(-4, -5), 2) // unchanged since one that was dropped
	s.round()
	s.wantImports(1, lits{4, 5, 6})
}

func TestPoolDeletesByActivity(t *testing.T) {
	const limit = 20
	s := newStage(t, false, func(o *Options) { o.PoolMin, o.PoolMax = limit, limit })
	s.learn(0, 1, 2, 3)
	s.learn(0, 4, 5, 6)
	for v := dimacs.Lit(10); v < 10+3*limit; v++ {
		s.learn(0, v, 150, 151)
		s.snapshot(1, -1, -2)
		s.round()
		s.wantImports(1, lits{1, 2, 3})
		if n := s.figures().PoolClauses; n > limit {
			t.Fatalf("the pool has %d clauses", n)
		}
	}
	s.snapshot(2, -1, -2, -4, -5, -10, -(9 + 3*limit), -150)
	s.round()
	s.wantImports(2, lits{1, 2, 3}, lits{9 + 3*limit, 150, 151})
	s.round()
	if stats := s.figures(); stats.PoolAdded-stats.PoolDeleted != stats.PoolClauses || s.inProof() != int(stats.PoolClauses) {
		t.Errorf("%d clauses are in the proof; %+v", s.inProof(), stats)
	}
}

func TestPoolStaysWithinItsBytes(t *testing.T) {
	const bound = 64 << 10
	s := newStage(t, false, nil)
	fill := func(rounds int) {
		for range rounds {
			for v := range dimacs.Lit(100) {
				s.learn(0, v+1, 150, 151)
			}
			s.snapshot(1)
			s.round()
		}
	}
	fill(100)
	s.End()
	s.begin(bound)
	fill(3)
	// With nothing but the last round's arrivals, the pool would be no use.
	if n := s.figures().PoolClauses; s.scanner.pool.bytes() > bound || n <= 100 {
		t.Errorf("the pool has %d clauses in %d bytes", n, s.scanner.pool.bytes())
	}
}

func TestClauseIsInTheProofWhileItIsOnItsWay(t *testing.T) {
	s := newStage(t, false, func(o *Options) { o.PoolMin, o.PoolMax = 2, 2 })
	s.learn(0, 1, 2, 3)
	s.snapshot(1, -1, -2)
	if s.round(); s.inProof() != 1 {
		t.Fatalf("the proof is %q", &s.text)
	}
	for v := dimacs.Lit(10); v < 20; v++ {
		s.learn(0, v, 30, 31)
		s.snapshot(2, -30, -31)
		s.round()
		s.imports(2)
	}
	s.snapshot(2, -1, -2)
	s.round()
	s.wantImports(2)
	pooled := int(s.figures().PoolClauses)
	if s.inProof() != pooled+1 {
		t.Errorf("with %d clauses in the pool and one in the mail, the proof has %d", pooled, s.inProof())
	}
	s.wantImports(1, lits{1, 2, 3})
	if s.round(); s.inProof() != pooled {
		t.Errorf("with %d clauses in the pool, the proof has %d", pooled, s.inProof())
	}
}

func TestRenumberRewritesThePoolAndTheMail(t *testing.T) {
	s := newStage(t, false, nil)
	for _, clause := range []lits{{1, 5, 6}, {2, 5, 6}, {3, 5, 6}, {4, 6, 7}, {4, 5, 7}, {-4, 5, 7}} {
		s.learn(0, clause...)
	}
	s.snapshot(1, -5, -6)
	s.round()
	s.learn(0, 2, 6, -7) // staged, but not yet in the pool
	s.End()

	// 1 is true, 2 is false, 3 is gone and 4 equals -5. The rest move down.
	images := make(cnf.Renumbering, stageVars+1)
	copy(images[1:], append([]cnf.Lit{cnf.True, cnf.False, cnf.Gone}, litsOf(-1, 1, 2, 3)...))
	s.names = proof.Names{0, 5, 6, 7}
	s.Renumber(images, s.names)
	s.begin(0)
	s.wantImports(1, lits{5, 6})
	s.snapshot(2, 1, -2)
	s.snapshot(0, -1)
	s.round()
	s.wantImports(2, lits{-5, 6, 7}, lits{6, -7})
	s.wantImports(0, lits{5, 6}, lits{5, 7})
	if s.round(); s.figures().PoolClauses != 4 || s.inProof() != 4 {
		t.Errorf("the pool has %d clauses and the proof %d, want 4", s.figures().PoolClauses, s.inProof())
	}
}

func TestExportsOfALoneWorkerStayWithinTheBound(t *testing.T) {
	const bound = 256 << 10
	s := newStage(t, true, nil)
	s.End()
	s.Begin(t.Context(), Shift{Names: s.names, Bytes: bound})
	before := s.ports[0].Bytes()
	for range 30_000 {
		s.learn(0, 1, 2, 3, 4, 5)
	}
	if grown := s.ports[0].Bytes() - before; grown == 0 || grown > bound {
		t.Errorf("the port has grown by %d bytes", grown)
	}
}

func TestAPairSendsHigherGluesDirectly(t *testing.T) {
	const directGlue, pairGlue = 2, 4
	for workers, highest := range map[int]int{2: pairGlue, stageWorkers: directGlue} {
		s := newStage(t, true, func(o *Options) { o.DirectGlue, o.PairGlue = directGlue, pairGlue })
		s.End()
		for len(s.ports) > workers {
			s.DropPort()
			s.ports = s.ports[:len(s.ports)-1]
		}
		s.begin(0)
		s.ports[0].Export(litsOf(1, 2, 3), highest)
		s.ports[0].Export(litsOf(4, 5, 6), highest+1)
		s.round()
		s.wantImports(1, lits{1, 2, 3})
	}
}
