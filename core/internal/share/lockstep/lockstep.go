// Package lockstep schedules the workers' exchanges so that a stage repeats itself exactly
// (after Nabeshima and Inoue, "Reproducible efficient parallel SAT solving").
//
// At the end of each period a worker comes to a meeting, and posts its proof steps and its
// packet. Commit k takes all workers' posts k in order: it submits their proof steps, and lets
// the trigger test update the pool and run a round. A worker needs the result of commit k at
// meeting k+1, so it waits only when it is a whole period ahead. The worker that first needs a
// commit runs it.
//
// A worker's time is its ticks, its scans and those waits, as they would be with a core for
// each worker. The longest such time is the span. A worker is late for a meeting by whatever
// part of its search it is in, so periods grow until little time is lost to waits.
package lockstep

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Rounds is the trigger test's part in the meetings.
type Rounds interface {
	// Begin and End enclose a stage. Once ctx has ended, no commit waits for a device.
	Begin(ctx context.Context)
	End()
	// Post is called by each worker at each meeting, before the worker makes its packet.
	Post(worker int)
	// Commit follows all workers' posts for it, and never overlaps another commit. The logs may be
	// read up to heads. The commit stands for the time from one meeting to the next.
	Commit(commit int, heads []uint64, from, to uint64)
	// Deliver is called by each worker for each commit, in order, and first for commit -1.
	Deliver(worker, commit int)
}

// Scheduler holds the meetings. Times are in ticks from the start of the stage.
type Scheduler struct {
	logs    *exchange.Logs
	rounds  Rounds
	workers []worker // each belongs to the worker with its index

	// These belong to the running commit.
	period   uint64
	meetings [2]uint64 // the times of the commit's meeting and the next

	mu         sync.Mutex
	changed    sync.Cond
	posts      [][]post   // by worker, oldest first
	behind     int        // workers that have no post
	results    [2]*result // of the last two commits, by parity
	commits    int        // that are done
	running    bool       // a worker is running the next commit
	lastCommit int        // the first commit in which a worker left
}

type worker struct {
	meetings int    // that it has come to in this stage
	next     uint64 // the time of its next meeting
}

// post is what a worker brings to a meeting.
type post struct {
	steps *proof.Log
	head  uint64 // of the worker's log
	time  uint64
	last  bool // the worker has left the stage
}

// result is what a commit gives the workers.
type result struct {
	time  uint64   // of the last post
	next  uint64   // the time of the meeting after the one that needs the result
	heads []uint64 // how far each log may be read
}

// New returns a scheduler for the workers of some logs.
func New(logs *exchange.Logs, rounds Rounds) *Scheduler {
	s := &Scheduler{logs: logs, rounds: rounds}
	s.changed.L = &s.mu
	return s
}

// Begin starts a stage in which all workers take part.
func (s *Scheduler) Begin(ctx context.Context) {
	n := len(s.logs.Mailboxes)
	s.workers, s.posts, s.behind, s.commits, s.lastCommit = make([]worker, n), make([][]post, n), n, 0, math.MaxInt
	s.rounds.Begin(ctx)
	s.period = max(s.period, uint64(s.logs.PeriodTicks))
	s.meetings = [2]uint64{s.period, 2 * s.period}
	s.results = [2]*result{1: {heads: s.logs.Heads(), next: s.meetings[1]}}
}

// Join gives a worker what the last stage left for it.
func (s *Scheduler) Join(m *exchange.Mailbox) {
	s.take(m, -1)
	s.workers[m.Index].next /= 2 // The first meeting needs no commit, and comes halfway to the second.
}

// Exchange takes a worker through the meetings that are due. It returns the ticks until the
// next meeting, or false once the stage is over.
func (s *Scheduler) Exchange(m *exchange.Mailbox) (uint64, bool) {
	w := &s.workers[m.Index]
	for m.Now() >= w.next {
		if w.meetings == 0 {
			w.next *= 2
		} else if needed := w.meetings - 1; !s.await(needed) || s.take(m, needed) {
			return 0, false
		}
		s.post(m, false)
	}
	return w.next - m.Now(), !s.logs.Stopped()
}

