package exchange_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

type lits = []dimacs.Lit

const (
	high        = sharetest.HighGlue
	logsPackets = 64
)

func newNode(t *testing.T, workers int, bytes int64) *sharetest.Node {
	n := sharetest.NewNode(t, true, 0)
	for range workers {
		n.AddMailbox()
	}
	n.BeginStage(bytes)
	return n
}

// swap is a worker's exchange, 1,000 ticks after its last.
func swap(mailboxes ...*exchange.Mailbox) {
	for _, m := range mailboxes {
		m.Advance(m.Now() + 1000)
		m.Read(nil)
		m.Publish()
	}
}

func TestDirectClausesGoToAllOthersOnce(t *testing.T) {
	n := newNode(t, 3, 0)
	n.Learn(0, 1, 1, 2, 3)
	n.Learn(0, high, 4, 5, 6)
	n.Learn(0, high, -7)
	n.Learn(2, high, -7)
	for range 3 {
		swap(n.Mailboxes...)
	}
	n.WantImports(0)
	n.WantImports(1, lits{-7}, lits{1, 2, 3})
	n.WantImports(2, lits{1, 2, 3})
}

func TestReaderTakesTheBestWithinItsBudget(t *testing.T) {
	n := newNode(t, 3, 0)
	n.DirectBudget = 3.3
	n.Learn(0, 5, 10, 11, 12)
	n.Learn(0, 2, 1, 2, 3)
	n.Learn(2, 4, 13, 14, 15)
	n.Learn(2, 3, 4, 5, 6)
	n.Learn(2, high, 7, 8)
	swap(n.Mailboxes[0], n.Mailboxes[2], n.Mailboxes[1])
	n.WantImports(1, lits{1, 2, 3}, lits{7, 8}, lits{4, 5, 6})
	if dropped := n.Mailboxes[1].Stats.DroppedOverBudget; dropped != 2 {
		t.Errorf("%d clauses count as dropped", dropped)
	}
}

func TestSlowReaderHoldsNobodyUpAndCountsWhatItMisses(t *testing.T) {
	n := newNode(t, 2, 0)
	for v := range dimacs.Lit(logsPackets + 10) {
		n.Learn(0, 1, v+1, 150, 151)
		swap(n.Mailboxes[0])
	}
	swap(n.Mailboxes[1])
	got, missed := n.Imports(1), n.Mailboxes[1].Stats.DroppedUnread
	if len(got) != logsPackets || got[0][0] != 11 || missed != 10 {
		t.Errorf("it imports %d clauses from %v on, and counts %d as missed", len(got), got[0], missed)
	}
}

func TestClauseLeavesTheProofAfterItsLastHolder(t *testing.T) {
	n := newNode(t, 2, 0)
	n.Learn(0, 1, 1, 2, 3)
	for range logsPackets + 1 {
		swap(n.Mailboxes...)
	}
	if n.InProof() != 1 {
		t.Errorf("with the clause in an inbox, the proof is %q", &n.Text)
	}
	n.WantImports(1, lits{1, 2, 3})
	if swap(n.Mailboxes...); n.InProof() != 0 {
		t.Errorf("with no holder, the proof is %q", &n.Text)
	}
}

func TestClausesOnTheirWayFollowARenumbering(t *testing.T) {
	n := newNode(t, 2, 0)
	for _, clause := range []lits{{1, 5, 6}, {2, 5, 6}, {3, 5, 6}, {4, 5, 7}, {-4, 5, 7}} {
		n.Learn(0, 1, clause...)
	}
	n.Mailboxes[1].Advance(1000)
	swap(n.Mailboxes[0])
	n.Learn(0, 1, 2, 6, -7) // still in the outbox
	// 1 is true, 2 is false, 3 is gone and 4 equals -5. The rest move down.
	images := append(cnf.Renumbering{0, cnf.True, cnf.False, cnf.Gone}, sharetest.Lits(-1, 1, 2, 3)...)
	n.Names = proof.Names{0, 5, 6, 7}
	for _, m := range n.Mailboxes {
		m.Renumber(images, n.Names)
		m.Submit()
	}
	n.BeginStage(0)
	swap(n.Mailboxes...)
	n.WantImports(1, lits{5, 6}, lits{5, 7}, lits{6, -7})
}

