package member

// This file has a session: one stay of the member in the run, with one solver. One goroutine sends
// updates to the leader. Another fetches each new revision, while the workers go on with the old one.

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// session implements remote.Member.
type session struct {
	node.Inbox
	*Member
	welcome *wire.Welcome
	self    remote.Node
	stream  *stream
	ctx     context.Context //nolint:containedctx // it is the session's life
	stop    context.CancelCauseFunc

	status      atomic.Pointer[wire.Status] // the latest
	newRevision node.Signal
	transfers   chan *wire.Transfer // fetched, and not yet taken by the solver
	oldest      atomic.Uint64       // the Oldest of wire.Watermarks
	unsent      atomic.Uint64       // clauses for which the stream had no room
	fetched     atomic.Uint64       // bytes
	fetching    atomic.Int64        // the time that the first transfer took

	// The solver's calls of Next, Receive and Absorbed own these two fields. Those calls never overlap.
	first remote.Revision // the session's first revision, or 0 until Next has returned it
	best  *remote.Parcel  // the clauses that came with the first revision, until they are received

	marking sync.Mutex      // guards marked
	marked  wire.Watermarks // the last ones in the stream
}

func newSession(ctx context.Context, m *Member, welcome *wire.Welcome) *session {
	s := &session{Member: m, welcome: welcome, newRevision: make(node.Signal, 1), transfers: make(chan *wire.Transfer, 1)}
	s.ctx, s.stop = context.WithCancelCause(ctx)
	s.stream = &stream{ctx: s.ctx, filled: make(node.Signal, 1), drained: make(node.Signal, 1)}
	s.Put(&wire.Broadcast{Status: welcome.Status, Parcel: new(remote.Parcel)}) // The inbox now ignores earlier broadcasts.
	s.status.Store(&welcome.Status)
	return s
}

// run returns the cause of the session's end, once the session's goroutines have stopped.
func (s *session) run(solver *core.Solver) error {
	if err := s.Conn.Subscribe(s.ctx, func(b *wire.Broadcast) {
		s.takeStatus(b.Status)
		s.Put(b)
	}); err != nil {
		return err
	}
	s.stream.filled.Raise() // The first update goes at once, since the run may have ended after the welcome.
	var running sync.WaitGroup
	running.Go(func() { s.stop(s.updateLoop()) })
	running.Go(func() { s.stop(s.fetchLoop()) })
	_, err := solver.Solve(s.ctx)
	s.stop(err)
	running.Wait()
	cause := context.Cause(s.ctx)
	if !errors.Is(cause, errGivenUp) && !errors.Is(cause, ErrLeaderLost) {
		s.leave(cause, s.self.Counters())
	}
	return cause
}

// takeStatus keeps a status, unless a later one has overtaken it.
func (s *session) takeStatus(status wire.Status) {
	if status.Ended {
		s.stop(ErrEnded)
	}
	old := s.status.Load()
	if status.Serial >= old.Serial && status.Revision >= old.Revision && s.status.CompareAndSwap(old, &status) && status.Revision > old.Revision {
		s.newRevision.Raise()
	}
}

// updateLoop sends the stream a piece at a time, and an update at least once a heartbeat.
func (s *session) updateLoop() error {
	heartbeat, sized := time.Tick(max(s.welcome.Heartbeat, time.Millisecond)), sizedRequests{conn: s.Conn}
	for retry := (retrier{limit: 2 * s.Timeout}); ; {
		update := &wire.Update{Session: s.id}
		select {
		case <-s.ctx.Done():
			return nil
		case <-s.stream.filled:
		case <-heartbeat:
			update.Counters = s.self.Counters()
			s.sendWatermarks()
		}
		if err := s.Conn.Refusal(); err != nil {
			return err
		}
		update.Offset, update.Data = s.stream.peek(sized.size())
		started, receipt := time.Now(), new(wire.Receipt)
		if sized.ask(s.ctx, transport.Update, update, receipt) != nil {
			if err := retry.after(s.ctx, started); err != nil {
				return err
			}
			s.stream.filled.Raise()
			continue
		}
		retry.spent = 0
		s.takeStatus(receipt.Status)
		switch {
		case receipt.State == wire.Lost:
			return fmt.Errorf("%w: %s", errGivenUp, receipt.Reason)
		case receipt.State == wire.Expelled:
			return fmt.Errorf("the leader has expelled this node: %s", receipt.Reason)
		case len(update.Data) > 0 && receipt.Offset == update.Offset:
			node.Sleep(s.ctx, retryPause) // The leader is busy with earlier pieces.
		}
		s.stream.advance(receipt.Offset)
	}
}

// fetchLoop fetches the leader's newest revision whenever that is newer than the last one fetched.
func (s *session) fetchLoop() error {
	for from, vars := remote.Revision(0), 0; ; {
		for s.status.Load().Revision <= from {
			if !node.Wait(s.ctx, s.newRevision) {
				return nil
			}
		}
		started := time.Now()
		data, err := s.fetch(from)
		if err != nil {
			return err
		}
		s.fetched.Add(uint64(len(data)))
		t, err := wire.DecodeTransfer(data, from, vars)
		flat.Release(data)
		if err != nil {
			return fmt.Errorf("the leader's formula is not usable: %w", err)
		}
		if from == 0 {
			s.fetching.Store(int64(time.Since(started)))
		}
		from, vars = t.Revision, len(t.Names)-1
		select {
		case <-s.ctx.Done():
			return nil
		case s.transfers <- t:
		}
	}
}

