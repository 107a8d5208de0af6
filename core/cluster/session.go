package cluster

// A session is one stay of a node in the run, as the leader sees it. The replies to a
// node's hello and reports never wait for the proof, so a slow disk is not taken for a lost
// leader. A goroutine for each session works through its stream.

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// mostPieces is how many reports' data may wait for a session's goroutine.
const mostPieces = 16

type session struct {
	id      wire.Session
	name    string
	workers int
	welcome wire.Welcome
	claim   *claim

	// The leader's mu guards the rest.
	pieces   chan []byte // closed with the session
	offset   uint64      // of the next byte of its stream
	silence  time.Duration
	standing wire.State
	reason   string
	gone     bool
	places   []int // of its counters among the leader's, or -1
	counters []uint64
}

// heartbeat returns the longest gap between a node's reports.
func (l *leader) heartbeat() time.Duration {
	return min(max(l.opts.Timeout/4, time.Millisecond), 250*time.Millisecond)
}

// hello gives the same answer to a repeated request.
func (l *leader) hello(m *wire.Hello) wire.Message {
	if m.Workers == 0 {
		return &wire.Welcome{Status: l.status()}
	}
	welcome := l.admit(m).welcome
	welcome.Status = l.status()
	return &welcome
}

func (l *leader) admit(m *wire.Hello) *session {
	l.mu.Lock()
	defer l.mu.Unlock()
	if s := l.seen[m.Session]; s != nil {
		return s
	}
	defer l.change()
	s := &session{id: m.Session, workers: m.Workers, standing: wire.Lost}
	l.seen[s.id] = s
	if l.ended.Load() {
		return s
	}
	l.joined++
	s.name, s.standing, s.claim = fmt.Sprintf("node %d (%s)", l.joined, m.Host), wire.Active, l.merger.newClaim()
	s.welcome = wire.Welcome{Node: l.joined, FirstWorker: l.indices, Seed: l.seed, Proof: l.node.Proof != nil, Heartbeat: l.heartbeat()}
	for _, name := range m.Counters {
		s.places = append(s.places, slices.Index(remote.CounterNames(), name))
	}
	pieces := make(chan []byte, mostPieces)
	s.pieces, s.counters, l.sessions[s.id] = pieces, make([]uint64, len(s.places)), s
	l.indices += s.workers
	l.nodes.Add(1)
	l.workers.Add(int64(s.workers))
	l.notify(fmt.Sprintf("%s joins, which makes %d workers", s.name, l.workers.Load()))
	l.running.Go(func() { l.follow(s, pieces) })
	return s
}

// close ends a session, unless it has ended. It needs mu.
func (l *leader) close(s *session, standing wire.State, reason string) {
	if s.standing != wire.Active {
		return
	}
	close(s.pieces)
	s.standing, s.reason, s.pieces, s.places, s.counters = standing, reason, nil, nil, nil
	delete(l.sessions, s.id)
	l.seeOff(s)
	if l.ended.Load() {
		return
	}
	l.lost++
	l.nodes.Add(-1)
	l.workers.Add(-int64(s.workers))
	if standing == wire.Expelled {
		l.warn(fmt.Errorf("going on without %s: %s", s.name, reason))
	} else {
		l.notify(fmt.Sprintf("%s is lost: %s", s.name, reason))
	}
}

// seeOff counts a node that waits for nothing more from this session. It needs mu.
func (l *leader) seeOff(s *session) {
	if !s.gone {
		s.gone = true
		l.gone++
		l.change()
	}
}

func (l *leader) giveUp(s *session, standing wire.State, reason string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.close(s, standing, reason)
}

// report takes a piece of the stream if it is the next one, and there is room for it.
func (l *leader) report(m *wire.Update) wire.Message {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := l.seen[m.Session]
	if s == nil {
		return &wire.Receipt{Status: l.status(), State: wire.Lost, Reason: "the leader does not know it"}
	}
	if s.standing == wire.Active {
		s.silence = 0
		l.addCounters(s, m.Counters)
		if m.Offset == s.offset && len(m.Data) > 0 && len(s.pieces) < cap(s.pieces) {
			s.pieces <- m.Data
			s.offset += uint64(len(m.Data))
		}
	}
	if m.Leaving != "" {
		l.close(s, wire.Lost, m.Leaving)
		l.seeOff(s)
	}
	return &wire.Receipt{Status: l.status(), Offset: s.offset, State: s.standing, Reason: s.reason}
}

