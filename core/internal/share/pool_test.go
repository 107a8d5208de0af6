package share

import (
	"math"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

func poolOf(clauses int) func(*Options) {
	return func(o *Options) { o.PoolMin, o.PoolMax = clauses, clauses }
}

func TestPoolDeletesByActivity(t *testing.T) {
	const limit = 20
	onBothRoutes(t, false, poolOf(limit), func(s *stage) {
		s.pool.clock = math.MaxUint32 - limit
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
		if got := s.imports(2); len(got) != 2 || got[0][0]+got[1][0] != 1+9+3*limit {
			t.Errorf("the clauses left are %v, not the active one and the newest", got)
		}
		s.settle()
		if n := s.figures().PoolClauses; n != uint64(s.pool.current.len()) || s.inProof() != int(n) {
			t.Errorf("%d clauses are in the proof, %d in the store and %d in the figures", s.inProof(), s.pool.current.len(), n)
		}
	})
}

// fill adds 100 clauses in each of so many rounds.
func (s *stage) fill(rounds int) {
	for round := range dimacs.Lit(rounds) {
		for v := range dimacs.Lit(100) {
			s.learn(0, v+1, 101+round%50, 151+round/50%50)
		}
		s.snapshot(1)
		s.round()
	}
}

func TestPoolStaysWithinItsBytes(t *testing.T) {
	const bound = 64 << 10
	s := newStage(t, false, nil, nil)
	s.fill(40)
	s.end()
	s.begin(bound)
	s.fill(3)
	// With nothing but the last round's arrivals, the pool would be no use.
	if v := s.pool.view.Load(); v.bytes > bound || v.store.Len() <= 100 {
		t.Errorf("the pool has %d clauses in %d bytes", v.store.Len(), v.bytes)
	}
}

func TestReductionAndRenumberingTakeABoundedPartOfEachUpdate(t *testing.T) {
	const limit = 5 * leastRefill
	s := newStage(t, false, nil, poolOf(limit))
	s.fill(limit / 100)
	updates := func() (n int) {
		for ; s.pool.refilling(); n++ {
			before := s.figures()
			s.snapshot(1)
			s.round()
			if s.figures().Rounds == before.Rounds || s.figures().PoolDeleted > before.PoolDeleted+leastRefill {
				t.Fatalf("from %+v to %+v", before, s.figures())
			}
		}
		return n
	}
	s.fill(1)
	if n, kept := updates(), s.pool.current.len(); n < 4 || kept > limit/2 || kept < limit/2-limit/20 {
		t.Errorf("a reduction took %d updates, and kept %d clauses", n, kept)
	}
	kept, same := s.pool.current.len(), make(cnf.Renumbering, stageVars+1)
	for v := range same {
		same[v] = cnf.Var(v).Pos()
	}
	s.renumber(same, s.names, nil)
	if n := updates(); n < 3 || s.pool.current.len() != kept {
		t.Errorf("a renumbering took %d updates, and kept %d of %d clauses", n, s.pool.current.len(), kept)
	}
}

func TestClauseIsInTheProofWhileAWorkerMayReadIt(t *testing.T) {
	s := newStage(t, false, nil, poolOf(4))
	s.learn(0, 1, 2, 3)
	s.settle()
	// Worker 1 has seen this view, and then falls behind while the clause is deleted.
	late, old := s.ports[1], s.pool.view.Load()
	for v := dimacs.Lit(10); v < 10+2*mostPackets; v++ {
		s.learn(0, v, 190, 191)
		s.ports[0].Exchange(0)
		s.ports[2].Exchange(0)
		s.pool.update(nil)
	}
	s.snapshot(1, -1, -2)
	late.retire(len(late.send(nil)), old)
	s.settle()
	pooled := int(s.figures().PoolClauses)
	if s.inProof() != pooled+1 {
		t.Errorf("with %d clauses in the pool and one in an inbox, the proof has %d", pooled, s.inProof())
	}
	s.wantImports(1, lits{1, 2, 3})
	if s.round(); s.inProof() != pooled {
		t.Errorf("with %d clauses in the pool, the proof has %d", pooled, s.inProof())
	}
}

func (s *stage) renumber(images cnf.Renumbering, names proof.Names, deletions *proof.Log) {
	s.end()
	s.names = names
	for _, p := range s.ports {
		p.Renumber(images, names)
	}
	s.Renumber(images, names, func() { s.writer.Submit(deletions) })
	s.begin(0)
}

func TestRenumberRewritesThePoolAndTheInboxes(t *testing.T) {
	onBothRoutes(t, false, nil, func(s *stage) {
		for _, clause := range []lits{{1, 5, 6}, {2, 5, 6}, {3, 5, 6}, {4, 6, 7}, {4, 5, 7}, {-4, 5, 7}} {
			s.learn(0, clause...)
		}
		s.snapshot(1, -5, -6)
		s.round()
		s.learn(0, 2, 6, -7) // not yet in the pool
		equivalence := proof.Prover{Log: s.writer.NewLog(), Names: s.names}
		equivalence.Add(litsOf(4, 5))
		s.writer.Submit(equivalence.Log)
		equivalence.Delete(litsOf(4, 5))

		// 1 is true, 2 is false, 3 is gone and 4 equals -5. The rest move down.
		images := make(cnf.Renumbering, stageVars+1)
		copy(images[1:], append([]cnf.Lit{cnf.True, cnf.False, cnf.Gone}, litsOf(-1, 1, 2, 3)...))
		s.renumber(images, proof.Names{0, 5, 6, 7}, equivalence.Log)
		s.wantImports(1, lits{5, 6})
		s.snapshot(2, 1, -2)
		s.snapshot(0, -1)
		s.round()
		s.wantImports(2, lits{6, -7}, lits{-5, 6, 7})
		s.wantImports(0, lits{5, 7}, lits{5, 6})
		if s.settle(); s.figures().PoolClauses != 4 || s.inProof() != 4 {
			t.Errorf("the pool has %d clauses and the proof %d, want 4", s.figures().PoolClauses, s.inProof())
		}
		if _, after, _ := strings.Cut(s.text.String(), "d 4 5 0\n"); strings.Count(after, "\n") != strings.Count(after, "d") {
			t.Errorf("clauses are rewritten after the equivalence has gone: %q", after)
		}
	})
}

func TestSizeFollowsTheCostThatGrowsWithThePool(t *testing.T) {
	limit := func(fixed, each float64) int {
		s := newStage(t, false, nil, func(o *Options) { o.ScanShare, o.PoolMin = 0.5, 2 })
		u := usage{ticks: 2e6, snapshots: 100} // A round may cost 10,000 ticks.
		for clauses := 1000.0; clauses < 9000; clauses += 100 {
			u.scans.add(clauses, fixed+each*clauses)
		}
		s.pool.hear(0, &u)
		s.pool.resize()
		return s.pool.sizing.limit
	}
	for _, c := range []struct{ fixed, each, want float64 }{{0, 1, 10_000}, {20_000, 1, 10_000}, {0, 0.125, 80_000}, {500, 8, 1250}} {
		if got := limit(c.fixed, c.each); math.Abs(float64(got)-c.want) > 1 {
			t.Errorf("%+v: the limit is %d", c, got)
		}
	}
}
