package share

import (
	"slices"
	"sync"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

func TestDirectClausesGoToAllOthersOnce(t *testing.T) {
	s := newStage(t, true, nil, nil)
	s.learnWithGlue(0, 1, 1, 2, 3)
	s.learn(0, 4, 5, 6)
	s.learn(0, -7)
	s.learn(2, -7)
	s.round()
	s.round()
	s.wantImports(0)
	s.wantImports(1, lits{-7}, lits{1, 2, 3})
	s.wantImports(2, lits{1, 2, 3})
}

func TestReaderTakesTheBestWithinItsBudgetAndThePoolAll(t *testing.T) {
	s := newStage(t, true, nil, func(o *Options) { o.DirectBudget = 3.3 })
	s.learnWithGlue(0, 5, 10, 11, 12)
	s.learnWithGlue(0, 2, 1, 2, 3)
	s.learnWithGlue(2, 4, 13, 14, 15)
	s.learnWithGlue(2, 3, 4, 5, 6)
	s.learn(2, 7, 8)
	for _, author := range []*Port{s.ports[0], s.ports[2]} {
		author.advance(1000)
	}
	s.publish()
	reader := s.ports[1]
	reader.Exchange(1000)
	s.wantImports(1, lits{1, 2, 3}, lits{7, 8}, lits{4, 5, 6})
	if reader.stats.DroppedOverBudget != 2 || s.figures().PoolClauses != 4 {
		t.Errorf("%d clauses count as dropped, and the pool has %d", reader.stats.DroppedOverBudget, s.figures().PoolClauses)
	}
	s.snapshot(1, -1, -2, -10, -11, -13, -14) // as if it had deleted the first
	s.round()
	s.wantImports(1, lits{1, 2, 3}, lits{13, 14, 15}, lits{10, 11, 12})
}

func TestSlowReaderHoldsNobodyUpAndCountsWhatItMisses(t *testing.T) {
	const packets = mostPackets + 10
	s := newStage(t, true, nil, nil)
	for v := range dimacs.Lit(packets) {
		s.learnWithGlue(0, 1, v+1, 150, 151)
		s.ports[0].publish()
	}
	s.ports[1].Exchange(1000)
	got, missed := s.imports(1), s.ports[1].stats.DroppedUnread
	if len(got) != mostPackets || got[0][0] != 11 || missed != 10 {
		t.Errorf("it imports %d clauses from %v on, and counts %d as missed", len(got), got[0], missed)
	}
}

// Authors use their packets again while readers are in them, or trying to be.
func TestConcurrentReadersGetWholeClausesInOrder(t *testing.T) {
	const clauses = 3000
	opts := stageOptions()
	h := NewHub(Config{Options: &opts, Direct: true})
	for range 4 {
		h.AddPort()
	}
	h.Begin(t.Context(), Phase{Sharing: true, Bytes: 1})
	var workers sync.WaitGroup
	seen := make([]uint64, len(h.ports))
	read := func(p *Port, last []cnf.Lit) {
		for shared, ok := p.Import(); ok; shared, ok = p.Import() {
			author, n := shared.Lits[0], shared.Lits[1]
			if n <= last[author] || !slices.Equal(shared.Lits[2:], slices.Repeat([]cnf.Lit{n}, 200)) {
				t.Errorf("after %d comes %v", last[author], shared.Lits[:4])
			}
			last[author] = n
			seen[p.index]++
		}
	}
	lasts := make([][4]cnf.Lit, len(h.ports))
	opts.DirectSize = 1000
	for _, p := range h.ports {
		workers.Go(func() {
			p.Join()
			for n := cnf.Lit(1); n <= clauses; n++ {
				p.Export(append([]cnf.Lit{cnf.Lit(p.index)}, slices.Repeat([]cnf.Lit{n}, 201)...), 1)
				p.Exchange(1000 * uint64(n))
				read(p, lasts[p.index][:])
			}
		})
	}
	workers.Wait()
	for _, p := range h.ports {
		p.Exchange(1e9)
		read(p, lasts[p.index][:])
		if all := seen[p.index] + p.stats.DroppedUnread + p.stats.DroppedFull; all != 3*clauses || seen[p.index] == 0 {
			t.Errorf("worker %d got %d clauses; %+v", p.index, seen[p.index], p.stats)
		}
	}
}

func TestExportsOfALoneWorkerStayWithinTheBoundAndAreCounted(t *testing.T) {
	const bound, clauses = 256 << 10, 30_000
	s := newStage(t, true, nil, nil)
	s.end()
	s.Begin(t.Context(), Phase{Names: s.names, Bytes: bound})
	p := s.ports[0]
	p.Join()
	before := p.Bytes()
	for range clauses {
		s.learn(0, 1, 2, 3, 4, 5)
	}
	if grown := p.Bytes() - before; grown == 0 || grown > bound || p.stats.DroppedFull != uint64(clauses-p.outbox.len()) {
		t.Errorf("the port has grown by %d bytes for %d clauses, and dropped %d", grown, p.outbox.len(), p.stats.DroppedFull)
	}
}
