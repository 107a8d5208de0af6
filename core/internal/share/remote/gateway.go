package remote

// This file has the gateway. To the workers and the pool, all other nodes are one more log and
// one more reader, and the gateway is both. The workers take turns to run it, so its periods
// count ticks, and it never runs while the numbering changes.

import (
	"math"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Network carries clauses to and from the other nodes. No method waits for them.
type Network interface {
	Terms() Terms
	// Send ends a period of so many ticks, and takes a parcel that may be empty. The parcel's
	// clauses are in the proof, under these names, until Send returns.
	Send(parcel *Parcel, names proof.Names, ticks uint64)
	// Receive returns a revision's parcels that have arrived, for reading. Their clauses
	// are in the leader's proof until Absorbed is called.
	Receive(Revision) []*Parcel
	// Absorbed says that this node's copies of those clauses are submitted to its proof.
	Absorbed()
}

// Terms are the leader's rules for what a node sends.
type Terms struct {
	Nodes   int
	Workers int     // of all nodes
	Period  uint64  // in ticks
	Budget  float64 // the literals that the node may send for each tick
}

// Gateway is an exchange.Subscriber.
type Gateway struct {
	// Revision is that of the workers' formula, or 0 before the first. It changes between stages.
	Revision Revision

	logs    *exchange.Logs
	network Network
	figures atomic.Pointer[exchange.Stats]
	busy    cputime.Stopwatch

	// The thread that holds the turn owns the fields after it.
	turn     exchange.Turn
	author   exchange.Author
	reader   exchange.Reader
	prover   proof.Prover
	selector Selector
	waiting  Parcel // the clauses that wait for the end of the period, with a copy of each in the proof
	class    int    // the highest Class that stands a chance of being sent
	ticks    uint64 // of all workers in this period
	stats    exchange.Stats
}

// NewGateway returns the gateway of a node that will have at most so many workers. Its log
// comes after theirs.
func NewGateway(logs *exchange.Logs, network Network, workers int) *Gateway {
	g := &Gateway{logs: logs, network: network, author: logs.NewAuthor(workers), class: math.MaxUint8}
	g.reader, g.prover.Log = logs.NewReader(workers), logs.Proof.NewLog()
	g.figures.Store(new(exchange.Stats))
	return g
}

// Begin publishes what has arrived between stages.
func (g *Gateway) Begin() {
	g.prover.Names = g.logs.Stage.Names
	g.run(false)
}

// Join has a worker read the logs at once. The best clauses of the run so far, which a new
// node is sent, would otherwise leave the gateway's log while a large formula loads.
func (g *Gateway) Join(m *exchange.Mailbox) {
	m.Read(nil)
	m.Submit()
}

// Published runs the gateway about once in a period of the workers.
func (g *Gateway) Published(m *exchange.Mailbox) {
	if g.turn.TakeAfter(m, 1) {
		defer g.turn.Unlock()
		g.run(false)
	}
}

// End sends the clauses that wait, so that the gateway holds none between stages.
func (g *Gateway) End() { g.run(true) }

// Renumber forgets which clauses have passed.
func (g *Gateway) Renumber(_ cnf.Renumbering, _ proof.Names, released func()) {
	g.selector.Forget()
	released()
}

// AddFigures adds the gateway's counters, as of its last turn, to f.
func (g *Gateway) AddFigures(f *exchange.Figures) {
	counter.Add(&f.Stats, g.figures.Load())
	f.Serial = max(f.Serial, g.busy.Total())
}

// run is one turn. It sends a parcel if the period is over, or if the turn is a stage's last.
func (g *Gateway) run(last bool) {
	g.busy.Start()
	defer g.busy.Stop()
	terms, workers := g.network.Terms(), len(g.logs.Mailboxes)
	g.logs.SetWorkers(max(terms.Workers, workers))
	g.collect(terms)
	if ticks := g.ticks / uint64(workers); last || ticks >= terms.Period {
		g.send(ticks, terms.Budget)
	}
	g.receive()
	stats := g.stats
	g.figures.Store(&stats)
}

// collect reads the workers' logs.
func (g *Gateway) collect(terms Terms) {
	g.stats.DroppedUnread += g.reader.Read(nil, g.prover.Log, func(k *exchange.Packet) {
		g.ticks += k.Ticks
		for i, n := range k.Clauses.Notes {
			switch lits := k.Clauses.Clause(i); {
			case terms.Budget == 0 || len(lits) > MaxParcelClause:
			case Class(len(lits), int(n.Glue)) > g.class:
				g.stats.DroppedOverBudget++
			case !g.logs.HasRoom(&g.waiting.clauses, lits):
				g.stats.DroppedFull++
			default:
				g.prover.Copy(lits)
				g.waiting.Add(lits, int(n.Glue))
			}
		}
	})
}

// send ends a period with the best of its clauses.
func (g *Gateway) send(ticks uint64, budget float64) {
	g.selector.Earn(ticks, budget)
	out := &Parcel{Revision: g.Revision}
	g.class = min(g.class+1, math.MaxUint8)
	for lits, glue := range g.waiting.BestFirst() {
		switch {
		case !g.selector.Affords(lits):
			g.class = min(g.class, Class(len(lits), glue))
			g.stats.DroppedOverBudget++
		case g.selector.Take(lits):
			out.Add(lits, glue)
		}
	}
	g.stats.RemoteSent += uint64(out.Len())
	g.network.Send(out, g.prover.Names, ticks)
	for lits := range g.waiting.All() {
		g.prover.Delete(lits)
	}
	g.waiting.clauses.Clear()
	g.ticks = 0
}

// receive appends a packet of the other nodes' clauses to the gateway's log. The workers read
// that log as they do each other's, and the pool takes all clauses that suit it.
func (g *Gateway) receive() {
	for _, parcel := range g.network.Receive(g.Revision) {
		if !parcel.Fits(len(g.prover.Names) - 1) {
			g.stats.RemoteInvalid += uint64(parcel.Len())
			continue
		}
		for lits, glue := range parcel.All() {
			// The node's own clauses come back with the others'.
			if g.selector.isNew(lits) {
				g.admit(lits, glue, parcel.Chosen)
			}
		}
	}
	if g.author.Outbox.Len() > 0 {
		k := g.author.Pack(g.prover)
		defer g.author.Append(k) // once the clauses are in the proof
	}
	g.logs.Submit(g.prover.Log)
	g.network.Absorbed()
}

func (g *Gateway) admit(lits []cnf.Lit, glue int, chosen bool) {
	n := exchange.Note{Author: uint16(g.author.Index), Glue: uint8(glue)}
	if g.logs.SuitsPool(len(lits)) {
		n.Flags |= exchange.ForPool
	}
	if chosen {
		n.Flags |= exchange.Unbudgeted
	}
	if g.logs.Wanted(len(lits), n) {
		g.prover.Add(lits)
		g.author.Outbox.Add(lits, n)
		g.stats.RemoteTaken++
	}
}