func (l *leader) addCounters(s *session, counters []uint64) {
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

func (l *leader) fetch(m *wire.Fetch) wire.Message {
	l.mu.Lock()
	s := l.sessions[m.Session]
	l.mu.Unlock()
	if s == nil {
		return new(wire.Chunk)
	}
	return chunkOf(l.merger.transfer(s.claim, m.From), m.Offset, min(m.Size, l.room()))
}

// watch gives up nodes that are silent or far behind. It counts its own ticks and not
// the clock's time, so that a leader that was frozen or cut off blames nobody.
func (l *leader) watch() {
	ticker := time.NewTicker(l.heartbeat())
	defer ticker.Stop()
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-ticker.C:
		}
		connected := !l.conn.down.Load()
		l.mu.Lock()
		l.noteConnection(connected)
		l.noteRefusal()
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
			if l.merger.behind(s.claim) {
				l.giveUp(s, wire.Lost, "it fell too far behind")
			}
		}
		l.tell()
	}
}

// noteConnection tells the user of an outage that has outlasted the timeout, and of its end.
// It is called once a heartbeat, and needs mu.
func (l *leader) noteConnection(connected bool) {
	told := l.outage > l.opts.Timeout
	if connected {
		l.outage = 0
	} else {
		l.outage += l.heartbeat()
	}
	switch {
	case told && connected:
		l.notify("the NATS server is back")
	case !told && l.outage > l.opts.Timeout:
		l.warn(fmt.Errorf("going on without other nodes: no NATS server has answered for %v", l.opts.Timeout))
	}
}

// noteRefusal tells the user when a server begins to refuse what the run needs. It needs mu.
func (l *leader) noteRefusal() {
	refusal := l.conn.refusal()
	if refusal != nil && l.refusal == nil {
		l.warn(fmt.Errorf("going on without other nodes: %w", refusal))
	}
	l.refusal = refusal
}

// onlySilent reports whether all nodes that have not left had fallen silent. It needs mu.
func (l *leader) onlySilent() bool {
	for _, s := range l.sessions {
		if s.silence <= parting {
			return false
		}
	}
	return true
}

// follower works through a session's stream.
type follower struct {
	*leader
	session *session
	feed    *proof.Feed // nil without a proof
	log     *proof.Log
}

// follow goes on to the end of what was accepted, which may have an answer.
func (l *leader) follow(s *session, pieces <-chan []byte) {
	f := follower{l, s, l.node.Proof.NewFeed(), l.node.Proof.NewLog()}
	defer l.merger.dropClaim(s.claim)
	var stream []byte
	for {
		select {
		case <-l.ctx.Done():
			return
		case piece, open := <-pieces:
			var err error
			if stream, err = f.takeFrames(append(stream, piece...)); err != nil {
				l.giveUp(s, wire.Expelled, err.Error())
			}
			if err == nil && open {
				continue
			}
			if !l.ended.Load() {
				f.feed.Close()
			}
			return
		}
	}
}

// takeFrames returns what is left of a stream after its whole frames.
func (f *follower) takeFrames(stream []byte) ([]byte, error) {
	for rest := stream; !f.ended.Load(); {
		frame, next, err := wire.NextFrame(rest)
		switch {
		case err != nil:
			return nil, err
		case frame == nil && len(rest) == len(stream):
			return stream, nil
		case frame == nil:
			return append(stream[:0], rest...), nil
		}
		if err := f.take(frame); err != nil {
			return nil, err
		}
		rest = next
	}
	return nil, nil
}

func (f *follower) take(frame wire.Message) error {
	claim := f.session.claim
	switch m := frame.(type) {
	case *wire.Proof:
		if f.feed == nil {
			return errors.New("it sends a proof that was not asked for")
		}
		refuted, err := f.feed.Write(m.Steps, f.merger.highestName())
		if refuted {
			f.found(&remote.Finding{Refuted: true})
		}
		return err
	case *wire.Watermarks:
		return f.merger.mark(claim, *m)
	case *wire.Clauses:
		e, err := f.merger.revisionOf(claim, m.Parcel.Revision)
		if err != nil {
			return err
		}
		if !m.Parcel.Fits(len(e.names) - 1) {
			return errors.New("it sends a clause with a variable that the formula lacks")
		}
		f.remoteClauses.Add(uint64(m.Parcel.Len()))
		f.merger.offer(m.Parcel, proof.Prover{Log: f.log, Names: e.names})
	case *wire.Answer:
		return f.takeAnswer(m)
	}
	return nil
}

// takeAnswer accepts one from any revision that the node has not let go of.
func (f *follower) takeAnswer(m *wire.Answer) error {
	e, err := f.merger.revisionOf(f.session.claim, m.Revision)
	switch {
	case err != nil:
		return err
	case m.Refuted && f.feed != nil && !f.feed.Refuted():
		return errors.New("it claims a refutation that its proof lacks")
	case m.Refuted:
		f.found(&remote.Finding{Refuted: true})
		return nil
	}
	values, err := m.Model(len(e.names) - 1)
	if err == nil {
		f.found(&remote.Finding{Saved: e.stage, Values: values, Reject: func() {
			f.giveUp(f.session, wire.Expelled, "its model does not satisfy the formula")
		}})
	}
	return err
}

func (f *follower) found(finding *remote.Finding) {
	select {
	case f.findings <- finding:
	case <-f.ctx.Done():
	}
}
