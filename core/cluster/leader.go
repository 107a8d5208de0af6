package cluster

// leader is the leading portfolio's view of its cluster.

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// leader implements remote.Leader.
type leader struct {
	inbox
	opts   Options
	seed   uint64
	node   remote.Node
	conn   *conn
	merger *merger
	log    *proof.Log // for the copies of its own parcels

	ctx      context.Context //nolint:containedctx // it ends the leader's goroutines
	cancel   func()
	running  sync.WaitGroup // those that touch the proof
	due      signal         // a merge is
	findings chan *remote.Finding

	nodes, workers atomic.Int64 // in the run now
	oldest         atomic.Uint64
	ended          atomic.Bool
	remoteClauses  atomic.Uint64
	ending         sync.Once
	telling        sync.Mutex

	mu       sync.Mutex // guards the rest, and is never held during a wait
	changed  chan struct{}
	sessions map[wire.Session]*session // that are open
	seen     map[wire.Session]*session // all that have said hello
	joined   int                       // nodes so far, with the leader
	lost     int
	gone     int           // sessions that have been lost, or have seen the run's end
	indices  int           // of workers, given out so far
	counters []uint64      // of all joined nodes
	outage   time.Duration // for which the leader has had no server
	refusal  error         // the server's, of which the user has been told
	notices  []func()
}

func newLeader(opts Options, seed uint64) *leader {
	l := &leader{
		opts: opts, seed: seed, due: newSignal(), findings: make(chan *remote.Finding, 1), changed: make(chan struct{}),
		sessions: map[wire.Session]*session{}, seen: map[wire.Session]*session{}, joined: 1,
		counters: make([]uint64, len(remote.CounterNames())),
	}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	return l
}

func (l *leader) Attach(node remote.Node) {
	l.node, l.merger, l.log, l.indices = node, newMerger(l, node.Proof), node.Proof.NewLog(), node.Workers
	l.nodes.Store(1)
	l.workers.Store(int64(node.Workers))
}

func (l *leader) start(c *conn) error {
	l.conn = c
	l.running.Go(l.mergeAlways)
	if err := errors.Join(serve(c, topicHello, l.hello), serve(c, topicReport, l.report), serve(c, topicFetch, l.fetch)); err != nil {
		return err
	}
	// A server tells of a subject that is denied only when it is used. No node listens yet.
	if err := errors.Join(c.nats.Publish(c.subject(topicBroadcast), nil), c.nats.Publish(c.subject(topicReply)+".trial.1", nil)); err != nil {
		return err
	}
	if err := c.confirm(); err != nil {
		return err
	}
	go l.watch()
	return nil
}

// mergeAlways merges in each of the leader's periods. The timer serves while its
// workers stand still.
func (l *leader) mergeAlways() {
	ticker := time.NewTicker(l.heartbeat())
	defer ticker.Stop()
	defer l.merger.stop()
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-l.due:
		case <-ticker.C:
		}
		l.merger.merge()
	}
}

func (l *leader) status() wire.Status {
	s := wire.Status{
		Serial: wire.Serial(l.merger.serial.Load()), Revision: remote.Revision(l.merger.revision.Load()),
		Nodes: int(l.nodes.Load()), Workers: int(l.workers.Load()), Ended: l.ended.Load(),
	}
	setTerms(&s, l.node.Options)
	if !l.node.Sharing {
		s.Budget = 0
	}
	return s
}

func (l *leader) room() int { return l.conn.room() }

func (l *leader) broadcast(b *wire.Broadcast) {
	if b.Nodes > 1 {
		l.conn.broadcast(b)
	}
	l.put(b)
}

func (l *leader) marks() wire.Watermarks {
	return wire.Watermarks{Absorbed: l.absorbed(), Oldest: remote.Revision(l.oldest.Load())}
}

func (l *leader) FirstWorker() int { return 0 }

func (l *leader) Terms() remote.Terms {
	s := l.status()
	return termsFor(&s, l.node.Workers)
}

func (l *leader) Send(parcel *remote.Parcel, names proof.Names, ticks uint64) {
	l.merger.offer(parcel, proof.Prover{Log: l.log, Names: names})
	l.merger.ticks.Add(ticks)
	l.due.raise()
}

