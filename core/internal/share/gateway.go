package share

// To the workers and the pool, all other nodes of a cluster are one more log and one
// more reader. The gateway tends both. The workers take turns to run it, so its
// periods count ticks, and it never runs while the numbering changes.

import (
	"math"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Network carries clauses to and from the other nodes. No method waits for them.
type Network interface {
	Terms() Terms
	// Send ends a period of so many ticks, and takes a parcel that may be empty. Its
	// clauses are in the proof, under these names, until Send returns.
	Send(parcel *Parcel, names proof.Names, ticks uint64)
	// Receive returns an epoch's parcels that have arrived, for reading. Their clauses
	// are in the leader's proof until Absorbed is called.
	Receive(epoch Epoch) []*Parcel
	// Absorbed says that this node's copies of them are submitted to its proof.
	Absorbed()
}

// Terms are the leader's rules for a node's exchange.
type Terms struct {
	Nodes   int
	Workers int     // of all nodes
	Period  uint64  // in ticks
	Budget  float64 // the literals that the node may send for each tick
}

// gateway belongs to whoever holds turn, but for its atomic fields.
type gateway struct {
	hub     *Hub
	index   int // of its log, which follows the workers'
	figures atomic.Pointer[Stats]
	busy    cputime.Stopwatch

	turn     turn
	reader   reader
	prover   proof.Prover
	selector Selector
	waiting  Parcel // for the end of the period, with a copy of each in the proof
	class    int    // the highest that stands a chance of being sent
	ticks    uint64 // of all workers in this period
	arrived  batch
	order    []flat.Keyed
	sorter   flat.Sorter
	stats    Stats
}

func newGateway(h *Hub) *gateway {
	g := &gateway{hub: h, index: h.cfg.Workers, prover: proof.Prover{Log: h.cfg.Proof.NewLog()}, class: math.MaxUint8}
	for range g.index + 1 {
		h.logs = append(h.logs, new(log))
	}
	g.reader.follow(h.logs)
	g.figures.Store(new(Stats))
	return g
}

// begin takes in what has arrived between phases, for the ports to read as they join.
func (g *gateway) begin() {
	g.prover.Names = g.hub.phase.Names
	g.run(false)
}

// offerTurn runs the gateway, if that is due.
func (g *gateway) offerTurn() {
	if g.turn.offer(len(g.hub.ports)) {
		defer g.turn.Unlock()
		g.run(false)
	}
}

// run is a turn. The last of a phase leaves no clause waiting.
func (g *gateway) run(last bool) {
	g.busy.Start()
	defer g.busy.Stop()
	h := g.hub
	terms := h.cfg.Network.Terms()
	h.setWorkers(max(terms.Workers, len(h.ports)))
	g.collect(terms)
	if ticks := g.ticks / uint64(len(h.ports)); last || ticks >= terms.Period {
		g.send(ticks, terms.Budget)
	}
	g.receive()
	stats := g.stats
	g.figures.Store(&stats)
}

// collect reads the workers' logs.
func (g *gateway) collect(terms Terms) {
	h, r := g.hub, &g.reader
	g.stats.DroppedUnread += r.hold(h.logs, nil, g.index)
	for _, k := range r.held {
		g.ticks += k.usage.ticks
		for i, n := range k.clauses.notes {
			switch lits := k.clauses.clause(i); {
			case terms.Budget == 0 || len(lits) > MaxParcelClause:
			case Class(len(lits), int(n.glue)) > g.class:
				g.stats.DroppedOverBudget++
			case len(lits) > 1 && g.waiting.clauses.filled() >= h.room:
				g.stats.DroppedFull++
			default:
				g.prover.Copy(lits)
				g.waiting.Add(lits, int(n.glue))
			}
		}
	}
	h.submit(g.prover.Log)
	r.release()
}

// send ends a period with the best of its clauses.
func (g *gateway) send(ticks uint64, budget float64) {
	h := g.hub
	g.selector.Earn(ticks, budget)
	out := &Parcel{Epoch: h.phase.Epoch}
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
	h.cfg.Network.Send(out, h.phase.Names, ticks)
	for lits := range g.waiting.All() {
		g.prover.Delete(lits)
	}
	g.waiting.clauses.clear()
	g.ticks = 0
}

// receive appends a packet of the other nodes' clauses to the gateway's log. The
// workers read it as they do each other's, and the pool takes all that it can test.
func (g *gateway) receive() {
	h := g.hub
	g.arrived.clear()
	g.order = g.order[:0]
	for _, parcel := range h.cfg.Network.Receive(h.phase.Epoch) {
		if !parcel.Fits(len(h.phase.Names) - 1) {
			g.stats.RemoteInvalid += uint64(parcel.Len())
			continue
		}
		for lits, glue := range parcel.All() {
			// The node's own clauses come back with the others'.
			if g.selector.firstSight(lits) {
				g.admit(lits, glue, parcel.Chosen)
			}
		}
	}
	if len(g.order) == 0 {
		h.submit(g.prover.Log)
		h.cfg.Network.Absorbed()
		return
	}
	log := h.logs[g.index]
	k := log.blank(h.room, g.prover.Log)
	k.author, k.names, k.ranks = g.index, h.phase.Names, k.ranks[:0]
	g.sorter.Sort(g.order)
	for _, x := range g.order {
		k.clauses.add(g.arrived.clause(int(x.Payload())), g.arrived.notes[x.Payload()])
		k.ranks = append(k.ranks, uint8(x.Key()>>8))
	}
	h.submit(g.prover.Log)
	h.cfg.Network.Absorbed()
	log.append(k)
}

func (g *gateway) admit(lits []cnf.Lit, glue int, chosen bool) {
	h := g.hub
	n := note{author: uint16(g.index), glue: uint8(glue)}
	if h.pool != nil && len(lits) <= h.opts.PoolSize && (len(lits) > 2 || !h.cfg.Direct) {
		n.flags = offered
	}
	rank := h.rank(len(lits), n)
	if chosen && rank != rankNever {
		rank = rankAlways
	}
	if n.flags == 0 && rank == rankNever {
		return
	}
	g.prover.Add(lits)
	g.order = append(g.order, flat.Key(uint32(rank)<<8|uint32(len(lits)), uint32(g.arrived.len())))
	g.arrived.add(lits, n)
	g.stats.RemoteTaken++
}
