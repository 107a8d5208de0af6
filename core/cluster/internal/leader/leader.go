// Package leader is the leading node's side of a cluster's protocol. It admits members, reads their
// streams, gives up those that fail, and ends the run. Package merge chooses the clauses to broadcast.
//
// This file has the leader's life, and its methods for the solver.
package leader

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core/cluster/internal/merge"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// At the end of a run the leader waits figuresWait for the members' last counters, or only
	// stoppedWait if it has been told to stop.
	figuresWait, stoppedWait = 500 * time.Millisecond, 40 * time.Millisecond
	// confirmWait is how long the leader waits for the members to confirm the end.
	confirmWait = 3 * time.Second
)

// Options are those of cluster.Options that the leader uses, and the run's seed.
type Options struct {
	Seed     uint64
	MinNodes int
	Timeout  time.Duration
	Notify   func(string)
}

// Leader implements remote.Leader.
type Leader struct {
	node.Inbox
	opts   Options
	self   remote.Node
	conn   *transport.Conn
	merger *merge.Merger
	log    *proof.Log // for the copies of the clauses that the leader's own workers send

	ctx      context.Context //nolint:containedctx // it ends the leader's goroutines
	cancel   func()
	running  sync.WaitGroup // the goroutines that write to the proof
	mergeDue node.Signal
	findings chan *remote.Finding

	nodes, workers atomic.Int64  // in the run now, the leader's included
	oldest         atomic.Uint64 // the oldest revision that the leader's own workers need
	remoteClauses  atomic.Uint64 // that members have sent
	ended          atomic.Bool
	ending         sync.Once
	delivering     sync.Mutex // keeps the messages to the user in order

	mu         sync.Mutex                // guards the fields after it, and is never held during a wait
	changed    sync.Cond                 // a session has opened or closed, or the run has ended
	sessions   map[wire.Session]*session // the open ones
	seen       map[wire.Session]*session // all that have said hello
	departed   map[wire.Session]bool     // those that have closed, or have confirmed the run's end
	joined     int                       // nodes so far, the leader included
	lost       int
	nextWorker int      // the index that the next member's first worker gets
	counters   []uint64 // the sums over all members so far
	messages   []func() // for the user; they are queued, since the callbacks may wait for a terminal
}

// New returns a leader, which its solver must attach before Start.
func New(opts Options) *Leader {
	l := &Leader{
		opts: opts, mergeDue: make(node.Signal, 1), findings: make(chan *remote.Finding, 1),
		sessions: map[wire.Session]*session{}, seen: map[wire.Session]*session{}, departed: map[wire.Session]bool{},
		joined: 1, counters: make([]uint64, len(remote.CounterNames())),
	}
	l.changed.L = &l.mu
	l.ctx, l.cancel = context.WithCancel(context.Background())
	return l
}

// Attach counts the leader's own solver as the first node.
func (l *Leader) Attach(self remote.Node) {
	l.self, l.merger, l.log, l.nextWorker = self, merge.New(self.Proof, l.broadcast), self.Proof.NewLog(), self.Workers
	l.nodes.Store(1)
	l.workers.Store(int64(self.Workers))
}

// Start begins to serve members. Disconnect closes the connection, even if Start fails.
func (l *Leader) Start(c *transport.Conn) error {
	l.conn = c
	l.running.Go(l.mergeLoop)
	err := errors.Join(transport.Serve(c, transport.Hello, l.hello), transport.Serve(c, transport.Update, l.update), transport.Serve(c, transport.Fetch, l.fetch))
	if err = cmp.Or(err, c.CheckLeader()); err == nil {
		go l.watchLoop()
	}
	return err
}

// mergeLoop merges once in each of the leader's periods, and once a heartbeat in case its workers stand still.
func (l *Leader) mergeLoop() {
	defer l.merger.Stop()
	for heartbeat := time.Tick(l.heartbeat()); ; {
		select {
		case <-l.ctx.Done():
			return
		case <-l.mergeDue:
		case <-heartbeat:
		}
		own := wire.Watermarks{Absorbed: l.Watermark(), Oldest: remote.Revision(l.oldest.Load())}
		l.merger.Merge(own, node.Budget(l.status()), l.conn.MaxData())
	}
}

func (l *Leader) status() wire.Status {
	s := wire.Status{
		Serial: wire.Serial(l.merger.Serial.Load()), Revision: remote.Revision(l.merger.Revision.Load()),
		Nodes: int(l.nodes.Load()), Workers: int(l.workers.Load()), Ended: l.ended.Load(),
	}
	node.SetTerms(&s, l.self.Options)
	if !l.self.Sharing {
		s.Budget = 0
	}
	return s
}

// broadcast sends a parcel to the members, and to the leader's own inbox.
func (l *Leader) broadcast(parcel *remote.Parcel) {
	b := &wire.Broadcast{Status: l.status(), Parcel: parcel}
	if b.Nodes > 1 {
		l.conn.Broadcast(b)
	}
	l.Put(b)
}

// FirstWorker is 0, since the leader's workers come first.
func (l *Leader) FirstWorker() int { return 0 }