// fetch returns the bytes of a transfer. It repeats a failed request for as long as the session
// lasts, since updateLoop ends the session if the leader is lost.
func (s *session) fetch(from remote.Revision) (data []byte, err error) {
	for sized := (sizedRequests{conn: s.Conn}); ; {
		request, chunk := &wire.Fetch{Session: s.id, From: from, Offset: uint64(len(data)), Size: sized.size()}, new(wire.Chunk)
		if sized.ask(s.ctx, transport.Fetch, request, chunk) != nil || len(chunk.Data) == 0 {
			if !node.Sleep(s.ctx, retryPause) {
				return nil, s.ctx.Err()
			}
			continue
		}
		if limit := s.Solver.Memory; limit > 0 && int64(len(data)) > limit/4 {
			return nil, fmt.Errorf("%w: the formula does not fit", core.ErrMemory)
		}
		data = append(flat.Reserve(data, len(chunk.Data)), chunk.Data...)
		if chunk.Last {
			return data, nil
		}
	}
}

// sizedRequests adapts the size of a stream's pieces or a transfer's chunks to the speed of the
// network, so that a slow network carries each within a request's timeout.
type sizedRequests struct {
	conn     *transport.Conn
	halvings int // of the largest size that the server allows
}

func (r *sizedRequests) size() int { return max(r.conn.MaxData()>>r.halvings, transport.MinData) }

func (r *sizedRequests) ask(ctx context.Context, t transport.Topic, request, reply wire.Message) error {
	started := time.Now()
	err := r.conn.Ask(ctx, t, request, reply)
	switch took := time.Since(started); {
	case took > transport.RequestTimeout/2:
		r.halvings = min(r.halvings+2, 8)
	case took < transport.RequestTimeout/4: // Twice the size takes at most twice the time.
		r.halvings = max(r.halvings-1, 0)
	}
	return err
}

func (s *session) Attach(self remote.Node)         { s.self = self }
func (s *session) FirstWorker() int                { return s.welcome.FirstWorker }
func (s *session) Terms() remote.Terms             { return node.Terms(*s.status.Load(), s.self.Workers) }
func (s *session) Pending() bool                   { return len(s.transfers) > 0 }
func (s *session) Released(oldest remote.Revision) { s.oldest.Store(uint64(oldest)) }

func (s *session) Next(ctx context.Context) (remote.Formula, error) {
	select {
	case <-ctx.Done():
		return remote.Formula{}, ctx.Err()
	case t := <-s.transfers:
		if t.Map == nil {
			s.first, s.best = t.Revision, t.Best
		}
		return remote.Formula{Revision: t.Revision, Names: t.Names, Renumbered: cnf.Renumbered{Clauses: t.Clauses, Map: t.Map, Old: t.Old}}, nil
	}
}

func (s *session) Receive(revision remote.Revision) []*remote.Parcel {
	parcels := s.Inbox.Receive(revision)
	if s.best != nil && s.best.Revision == revision {
		parcels = append([]*remote.Parcel{s.best}, parcels...)
	}
	s.best = nil
	return parcels
}

// Absorbed also raises the watermark of revisions from 0, which lets the leader delete its copies
// of the best clauses that came with the first revision.
func (s *session) Absorbed() {
	s.Inbox.Absorbed()
	s.oldest.CompareAndSwap(0, uint64(s.first))
}

// Send puts a parcel in the stream behind its clauses' derivations, and ahead of their deletions.
func (s *session) Send(parcel *remote.Parcel, _ proof.Names, _ uint64) {
	if parcel.Len() > 0 {
		s.self.Proof.Then(func() {
			if s.stream.full() {
				s.unsent.Add(uint64(parcel.Len()))
				return
			}
			s.stream.put(&wire.Clauses{Parcel: parcel})
		})
	}
	s.sendWatermarks()
}

// sendWatermarks tells the leader what the proof steps that are submitted from now on do not need.
func (s *session) sendWatermarks() {
	marks := wire.Watermarks{Oldest: remote.Revision(s.oldest.Load())}
	if s.welcome.Proof {
		marks.Absorbed = s.Watermark()
	}
	s.self.Proof.Then(func() {
		s.marking.Lock()
		defer s.marking.Unlock()
		if marks != s.marked {
			s.marked = marks
			s.stream.put(&marks)
		}
	})
}

func (s *session) Found(revision remote.Revision, finding remote.Finding) {
	answer := &wire.Answer{Revision: revision, Refuted: finding.Refuted}
	if !finding.Refuted {
		answer.SetModel(finding.Values)
	}
	s.self.Proof.Then(func() { s.stream.put(answer) })
}

func (s *session) Figures() remote.Figures {
	f := s.Traffic(s.Conn)
	f.Nodes, f.Dropped = s.status.Load().Nodes, f.Dropped+s.unsent.Load()
	f.FormulaBytes, f.Fetching = s.fetched.Load(), time.Duration(s.fetching.Load())
	return f
}
