package lockstep

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
	"github.com/trigsat/trigsat/internal/gen"
)

const period = 1000

// countedRounds checks the order of the calls that Rounds promises.
type countedRounds struct {
	t                *testing.T
	mu               sync.Mutex
	commits          int
	posts, delivered [2]int
}

func (*countedRounds) Begin(context.Context) {}
func (*countedRounds) End()                  {}

func (r *countedRounds) Post(worker int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.posts[worker]++
}

func (r *countedRounds) Commit(commit int, _ []uint64, from, to uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if commit != r.commits || slices.Min(r.posts[:]) <= commit || to < from+period {
		r.t.Errorf("commit %d, from %d to %d, follows %d commits and the posts %v", commit, from, to, r.commits, r.posts)
	}
	r.commits++
}

func (r *countedRounds) Deliver(worker, commit int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if commit >= r.commits || commit != r.delivered[worker]-1 {
		r.t.Errorf("worker %d gets commit %d of %d, after %d deliveries", worker, commit, r.commits, r.delivered[worker])
	}
	r.delivered[worker]++
}

// runStage runs a stage of two workers, and returns its span. Work does a worker's next
// stretch of search, and returns its ticks, or 0 to leave.
func runStage(t *testing.T, n *sharetest.Node, work func(s *Scheduler, m *exchange.Mailbox, clock uint64) uint64) (span uint64) {
	n.PeriodTicks = period
	n.AddMailbox()
	n.AddMailbox()
	n.BeginStage(0)
	s := New(n.Logs, &countedRounds{t: t})
	s.Begin(t.Context())
	var workers sync.WaitGroup
	for _, m := range n.Mailboxes {
		workers.Go(func() {
			s.Join(m)
			for clock, ok := uint64(0), true; ok; {
				ticks := work(s, m, clock)
				if clock += ticks; ticks == 0 {
					break
				}
				m.Advance(clock)
				_, ok = s.Exchange(m)
			}
			s.Leave(m)
		})
	}
	workers.Wait()
	s.End()
	return max(n.Mailboxes[0].Now(), n.Mailboxes[1].Now())
}

func TestSpanIsTheCriticalPath(t *testing.T) {
	const work, long = 20 * period, 50 * period
	steady := func(_ *Scheduler, m *exchange.Mailbox, clock uint64) uint64 {
		if m.Index == 0 && clock >= work {
			return 0
		}
		return 100
	}
	// The other worker hears of the end within two periods.
	if span := runStage(t, sharetest.NewNode(t, true, 0), steady); span < work || span > work+2*period {
		t.Errorf("the span is %d for %d ticks of work", span, work)
	}
	// Worker 0 needs no more work than before, but has to wait for worker 1.
	span := runStage(t, sharetest.NewNode(t, true, 0), func(s *Scheduler, m *exchange.Mailbox, clock uint64) uint64 {
		if m.Index == 1 && clock == 5*period {
			return long
		}
		return steady(s, m, clock)
	})
	if span < work+long-3*period || span > work+long+3*period {
		t.Errorf("the span is %d for %d ticks of work and a wait of %d", span, work, long)
	}
}

func TestImportsAndProofDoNotDependOnTheWorkersSpeed(t *testing.T) {
	run := func(seed uint64) (record string) {
		synctest.Test(t, func(t *testing.T) {
			n := sharetest.NewNode(t, true, 0)
			var imports [2]string
			runStage(t, n, func(_ *Scheduler, m *exchange.Mailbox, clock uint64) uint64 {
				time.Sleep(time.Duration(gen.Rand(seed*clock + uint64(m.Index)).IntN(1 + 1000*int((seed+uint64(m.Index))%2))))
				n.Learn(m.Index, 2, dimacs.Lit(1+clock/300), dimacs.Lit(150+m.Index), 160)
				imports[m.Index] += fmt.Sprint(clock, n.Imports(m.Index))
				return min(300, 30*period-clock)
			})
			if n.InProof() == 0 || len(imports[0]) < 1000 {
				t.Fatalf("the proof is %q, and the imports %q", &n.Text, imports)
			}
			record = fmt.Sprint(imports, &n.Text)
		})
		return record
	}
	for seed := range uint64(4) {
		if first, other := run(0), run(seed+1); first != other {
			t.Errorf("seed %d gives\n%s\nand seed 0\n%s", seed+1, other, first)
		}
	}
}

// In the bubble, a worker that went on waiting would be a deadlock.
func TestStopWakesAWorkerThatWaitsForACommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := sharetest.NewNode(t, true, 0)
		span := runStage(t, n, func(s *Scheduler, m *exchange.Mailbox, _ uint64) uint64 {
			if m.Index == 0 {
				return period
			}
			synctest.Wait()
			n.Stop()
			s.Wake()
			synctest.Wait()
			return 0
		})
		if span != 2*period {
			t.Errorf("worker 0 stopped after %d ticks", span)
		}
	})
}