// Authors use their packets again while readers are in them, or trying to be.
func TestConcurrentReadersGetWholeClausesInOrder(t *testing.T) {
	const clauses, workers = 3000, 4
	logs := exchange.New(exchange.Config{Options: &exchange.Options{DirectGlue: 6, DirectSize: 1000, DirectBudget: 1e6}, Direct: true})
	for range workers {
		logs.AddMailbox()
	}
	logs.Begin(exchange.Stage{Bytes: 1})
	var (
		running sync.WaitGroup
		seen    [workers]uint64
		last    [workers][workers]cnf.Lit
	)
	read := func(m *exchange.Mailbox) {
		swap(m)
		for shared, ok := m.Import(); ok; shared, ok = m.Import() {
			author, n := shared.Lits[0], shared.Lits[1]
			if n <= last[m.Index][author] || !slices.Equal(shared.Lits[2:], slices.Repeat([]cnf.Lit{n}, 200)) {
				t.Errorf("after %d comes %v", last[m.Index][author], shared.Lits[:4])
			}
			last[m.Index][author] = n
			seen[m.Index]++
		}
	}
	for _, m := range logs.Mailboxes {
		running.Go(func() {
			m.Join()
			for n := cnf.Lit(1); n <= clauses; n++ {
				m.Export(append([]cnf.Lit{cnf.Lit(m.Index)}, slices.Repeat([]cnf.Lit{n}, 201)...), 1)
				read(m)
			}
		})
	}
	running.Wait()
	for _, m := range logs.Mailboxes {
		read(m)
		if all := seen[m.Index] + m.Stats.DroppedUnread + m.Stats.DroppedFull; all != (workers-1)*clauses || seen[m.Index] == 0 {
			t.Errorf("worker %d got %d clauses; %+v", m.Index, seen[m.Index], m.Stats)
		}
	}
}

func TestExportsOfALoneWorkerStayWithinTheBoundAndAreCounted(t *testing.T) {
	const bound, clauses = 256 << 10, 30_000
	n := newNode(t, 3, bound)
	m := n.Mailboxes[0]
	before := m.Bytes()
	for range clauses {
		n.Learn(0, 1, 1, 2, 3, 4, 5)
	}
	if grown := m.Bytes() - before; grown == 0 || grown > bound || m.Stats.DroppedFull != uint64(clauses-m.Outbox.Len()) {
		t.Errorf("the mailbox has grown by %d bytes for %d clauses, and dropped %d", grown, m.Outbox.Len(), m.Stats.DroppedFull)
	}
}

func TestBinaryClausesHaveABudgetOfTheirOwn(t *testing.T) {
	n := newNode(t, 4, 0)
	n.BinaryBudget = 0.001 // 4 literals may be saved up
	for round, want := range [][]lits{{{9}, {1, 10}, {2, 10}}, nil} {
		for v := range dimacs.Lit(3) {
			n.Learn(0, 2, v+1, 10)
		}
		n.Learn(0, 2, 4, 5, 6)
		n.Learn(0, 1, 9)
		swap(n.Mailboxes[0])
		n.Mailboxes[1].Read(nil) // It has earned nothing for the longer clause.
		n.Mailboxes[1].Release()
		n.WantImports(1, want...)
		if dropped := n.Mailboxes[1].Stats.DroppedOverBudget; dropped != uint64(2+4*round) {
			t.Errorf("%d clauses count as dropped", dropped)
		}
	}
	n.Mailboxes[1].Advance(1_000_000) // earns one binary clause
	n.Learn(0, 2, 1, 11)
	n.Learn(0, 2, 2, 11)
	n.Learn(0, 2, 7, 8, 11)
	swap(n.Mailboxes[0])
	n.Mailboxes[1].Read(nil)
	n.WantImports(1, lits{1, 11}, lits{7, 8, 11})
}

func TestTurnIsTakenOnceInSoManyPeriods(t *testing.T) {
	const rounds = 60
	for _, periods := range []int{1, 3} {
		for _, workers := range []int{1, 16} {
			var turn exchange.Turn
			n, turns := newNode(t, workers, 0), 0
			for round := range rounds {
				// The first worker stops halfway, and another has to take over.
				for _, m := range n.Mailboxes[min(round/(rounds/2), workers-1):] {
					if turn.TakeAfter(m, periods) {
						turn.Unlock()
						turns++
					}
				}
			}
			if turns != rounds/periods {
				t.Errorf("%d workers take %d turns in %d periods, and are to take one in %d", workers, turns, rounds, periods)
			}
		}
	}
}
