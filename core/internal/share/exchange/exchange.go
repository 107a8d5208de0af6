// Package exchange moves learned clauses between workers, with no lock that they all need.
//
// Each worker has a Mailbox and a log. Once in each period of ticks the worker makes an
// exchange: it appends a Packet of its new clauses to its own log, and takes the best new
// clauses of the other logs, within a budget. That is direct sharing. The pool and a
// cluster's gateway read the same logs, and each is a Subscriber.
//
// Work goes in stages. Between two stages no worker runs, and the variables may be renumbered.
package exchange

import (
	"sync/atomic"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Options are the tuning knobs of the exchange.
type Options struct {
	PeriodTicks  int     `knob:"period-ticks" default:"40000" range:"1,1e9" help:"ticks from one of a worker's exchanges to the next"`
	DirectGlue   int     `knob:"direct-glue" default:"6" range:"0,1000" help:"highest glue of a clause that may go straight to the other workers"`
	DirectSize   int     `knob:"direct-size" default:"40" range:"2,1e6" help:"most literals in such a clause"`
	DirectBudget float64 `knob:"direct-budget" default:"5" range:"0,1e6" help:"literals of such clauses that a worker takes in 1,000 ticks, over the root of the number of workers"`
	BinaryBudget float64 `knob:"binary-budget" default:"2" range:"0,1e6" help:"the same for binary clauses, which have a budget to themselves"`
}

// Config says which ways a clause can take.
type Config struct {
	*Options
	Direct        bool // units and low-glue clauses go straight to the other workers
	MaxPoolClause int  // the most literals in a clause for the pool; 0 if there is no pool
	Proof         *proof.Writer
}

// Stage has what stays the same while the workers run.
type Stage struct {
	Names proof.Names // has an entry for each variable
	Bytes int64       // bounds the pool, the logs and the mailboxes together; 0 is no bound
}

// Subscriber reads the logs on behalf of all workers. It has no thread of its own: the
// workers, and for the pool also a device's dispatcher, take turns to run it.
type Subscriber interface {
	// Begin and End enclose each stage in which the workers share.
	Begin()
	End()
	// Join is called by each worker at the start of such a stage.
	Join(m *Mailbox)
	// Published is called by a worker that has appended a packet, unless the run is deterministic.
	Published(m *Mailbox)
	// Renumber comes between stages. The subscriber calls released, at once or in a later
	// stage, when it has submitted all proof steps that need the old formula.
	Renumber(images cnf.Renumbering, names proof.Names, released func())
	// AddFigures is safe at any time.
	AddFigures(f *Figures)
}

// Logs has a node's logs and mailboxes. Only its atomic fields change during a stage.
type Logs struct {
	Config
	Stage     Stage
	Mailboxes []*Mailbox // by worker

	logs    []*log       // by author; a log outlives its worker, since others may not have read it
	room    int64        // the bytes of a log, an outbox or an inbox
	workers atomic.Int64 // of all nodes
	over    atomic.Bool
}

// The bounds on Logs.room.
const leastRoom, mostRoom = 1 << 14, 1 << 22

// New returns the logs of a node that has no worker yet.
func New(cfg Config) *Logs { return &Logs{Config: cfg} }

// Authors returns the number of logs. Every packet's Author is below it.
func (l *Logs) Authors() int { return len(l.logs) }

// Begin starts a stage.
func (l *Logs) Begin(stage Stage) {
	l.Stage, l.room = stage, mostRoom
	l.SetWorkers(len(l.Mailboxes))
	l.over.Store(false)
	if stage.Bytes > 0 {
		// A quarter of the bytes is for each worker's log, outbox and inbox, which may be half empty.
		l.room = min(max(stage.Bytes/4/6/int64(len(l.Mailboxes)), leastRoom), mostRoom)
	}
}

// SetWorkers gives the number of workers on all nodes, which decides each reader's budget.
func (l *Logs) SetWorkers(n int) {
	// Every exchange reads this cache line, so it is written only for a change.
	if l.workers.Load() != int64(n) {
		l.workers.Store(int64(n))
	}
}

// Stop asks all workers to leave the stage at their next exchange.
func (l *Logs) Stop() { l.over.Store(true) }

// Stopped reports whether Stop has been called in this stage.
func (l *Logs) Stopped() bool { return l.over.Load() }

// Submit hands steps to the proof writer. A proof that cannot be written stops the stage.
func (l *Logs) Submit(steps *proof.Log) {
	if l.Proof.Submit(steps); l.Proof.Err() != nil {
		l.Stop()
	}
}

// Heads returns the number of packets that each log has had so far.
func (l *Logs) Heads() []uint64 {
	heads := make([]uint64, len(l.logs))
	for i, log := range l.logs {
		heads[i] = log.head.Load()
	}
	return heads
}

// SuitsPool reports whether the pool may have a clause of this size. Beside direct sharing
// it has no use for units and binary clauses, which no worker deletes.
func (l *Logs) SuitsPool(size int) bool {
	return size <= l.MaxPoolClause && (size > 2 || !l.Direct)
}

// HasRoom reports whether a batch may take a clause. A unit is never refused.
func (l *Logs) HasRoom(b *Batch, lits []cnf.Lit) bool { return len(lits) <= 1 || b.filled() < l.room }
