package leader

// This file has the sessions. A session is one stay of a member in the run, from its hello until it
// leaves or is given up. The replies to a hello and to an update never wait for the proof, so a
// member does not take a slow disk for a lost leader. Instead a goroutine for each session reads
// the member's stream: its proof steps, clauses, watermarks and answer.

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/trigsat/trigsat/core/cluster/internal/merge"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// mostPieces is how many pieces of a stream may wait for the session's goroutine.
const mostPieces = 16

type session struct {
	id       wire.Session
	name     string // for the user
	workers  int
	welcome  wire.Welcome
	progress *merge.Progress

	// The leader's mu guards the fields after this line.
	pieces   chan []byte // of the stream; closed with the session
	offset   uint64      // of the stream's next byte
	silence  time.Duration
	state    wire.State
	reason   string   // for a state other than Active
	counters []uint64 // the member's latest values
	places   []int    // of those counters among the leader's, or -1 for a counter that the leader lacks
}

// heartbeat returns the longest gap between a member's updates.
func (l *Leader) heartbeat() time.Duration {
	return min(max(l.opts.Timeout/4, time.Millisecond), 250*time.Millisecond)
}

// hello opens a session. A repeated request gets the same welcome.
func (l *Leader) hello(m *wire.Hello) wire.Message {
	var welcome wire.Welcome
	if m.Workers > 0 {
		welcome = l.admit(m).welcome
	}
	welcome.Status = l.status()
	return &welcome
}

func (l *Leader) admit(m *wire.Hello) *session {
	l.mu.Lock()
	defer l.mu.Unlock()
	if s := l.seen[m.Session]; s != nil {
		return s
	}
	s := &session{id: m.Session, workers: m.Workers, state: wire.Lost}
	l.seen[s.id] = s
	if l.ended.Load() {
		return s
	}
	l.joined++
	s.name, s.state, s.progress = fmt.Sprintf("node %d (%s)", l.joined, m.Host), wire.Active, l.merger.AddMember()
	s.welcome = wire.Welcome{Node: l.joined, FirstWorker: l.nextWorker, Seed: l.opts.Seed, Proof: l.self.Proof != nil, Hints: l.self.Proof.Hinted(), Heartbeat: l.heartbeat()}
	for _, name := range m.Counters {
		s.places = append(s.places, slices.Index(remote.CounterNames(), name))
	}
	pieces := make(chan []byte, mostPieces)
	s.pieces, s.counters, l.sessions[s.id] = pieces, make([]uint64, len(s.places)), s
	l.nextWorker += s.workers
	l.nodes.Add(1)
	l.notify("%s joins, which makes %d workers", s.name, l.workers.Add(int64(s.workers)))
	l.running.Go(func() { l.readStream(s, pieces) })
	l.changed.Broadcast()
	return s
}

// close ends a session, unless it has ended. It needs mu.
func (l *Leader) close(s *session, state wire.State, reason string) {
	l.departed[s.id] = true
	l.changed.Broadcast()
	if s.state != wire.Active {
		return
	}
	close(s.pieces)
	s.state, s.reason, s.pieces, s.places, s.counters = state, reason, nil, nil, nil
	delete(l.sessions, s.id)
	if l.ended.Load() {
		return
	}
	l.lost++
	l.nodes.Add(-1)
	l.workers.Add(-int64(s.workers))
	if state == wire.Expelled {
		l.warn("going on without %s: %s", s.name, reason)
	} else {
		l.notify("%s is lost: %s", s.name, reason)
	}
}

// giveUp is close for a caller that does not hold mu.
func (l *Leader) giveUp(s *session, state wire.State, reason string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.close(s, state, reason)
}

// update takes a member's heartbeat. It accepts the piece of the stream only if that is the next
// piece and the queue has room. Otherwise the receipt's offset makes the member send it again.
func (l *Leader) update(m *wire.Update) wire.Message {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := l.seen[m.Session]
	if s == nil {
		return &wire.Receipt{Status: l.status(), State: wire.Lost, Reason: "the leader does not know it"}
	}
	if s.state == wire.Active {
		s.silence = 0
		l.addCounters(s, m.Counters)
		if m.Offset == s.offset && len(m.Data) > 0 && len(s.pieces) < cap(s.pieces) {
			s.pieces <- m.Data
			s.offset += uint64(len(m.Data))
		}
	}
	if m.Leaving != "" {
		l.close(s, wire.Lost, m.Leaving)
	}
	return &wire.Receipt{Status: l.status(), Offset: s.offset, State: s.state, Reason: s.reason}
}

// addCounters adds the growth of a member's counters to the leader's sums. It needs mu.
func (l *Leader) addCounters(s *session, counters []uint64) {
	if len(counters) != len(s.counters) {
		return
	}
	for i, n := range counters {
		if at := s.places[i]; at >= 0 && n > s.counters[i] {
			l.counters[at] += n - s.counters[i]
			s.counters[i] = n
		}
	}
}

func (l *Leader) fetch(m *wire.Fetch) wire.Message {
	l.mu.Lock()
	s := l.sessions[m.Session]
	l.mu.Unlock()
	if s == nil {
		return new(wire.Chunk)
	}
	m.Size = min(m.Size, l.conn.MaxData())
	return l.merger.Fetch(s.progress, m)
}

