package cluster

// member is a joined portfolio's view of its cluster, for one session. One goroutine
// reports to the leader, and another fetches each new formula while the workers go on
// with the old one.

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// member implements remote.Member.
type member struct {
	inbox
	*joiner
	welcome *wire.Welcome
	node    remote.Node
	stream  *stream
	ctx     context.Context //nolint:containedctx // it is the session's life
	stop    context.CancelCauseFunc

	status    atomic.Pointer[wire.Status] // the latest
	newest    signal                      // there may be a new revision
	transfers chan *wire.Transfer
	oldest    atomic.Uint64 // see wire.Watermarks
	unsent    atomic.Uint64 // clauses for which the stream had no room
	fetched   atomic.Uint64 // bytes
	fetching  atomic.Int64  // the time that the first transfer took

	// These belong to the portfolio's phases.
	first remote.Revision // the session's, until it has begun
	best  *remote.Parcel  // that came with it

	marking sync.Mutex
	marked  wire.Watermarks // the last in the stream
}

func newMember(ctx context.Context, j *joiner, welcome *wire.Welcome) *member {
	m := &member{joiner: j, welcome: welcome, newest: newSignal(), transfers: make(chan *wire.Transfer, 1)}
	m.ctx, m.stop = context.WithCancelCause(ctx)
	m.stream, m.last = newStream(m.ctx), welcome.Serial
	m.status.Store(&welcome.Status)
	return m
}

// run returns the cause of the session's end, when nothing of it is left running.
func (m *member) run(solver *core.Solver) error {
	subscription, err := m.conn.nats.Subscribe(m.conn.subject(topicBroadcast), func(msg *nats.Msg) {
		if b := new(wire.Broadcast); m.conn.open(msg, m.conn.label(topicBroadcast), b) == nil {
			m.hear(b.Status)
			m.put(b)
		}
	})
	if err != nil {
		m.stop(err)
		return err
	}
	context.AfterFunc(m.ctx, func() { _ = subscription.Unsubscribe() })
	m.stream.filled.raise() // The run may have ended since the welcome.
	var running sync.WaitGroup
	running.Go(func() { m.stop(m.reportAlways()) })
	running.Go(func() { m.stop(m.fetchAlways()) })
	_, err = solver.Solve(m.ctx)
	m.stop(err)
	running.Wait()
	cause := context.Cause(m.ctx)
	if !errors.Is(cause, errGivenUp) && !errors.Is(cause, ErrLeaderLost) {
		m.leave(m.ctx, m.conn, cause, m.node.Counters())
	}
	return cause
}

// hear takes a status, unless a later one has overtaken it.
func (m *member) hear(s wire.Status) {
	if s.Ended {
		m.stop(errEnded)
	}
	old := m.status.Load()
	if s.Serial >= old.Serial && s.Revision >= old.Revision && m.status.CompareAndSwap(old, &s) && s.Revision > old.Revision {
		m.newest.raise()
	}
}

// reportAlways sends the stream, a piece at a time, and at least a heartbeat.
func (m *member) reportAlways() error {
	heartbeat := time.NewTicker(max(m.welcome.Heartbeat, time.Millisecond))
	defer heartbeat.Stop()
	var pace pacing
	for wait := (patience{limit: 2 * m.opts.Timeout}); ; {
		report := &wire.Update{Session: m.session}
		select {
		case <-m.ctx.Done():
			return nil
		case <-m.stream.filled:
		case <-heartbeat.C:
			report.Counters = m.node.Counters()
			m.mark()
		}
		if err := m.conn.refusal(); err != nil {
			return err
		}
		report.Offset, report.Data = m.stream.peek(pace.size(m.conn))
		started, receipt := time.Now(), new(wire.Receipt)
		err := m.conn.ask(m.ctx, topicReport, report, receipt)
		pace.note(time.Since(started))
		if err != nil {
			if err := wait.failed(m.ctx, started); err != nil {
				return err
			}
			m.stream.filled.raise()
			continue
		}
		wait.spent = 0
		m.hear(receipt.Status)
		switch {
		case receipt.State == wire.Lost:
			return fmt.Errorf("%w: %s", errGivenUp, receipt.Reason)
		case receipt.State == wire.Expelled:
			return fmt.Errorf("the leader has expelled this node: %s", receipt.Reason)
		case len(report.Data) > 0 && receipt.Offset == report.Offset:
			pause(m.ctx, retryPause) // The leader is busy with the last pieces.
		}
		m.stream.advance(receipt.Offset)
	}
}