func (l *leader) Released(oldest remote.Revision) { l.oldest.Store(uint64(oldest)) }

func (l *leader) Publish(e remote.Formula) {
	l.merger.publish(&revision{
		number: e.Revision, names: e.Names, images: e.Map, stage: e.Saved, deletions: e.Deletions,
		step: wire.Append(nil, &wire.Renumbering{Map: e.Map, Old: e.Old}),
	}, wire.Append(nil, &wire.Formula{Revision: e.Revision, Names: e.Names, Clauses: e.Clauses}))
}

func (l *leader) Pending() bool { return len(l.findings) > 0 }

func (l *leader) Finding() *remote.Finding {
	select {
	case f := <-l.findings:
		return f
	default:
		return nil
	}
}

func (l *leader) Await(ctx context.Context) error {
	enough := func() bool { return len(l.sessions)+1 >= l.opts.MinNodes || l.ended.Load() }
	l.mu.Lock()
	if !enough() {
		l.notify(fmt.Sprintf("waiting until there are %d nodes", l.opts.MinNodes))
	}
	l.mu.Unlock()
	l.tell()
	for !l.await(ctx, time.Hour, enough) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	l.tell()
	return nil
}

// await reports whether a condition, which it tests under mu, has come to hold in time.
func (l *leader) await(ctx context.Context, most time.Duration, holds func() bool) bool {
	timeout := time.After(most)
	for {
		l.mu.Lock()
		done, changed := holds(), l.changed
		l.mu.Unlock()
		if done {
			return true
		}
		select {
		case <-changed:
		case <-timeout:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

// change wakes those in await. It needs mu.
func (l *leader) change() {
	close(l.changed)
	l.changed = make(chan struct{})
}

// end tells the nodes that the run is over, and gives them a moment to leave.
func (l *leader) end(ctx context.Context) {
	l.ending.Do(func() {
		l.mu.Lock()
		l.ended.Store(true)
		l.change()
		l.mu.Unlock()
		go l.conn.broadcast(&wire.Broadcast{Status: l.status(), Parcel: new(remote.Parcel)})
		left := func() bool { return len(l.sessions) == 0 }
		if !l.await(context.WithoutCancel(ctx), shortFarewell, left) {
			l.await(ctx, farewell, left)
		}
	})
}

func (l *leader) Finish(ctx context.Context) {
	l.end(ctx)
	l.cancel()
	l.running.Wait()
	l.tell()
}

func (l *leader) Figures() remote.Figures {
	f := figuresOf(l.conn, &l.inbox)
	f.Workers, f.RemoteClauses = int(l.workers.Load())-l.node.Workers, l.remoteClauses.Load()
	f.Dropped, f.Bytes = f.Dropped+l.merger.dropped.Load(), l.merger.bytes.Load()
	l.mu.Lock()
	defer l.mu.Unlock()
	f.Nodes, f.Lost, f.Counters = l.joined, l.lost, append([]uint64(nil), l.counters...)
	return f
}

// figuresOf returns the figures that all nodes have.
func figuresOf(c *conn, in *inbox) (f remote.Figures) {
	if c != nil { // A leader may have failed to connect.
		f.BytesIn, f.BytesOut, f.Messages = c.bytesIn.Load(), c.bytesOut.Load(), c.messages.Load()
	}
	f.RemoteClauses, f.Dropped = in.counts()
	return f
}

// notify queues a notice, since the callback may wait for a terminal. It needs mu.
func (l *leader) notify(text string) { l.notices = append(l.notices, func() { l.opts.Notify(text) }) }

// warn is notify for a warning.
func (l *leader) warn(err error) { l.notices = append(l.notices, func() { l.node.Warn(err) }) }

// tell passes on the notices so far.
func (l *leader) tell() {
	l.telling.Lock()
	defer l.telling.Unlock()
	l.mu.Lock()
	notices := l.notices
	l.notices = nil
	l.mu.Unlock()
	for _, notice := range notices {
		notice()
	}
}