// Rest lets some ticks pass for a worker that does no work.
func (s *Scheduler) Rest(m *exchange.Mailbox, ticks uint64) { m.Delay(ticks) }

// Leave makes a worker's last post. The others leave when they get the result of its commit.
func (s *Scheduler) Leave(m *exchange.Mailbox) { s.post(m, true) }

// Wake lets the workers that wait for a commit see that the logs have been stopped.
func (s *Scheduler) Wake() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.changed.Broadcast()
}

// End submits the posts that no commit has taken. None of them depends on another worker's.
func (s *Scheduler) End() {
	for _, p := range slices.Concat(s.posts...) {
		s.logs.Submit(p.steps)
	}
	s.posts = nil
	s.rounds.End()
}

// await reports true when a commit is done, or false if the logs have been stopped.
func (s *Scheduler) await(commit int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.commits <= commit {
		switch {
		case s.logs.Stopped():
			s.changed.Broadcast() // This may be the one worker that post woke.
			return false
		case s.running || s.behind > 0:
			s.changed.Wait()
		default:
			s.commit()
		}
	}
	return true
}

// take gives a worker the result of a commit that is done, and reports whether that commit was the last.
func (s *Scheduler) take(m *exchange.Mailbox, commit int) (last bool) {
	s.mu.Lock()
	r, last := s.results[commit&1], commit >= s.lastCommit
	s.mu.Unlock()
	m.Delay(r.time - min(r.time, m.Now()))
	s.workers[m.Index].next = r.next
	m.Read(r.heads)
	m.Release() // The worker's proof steps are submitted some periods before the authors' deletions.
	s.rounds.Deliver(m.Index, commit)
	return last
}

// post hands over a worker's proof steps, and appends its packet to its log. Nobody reads the
// packet before the commit.
func (s *Scheduler) post(m *exchange.Mailbox, last bool) {
	s.rounds.Post(m.Index)
	mine := post{steps: s.logs.Proof.NewLog(), time: m.Now(), last: last}
	mine.head = m.Append(m.EndPeriod())
	if mine.steps != nil {
		*mine.steps, *m.Steps() = *m.Steps(), *mine.steps // The worker's log keeps its address.
	}
	s.workers[m.Index].meetings++
	s.mu.Lock()
	defer s.mu.Unlock()
	s.posts[m.Index] = append(s.posts[m.Index], mine)
	if len(s.posts[m.Index]) == 1 {
		s.behind--
	}
	if s.behind == 0 {
		s.changed.Signal()
	}
}

// commit runs the next commit. It holds mu on entry and on return, but not in between.
func (s *Scheduler) commit() {
	commit, posts := s.commits, make([]post, len(s.posts))
	for i := range posts {
		posts[i] = s.posts[i][0]
		s.posts[i] = slices.Delete(s.posts[i], 0, 1)
		if len(s.posts[i]) == 0 {
			s.behind++
		}
		if posts[i].last {
			s.lastCommit = min(s.lastCommit, commit)
		}
	}
	s.running = true
	s.mu.Unlock()

	r := &result{heads: s.logs.Heads()}
	for i, p := range posts {
		s.logs.Submit(p.steps)
		r.time, r.heads[i] = max(r.time, p.time), p.head
	}
	from, to := s.meetings[0], s.meetings[1]
	r.next = s.plan(r.time)
	s.rounds.Commit(commit, r.heads, from, to)

	s.mu.Lock()
	s.results[commit&1], s.running = r, false
	s.commits++
	s.changed.Broadcast()
}

// plan returns the time of the meeting after the next, given the time of the last post. The
// period grows by half of each wait and shrinks by 1/128, which leaves waits with 1/64 of the time.
func (s *Scheduler) plan(posted uint64) uint64 {
	next := max(s.meetings[1], posted)
	s.period += min((next-s.meetings[1])/2, s.period/4)
	s.period = max(s.period-s.period/128, uint64(s.logs.PeriodTicks))
	s.meetings = [2]uint64{s.meetings[1], next + s.period}
	return s.meetings[1]
}