// watchLoop gives up members that are silent or far behind, and tells the user of trouble with the
// server. It counts heartbeats and not the clock's time, so that a leader that was itself frozen or
// cut off blames no member.
func (l *Leader) watchLoop() {
	var (
		outage  time.Duration // for which the leader has had no server
		refused bool          // the user knows that the server refuses what the run needs
	)
	for heartbeat := time.Tick(l.heartbeat()); node.Wait(l.ctx, heartbeat); {
		connected, refusal := !l.conn.Down.Load(), l.conn.Refusal()
		l.mu.Lock()
		outage = l.countOutage(outage, connected)
		if refusal != nil && !refused {
			l.warn("going on without other nodes: %w", refusal)
		}
		refused = refusal != nil
		open := slices.Collect(maps.Values(l.sessions))
		for _, s := range open {
			if connected {
				s.silence += l.heartbeat()
			}
			if s.silence > l.opts.Timeout {
				l.close(s, wire.Lost, fmt.Sprintf("it was silent for %v", l.opts.Timeout))
			}
		}
		l.mu.Unlock()
		for _, s := range open {
			if l.merger.TooFarBehind(s.progress) {
				l.giveUp(s, wire.Lost, "it fell too far behind")
			}
		}
		l.deliver()
	}
}

// countOutage returns the length of the server's outage after one more heartbeat. It tells the user
// when an outage outlasts the timeout, and when such an outage ends. It needs mu.
func (l *Leader) countOutage(outage time.Duration, connected bool) time.Duration {
	warned := outage > l.opts.Timeout
	if connected {
		if warned {
			l.notify("the NATS server is back")
		}
		return 0
	}
	if outage += l.heartbeat(); !warned && outage > l.opts.Timeout {
		l.warn("going on without other nodes: no NATS server has answered for %v", l.opts.Timeout)
	}
	return outage
}

// streamReader acts on the frames of one session's stream.
type streamReader struct {
	*Leader
	session *session
	feed    *proof.Feed  // takes the member's proof steps; nil without a proof
	copies  *proof.Log   // for the copies of the clauses that the member sends
	unread  bytes.Buffer // the start of a frame whose end has not come
}

// readStream reads all pieces that were accepted, even after the session has closed: they may hold an answer.
func (l *Leader) readStream(s *session, pieces <-chan []byte) {
	r := &streamReader{Leader: l, session: s, feed: l.self.Proof.NewFeed(), copies: l.self.Proof.NewLog()}
	defer l.merger.RemoveMember(s.progress)
	for more := true; more; {
		select {
		case <-l.ctx.Done():
			return
		case piece, open := <-pieces:
			err := r.takePiece(piece)
			if err != nil {
				l.giveUp(s, wire.Expelled, err.Error())
			}
			more = open && err == nil
		}
	}
	if !l.ended.Load() {
		r.feed.Close()
	}
}

// takePiece acts on each frame that the piece completes. Once the run has ended it discards them.
func (r *streamReader) takePiece(piece []byte) error {
	r.unread.Write(piece)
	for !r.ended.Load() {
		frame, rest, err := wire.NextFrame(r.unread.Bytes())
		if frame == nil || err != nil {
			return err
		}
		if err := r.takeFrame(frame); err != nil {
			return err
		}
		r.unread.Next(r.unread.Len() - len(rest))
	}
	r.unread.Reset()
	return nil
}

func (r *streamReader) takeFrame(frame wire.Message) error {
	switch m := frame.(type) {
	case *wire.Proof:
		if r.feed == nil {
			return errors.New("it sends a proof that was not asked for")
		}
		refuted, err := r.feed.Write(m.Steps, r.merger.HighestName())
		if refuted {
			r.found(&remote.Finding{Refuted: true})
		}
		return err
	case *wire.Watermarks:
		return r.merger.Advance(r.session.progress, *m)
	case *wire.Clauses:
		revision, err := r.merger.RevisionOf(r.session.progress, m.Parcel.Revision)
		if err != nil {
			return err
		}
		if !m.Parcel.Fits(len(revision.Names) - 1) {
			return errors.New("it sends a clause with a variable that the formula lacks")
		}
		r.remoteClauses.Add(uint64(m.Parcel.Len()))
		r.merger.Offer(m.Parcel, proof.Prover{Log: r.copies, Names: revision.Names})
	case *wire.Answer:
		return r.takeAnswer(m)
	}
	return nil
}

// takeAnswer accepts an answer for any revision that the member has not released.
func (r *streamReader) takeAnswer(m *wire.Answer) error {
	revision, err := r.merger.RevisionOf(r.session.progress, m.Revision)
	switch {
	case err != nil:
		return err
	case m.Refuted && r.feed != nil && !r.feed.Refuted():
		return errors.New("it claims a refutation that its proof lacks")
	case m.Refuted:
		r.found(&remote.Finding{Refuted: true})
		return nil
	}
	values, err := m.Model(len(revision.Names) - 1)
	if err == nil {
		r.found(&remote.Finding{Saved: revision.Saved, Values: values, Reject: func() {
			r.giveUp(r.session, wire.Expelled, "its model does not satisfy the formula")
		}})
	}
	return err
}

// found hands an answer to the solver, and waits while an earlier answer is pending.
func (r *streamReader) found(finding *remote.Finding) {
	select {
	case r.findings <- finding:
	case <-r.ctx.Done():
	}
}
