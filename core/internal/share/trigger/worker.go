package trigger

// This file has one worker's side of the trigger test, and the life of its groups. A group is
// open while it takes snapshots, then sealed, then sent for a round, and at last retired, when
// its reports go to the inbox.

import (
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/backend/support/litorder"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// Worker takes one worker's snapshots and reads its reports. During a stage only that worker
// uses it. It is the exchange.PoolClient of the worker's mailbox.
type Worker struct {
	tester  *Tester
	mailbox *exchange.Mailbox
	stats   *exchange.Stats // the mailbox's
	host    host
	intake  intake
	usage   pool.Usage // since the last packet

	recorder recorder
	serial   exchange.Serial // of the next snapshot
	free     []*group
	hits     []hit
	order    []flat.Keyed // scratch for sorting the hits
	sorter   flat.Sorter
	lits     []cnf.Lit

	layoutState
}

// layoutState is the part of a Worker that starts afresh with each layout of the pool.
type layoutState struct {
	layout    *pool.Layout // nil before the first stage in which the workers share
	view      *pool.View   // the latest that the worker has seen
	recording bool
	gpuPolicy bool

	unchanged      int              // the trail's prefix that is the same as in the last snapshot
	skip           int              // conflicts until the next snapshot
	snapshotCredit float64          // the ticks that snapshots may still take
	sinceWidened   uint64           // the ticks since the recorder last took new variables
	ranker         *litorder.Ranker // over the recorder's places; nil while the pool is too small to repay it

	sealed     []*group    // oldest first
	sent       int         // how many of the sealed groups
	connection *connection // over which the last group was sent; nil for the worker's own round
	base       values      // as of the last group that was retired

	reportCredit float64         // the literals of reported clauses that the worker may still take
	credited     exchange.Serial // the first snapshot that has not yet earned such credit
}

// AddWorker returns the Worker of the newest mailbox. Call it between stages.
func (t *Tester) AddWorker(m *exchange.Mailbox) *Worker {
	w := &Worker{tester: t, mailbox: m, stats: &m.Stats, intake: newIntake()}
	if m.Index == len(t.workers) {
		t.workers = append(t.workers, w)
	}
	// The notes of the pool's clauses have the serials of an earlier worker with this index.
	w.serial, t.workers[m.Index] = t.workers[m.Index].serial, w
	return w
}

// Close frees the memory of a worker that is dropped. Call it between stages.
func (w *Worker) Close() {
	w.tester.DropLayout() // A worker that takes its place has none of its groups.
	*w = Worker{serial: w.serial}
}

// Snapshots take about so many bytes for each variable, and for each place of the recorder. That
// includes the groups, the ranker and the CPU backend's tables.
const variableBytes, placeBytes = 10, 96

// WorkerBytes is about what one worker's snapshots take on a large formula, where a quarter of the variables get a place.
func WorkerBytes(vars int) int64 { return (variableBytes + placeBytes/4) * int64(vars) }

// Bytes returns about how much memory the worker holds.
func (w *Worker) Bytes() int64 {
	if w.layout == nil {
		return 0
	}
	return variableBytes*int64(w.layout.Vars) + placeBytes*int64(w.recorder.len())
}

// join starts a stage, and starts afresh if the variables or the workers have changed.
func (w *Worker) join() {
	v := w.tester.View()
	if w.layout != v.Layout {
		w.free = append(w.free, w.sealed[w.sent:]...) // A device may still be reading the others.
		w.layoutState = layoutState{layout: v.Layout, base: make(values, v.Layout.Vars+1), credited: w.serial}
		w.recorder.reset(v.Layout.Vars)
		w.host.current, w.usage.Triggered = false, w.usage.Triggered[:0]
	}
	w.view, w.recording = v, !w.host.broken
	w.gpuPolicy = w.tester.gpuPolicy(w.findConnection())
}

// Leave ends the worker's stage.
func (w *Worker) Leave() { w.recording = false }

func (w *Worker) findConnection() *connection {
	return w.tester.dispatcher.connectionFor(w.mailbox.Index, w.layout)
}

// Offer implements exchange.PoolClient. The pool takes all clauses that suit it, unless the
// CPU scans it beside direct sharing.
func (w *Worker) Offer(size, glue int) (exchange.Serial, bool) {
	cfg := &w.tester.cfg
	offered := cfg.Logs.SuitsPool(size)
	if offered && cfg.Logs.Direct && !w.gpuPolicy && w.view != nil {
		offered = w.intake.admits(glue, cfg.ScanIntake, w.view.Limit, len(cfg.Logs.Mailboxes))
	}
	return w.serial, offered
}

// Order implements exchange.PoolClient. Literals that the snapshots do not record come first,
// since they have never been seen false.
func (w *Worker) Order(lits []cnf.Lit) {
	if w.ranker == nil {
		return
	}
	r, first := &w.recorder, 0
	for i, l := range lits {
		if r.recorded.Has(int(l)) {
			lits[i] = r.place(l)
		} else {
			lits[i], lits[first] = lits[first], l
			first++
		}
	}
	w.ranker.Grow(r.len())
	w.ranker.Order(lits[first:])
	for i := first; i < len(lits); i++ {
		lits[i] = r.literal(lits[i])
	}
}

// Feedback implements exchange.PoolClient.
func (w *Worker) Feedback(spare exchange.Feedback) exchange.Feedback {
	u, reused := spare.(*pool.Usage)
	if !reused {
		u = new(pool.Usage)
	}
	*u, w.usage = w.usage, pool.Usage{Triggered: u.Triggered[:0]}
	switch {
	case w.sent > 0:
		u.Oldest = w.sealed[0].generation
	case w.view != nil:
		u.Oldest = w.view.Generation
	}
	return u
}

// Exchange retires the groups that a device has tested, and sends those that are due. A
// deterministic run has its Schedule do both.
func (w *Worker) Exchange() {
	t := w.tester
	w.view = t.View()
	for w.sent > 0 && w.sealed[0].tested.Load() != nil {
		v, n := w.sealed[0].tested.Load(), 1
		for n < w.sent && w.sealed[n].tested.Load() == v {
			n++
		}
		w.retire(n, v)
	}
	to := w.findConnection()
	if to != w.connection {
		w.retire(w.sent, nil) // The device has gone, and a pool of its size is too large for a worker.
	}
	w.gpuPolicy = t.gpuPolicy(to)
	due := w.send(to)
	if to == nil {
		w.retire(len(due), w.view)
		return
	}
	w.host.close()
	for _, g := range due {
		to.queues[w.mailbox.Index] <- g
	}
	if w.sent > 0 {
		t.dispatcher.wake()
		if t.crowded {
			runtime.Gosched() // The dispatcher gets no core otherwise.
		}
	}
}

// send marks the groups that are due for a round as sent over a connection, and returns them.
func (w *Worker) send(to *connection) []*group {
	cfg := &w.tester.cfg
	if w.gpuPolicy && len(w.sealed) == 0 && w.recorder.open != nil && w.snapshotCredit >= 0 {
		w.seal() // Most clauses are used again within 100 conflicts, or not for a long time.
	}
	due := w.sealed[w.sent:]
	if !w.gpuPolicy {
		// A vector of the CPU holds so many groups, and costs the same with fewer.
		due = due[:len(due)-len(due)%min(cfg.ScanGroups, cfg.RoundDepth)]
	}
	for _, g := range due {
		if to != nil && to != w.connection {
			before := slices.Clone(w.base)
			for _, earlier := range w.sealed[:w.sent] {
				before.apply(earlier.Changes)
			}
			g.Changes = before.spellOut(g.Changes)
		}
		g.Worker, g.connection, g.generation, w.connection = w.mailbox.Index, to, w.view.Generation, to
		w.sent++
	}
	return due
}