func (m *member) fetchAlways() error {
	from, vars := remote.Revision(0), 0
	for {
		for m.status.Load().Revision <= from {
			select {
			case <-m.ctx.Done():
				return nil
			case <-m.newest:
			}
		}
		started := time.Now()
		data, err := m.fetch(from)
		if err != nil {
			return err
		}
		m.fetched.Add(uint64(len(data)))
		t, err := wire.DecodeTransfer(data, from, vars)
		flat.Release(data)
		if err != nil {
			return fmt.Errorf("the leader's formula is not usable: %w", err)
		}
		if from == 0 {
			m.fetching.Store(int64(time.Since(started)))
		}
		from, vars = t.Revision, len(t.Names)-1
		select {
		case <-m.ctx.Done():
			return nil
		case m.transfers <- t:
		}
	}
}

// fetch asks again and again for what fails. It is the reports that notice a lost leader.
func (m *member) fetch(from remote.Revision) (data []byte, err error) {
	var pace pacing
	for {
		request := &wire.Fetch{Session: m.session, From: from, Offset: uint64(len(data)), Size: pace.size(m.conn)}
		started, chunk := time.Now(), new(wire.Chunk)
		err := m.conn.ask(m.ctx, topicFetch, request, chunk)
		pace.note(time.Since(started))
		if err != nil || len(chunk.Data) == 0 {
			if !pause(m.ctx, retryPause) {
				return nil, m.ctx.Err()
			}
			continue
		}
		if limit := m.solver.Memory; limit > 0 && int64(len(data)) > limit/4 {
			return nil, fmt.Errorf("%w: the formula does not fit", core.ErrMemory)
		}
		data = append(flat.Reserve(data, len(chunk.Data)), chunk.Data...)
		if chunk.Last {
			return data, nil
		}
	}
}

func (m *member) Attach(node remote.Node) { m.node = node }

func (m *member) FirstWorker() int { return m.welcome.FirstWorker }

func (m *member) Terms() remote.Terms { return termsFor(m.status.Load(), m.node.Workers) }

func (m *member) Pending() bool { return len(m.transfers) > 0 }

func (m *member) Next(ctx context.Context) (remote.Formula, error) {
	select {
	case <-ctx.Done():
		return remote.Formula{}, ctx.Err()
	case t := <-m.transfers:
		if t.Map == nil {
			m.first, m.best = t.Revision, t.Best
		}
		return remote.Formula{Revision: t.Revision, Names: t.Names, Renumbered: cnf.Renumbered{Clauses: t.Clauses, Map: t.Map, Old: t.Old}}, nil
	}
}

func (m *member) Receive(revision remote.Revision) []*remote.Parcel {
	parcels := m.inbox.Receive(revision)
	if m.best != nil && m.best.Revision == revision {
		parcels = append([]*remote.Parcel{m.best}, parcels...)
	}
	m.best = nil
	return parcels
}

func (m *member) Absorbed() {
	m.inbox.Absorbed()
	if m.first != 0 {
		m.oldest.CompareAndSwap(0, uint64(m.first))
		m.first = 0
	}
}

func (m *member) Released(oldest remote.Revision) { m.oldest.Store(uint64(oldest)) }

// Send puts a parcel behind its clauses' derivations, and ahead of their deletions.
func (m *member) Send(parcel *remote.Parcel, _ proof.Names, _ uint64) {
	if parcel.Len() > 0 {
		m.node.Proof.Then(func() {
			if m.stream.full() {
				m.unsent.Add(uint64(parcel.Len()))
				return
			}
			m.stream.put(&wire.Clauses{Parcel: parcel})
		})
	}
	m.mark()
}

// mark tells the leader what the steps that are submitted from now on do not need.
func (m *member) mark() {
	marks := wire.Watermarks{Oldest: remote.Revision(m.oldest.Load())}
	if m.welcome.Proof {
		marks.Absorbed = m.absorbed()
	}
	m.node.Proof.Then(func() {
		m.marking.Lock()
		defer m.marking.Unlock()
		if marks != m.marked {
			m.marked = marks
			m.stream.put(&marks)
		}
	})
}

func (m *member) Found(revision remote.Revision, finding remote.Finding) {
	answer := &wire.Answer{Revision: revision, Refuted: finding.Refuted}
	if !finding.Refuted {
		answer.SetModel(finding.Values)
	}
	m.node.Proof.Then(func() { m.stream.put(answer) })
}

func (m *member) Figures() remote.Figures {
	f := figuresOf(m.conn, &m.inbox)
	f.Nodes, f.Dropped = m.status.Load().Nodes, f.Dropped+m.unsent.Load()
	f.FormulaBytes, f.Fetching = m.fetched.Load(), time.Duration(m.fetching.Load())
	return f
}
