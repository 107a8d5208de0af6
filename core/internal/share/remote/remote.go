// Package remote joins a node's workers to those of a cluster's other nodes. The Gateway moves
// learned clauses to and from the network. The interfaces of this file are all that the solver
// knows of that network: package cluster implements them, so core imports no NATS.
//
// The leader has the user's formula and simplifies it. Each formula that all nodes search is a
// revision. A member has no formula of its own, and switches when the next revision has come.
// So all nodes have one numbering, and the proof has one owner for the irredundant clauses.
package remote

import (
	"context"
	"errors"
	"iter"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// What a cluster cannot do.
var (
	ErrDeterministic = errors.New("a run on many machines cannot be deterministic, since its nodes come and go")
	ErrIncremental   = errors.New("a run on many machines answers one question about the whole formula, with no assumptions")
)

// Options are the tuning knobs of sharing between nodes. The leader's hold for all nodes.
type Options struct {
	RemotePeriod int     `knob:"remote-period" default:"100000" range:"1,1e9" help:"ticks from one exchange between nodes to the next; it grows in proportion from 8 nodes on"`
	RemoteBudget float64 `knob:"remote-budget" default:"24" range:"0,1e4" help:"most literals that the leader broadcasts in 1,000 ticks; 8 workers get half of that, and with 0 nodes share no clauses"`
	RemoteTotal  float64 `knob:"remote-total" default:"1000" range:"1,1e9" help:"most literals that the leader sends all nodes together in 1,000 ticks, as clauses and again as formulas"`
}

// Revision numbers the formulas that the nodes search in turn, from 1. A clause that follows
// from one revision has an image in each later one, but may not follow from an earlier one.
type Revision uint64

// Cluster is a Leader or a Member. None of the methods that they share waits for the network.
type Cluster interface {
	Network
	// Attach comes first, and once.
	Attach(Node)
	// FirstWorker returns the index, among all nodes' workers, of this node's first.
	FirstWorker() int
	// Pending reports whether a finding or a revision has come, which must end the stage.
	Pending() bool
	// Released says that all proof steps that need a revision before oldest are submitted.
	Released(oldest Revision)
	// Figures is safe at any time.
	Figures() Figures
}

// Leader is the Cluster of the node that has the user's clauses.
type Leader interface {
	Cluster
	// Await returns once there are enough nodes to begin.
	Await(ctx context.Context) error
	// Publish has read the formula's clauses by the time it returns.
	Publish(Formula)
	// Finding returns a member's answer, or nil if none is pending.
	Finding() *Finding
	// Finish ends the run on all nodes. After it the cluster submits nothing to the proof.
	Finish(ctx context.Context)
}

// Member is the Cluster of a node that has joined.
type Member interface {
	Cluster
	// Next waits for a later revision, which need not be the one right after the last.
	Next(ctx context.Context) (Formula, error)
	// Found tells the leader of an answer. The proof steps that lead to it have been submitted.
	Found(Revision, Finding)
}

// Node is what a Cluster needs to know of its solver.
type Node struct {
	Workers int
	Options *Options
	Sharing bool // of learned clauses
	Proof   *proof.Writer
	// Counters returns the values of CounterNames. It is safe at any time.
	Counters func() []uint64
	Warn     func(error)
}

// Formula is one revision, with the renumbering from the revision before if there is one.
type Formula struct {
	Revision Revision
	Names    proof.Names
	cnf.Renumbered

	// These are for the leader alone.
	Saved     *formula.Saved // extends the revision's models
	Deletions *proof.Log     // wait until all nodes have released the revision before
}

// Finding is a member's answer.
type Finding struct {
	Refuted bool
	Values  []cnf.Lit // otherwise, a model of the member's revision

	// The leader's Cluster adds these to a model.
	Saved  *formula.Saved // that revision's
	Reject func()         // gives the member up, if its model fails the check
}

// Figures are a node's figures of its cluster.
type Figures struct {
	Nodes, Lost       int // the leader counts all that have joined, and a member those that are there
	RemoteClauses     uint64
	Dropped           uint64 // clauses, for want of budget or room
	BytesIn, BytesOut uint64
	Messages          uint64
	FormulaBytes      uint64        // of a member's BytesIn
	Fetching          time.Duration // that a member's first formula took

	// These are the leader's.
	Workers  int      // of the other nodes
	Counters []uint64 // the other nodes' sums, one for each of CounterNames
	Bytes    int64    // of memory that the leader's side of the cluster holds
}

// Counters yields the counters that members send and the leader sums, with their names in the
// protocol. The pool's size is left out, since each node has a pool of its own.
func Counters(search *cdcl.Stats, share *exchange.Stats) iter.Seq2[string, *uint64] {
	return func(yield func(string, *uint64) bool) {
		for name, value := range counter.All(search) {
			if !yield("cdcl.Stats."+name, value) {
				return
			}
		}
		for name, value := range counter.All(share) {
			if value != &share.PoolClauses && !yield("share.Stats."+name, value) {
				return
			}
		}
	}
}

// CounterNames returns the names that Counters yields. Nobody may change the list.
var CounterNames = sync.OnceValue(func() (names []string) {
	for name := range Counters(new(cdcl.Stats), new(exchange.Stats)) {
		names = append(names, name)
	}
	return names
})