// Terms returns the terms of the leader's own workers.
func (l *Leader) Terms() remote.Terms { return node.Terms(l.status(), l.self.Workers) }

// Send takes the clauses of the leader's own workers, and ends the period with a merge.
func (l *Leader) Send(parcel *remote.Parcel, names proof.Names, ticks uint64) {
	l.merger.Offer(parcel, proof.Prover{Log: l.log, Names: names})
	l.merger.Ticks.Add(ticks)
	l.mergeDue.Raise()
}

// Released notes the oldest revision that the leader's own workers need.
func (l *Leader) Released(oldest remote.Revision) { l.oldest.Store(uint64(oldest)) }

// Publish makes a formula the newest revision.
func (l *Leader) Publish(f remote.Formula) { l.merger.Publish(f) }

// Pending reports whether a member's answer waits.
func (l *Leader) Pending() bool { return len(l.findings) > 0 }

// Finding returns a member's answer, or nil.
func (l *Leader) Finding() *remote.Finding {
	select {
	case f := <-l.findings:
		return f
	default:
		return nil
	}
}

// Figures returns the leader's traffic, and the sums of the members' counters.
func (l *Leader) Figures() remote.Figures {
	f := l.Traffic(l.conn)
	f.Workers, f.RemoteClauses = int(l.workers.Load())-l.self.Workers, l.remoteClauses.Load()
	f.Dropped, f.Bytes = f.Dropped+l.merger.Dropped.Load(), l.merger.Bytes.Load()
	l.mu.Lock()
	defer l.mu.Unlock()
	f.Nodes, f.Lost, f.Counters = l.joined, l.lost, slices.Clone(l.counters)
	return f
}

// Await returns once the run has MinNodes nodes, or has ended.
func (l *Leader) Await(ctx context.Context) error {
	enough := func() bool { return len(l.sessions)+1 >= l.opts.MinNodes || l.ended.Load() }
	l.mu.Lock()
	if !enough() {
		l.notify("waiting until there are %d nodes", l.opts.MinNodes)
	}
	l.mu.Unlock()
	l.deliver()
	if !l.await(ctx, math.MaxInt64, enough) {
		return ctx.Err()
	}
	l.deliver()
	return nil
}

// await waits for a condition, which it tests under mu. It reports false if ctx or the time ends first.
func (l *Leader) await(ctx context.Context, most time.Duration, holds func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, most)
	defer cancel()
	context.AfterFunc(ctx, l.wake)
	l.mu.Lock()
	defer l.mu.Unlock()
	for !holds() && ctx.Err() == nil {
		l.changed.Wait()
	}
	return holds()
}

// wake has every await test its condition again.
func (l *Leader) wake() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.changed.Broadcast()
}

// End tells the members that the run is over, and waits a moment for their last counters.
func (l *Leader) End(ctx context.Context) {
	l.ending.Do(func() {
		l.ended.Store(true)
		l.wake()
		go l.conn.Broadcast(&wire.Broadcast{Status: l.status(), Parcel: new(remote.Parcel)})
		allLeft := func() bool { return len(l.sessions) == 0 }
		if !l.await(context.WithoutCancel(ctx), stoppedWait, allLeft) {
			l.await(ctx, figuresWait, allLeft)
		}
	})
}

// Finish is End, and also waits until the leader has written to the proof for the last time.
func (l *Leader) Finish(ctx context.Context) {
	l.End(ctx)
	l.cancel()
	l.running.Wait()
	l.deliver()
}

// AwaitDepartures waits until so many members have been lost or have seen the run's end.
func (l *Leader) AwaitDepartures(ctx context.Context, most time.Duration, members int) {
	l.await(ctx, most, func() bool { return len(l.departed) >= members })
}

// AwaitConfirmations waits until each member has confirmed the run's end, or has long been silent.
// A member that misses the end would tell its user that the leader is lost.
func (l *Leader) AwaitConfirmations() {
	l.await(context.Background(), confirmWait, func() bool {
		return !slices.ContainsFunc(slices.Collect(maps.Values(l.sessions)), func(s *session) bool { return s.silence <= confirmWait })
	})
}

// Disconnect stops the leader's goroutines, and closes its connection if it has one.
func (l *Leader) Disconnect() {
	l.cancel()
	l.conn.Close()
}

// notify queues a message for the user. It needs mu.
func (l *Leader) notify(format string, args ...any) {
	l.messages = append(l.messages, func() { l.opts.Notify(fmt.Sprintf(format, args...)) })
}

// warn queues a warning for the user. It needs mu.
func (l *Leader) warn(format string, args ...any) {
	l.messages = append(l.messages, func() { l.self.Warn(fmt.Errorf(format, args...)) })
}

// deliver passes the queued messages and warnings to the user.
func (l *Leader) deliver() {
	l.delivering.Lock()
	defer l.delivering.Unlock()
	l.mu.Lock()
	messages := l.messages
	l.messages = nil
	l.mu.Unlock()
	for _, send := range messages {
		send()
	}
}
