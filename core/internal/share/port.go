package share

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Port is one worker's side of the hub. Only that worker uses it.
type Port struct {
	hub    *Hub
	index  int
	prover proof.Prover

	intake intake
	outbox batch        // learned since the last exchange
	order  []flat.Keyed // scratch for sorting the outbox or reports
	sorter flat.Sorter
	reader reader
	inbox  batch
	unread int    // the inbox's next clause
	units  []bool // by literal: it has been exported or read

	scans scans
	usage usage // since the last exchange

	clock uint64 // the worker's ticks in this phase, at its last exchange
	delay uint64 // the ticks of this phase's scans and waits
	// In deterministic mode, the meetings so far in this phase, and the time of the next.
	period  int
	meeting uint64

	stats Stats
}

func newPort(h *Hub, index int) *Port {
	return &Port{hub: h, index: index, intake: newIntake(), scans: scans{host: new(host), serial: h.logs[index].serial}, prover: proof.Prover{Log: h.cfg.Proof.NewLog()}}
}

// Log returns the log for the worker's own proof steps, or nil.
func (p *Port) Log() *proof.Log { return p.prover.Log }

// Join starts the worker's phase.
func (p *Port) Join() {
	h := p.hub
	p.prover.Names, p.clock, p.delay, p.period = h.phase.Names, 0, 0, 0
	if n := 2 * len(h.phase.Names); n > len(p.units) {
		p.units = flat.Extend(p.units, n)
	}
	if !h.phase.Sharing {
		return
	}
	if h.pool != nil {
		p.joinScans()
	}
	if h.lockstep != nil {
		h.lockstep.join(p)
	}
	if h.gateway != nil {
		// The best clauses so far would leave the log while a large formula loads.
		p.read(nil)
		h.submit(p.prover.Log)
		p.reader.release()
	}
}

// Exchange hands over what the worker has to tell, and fills its inbox. Clock is
// the ticks that the worker has spent in this phase. It returns the ticks until
// the next call is due, or false once the phase is over.
func (p *Port) Exchange(clock uint64) (uint64, bool) {
	h := p.hub
	p.advance(clock)
	switch {
	case !h.phase.Sharing:
		h.submit(p.prover.Log)
	case h.lockstep != nil:
		return h.lockstep.exchange(p)
	default:
		p.read(nil)
		if h.pool != nil {
			p.tendScans()
		}
		p.publish()
		if h.gateway != nil {
			h.gateway.offerTurn()
		}
		if h.pool != nil {
			h.pool.offerTurn(p.scans.eager)
		}
	}
	return uint64(h.opts.PeriodTicks), !h.over.Load()
}

// Leave ends the phase for all workers. Each calls it, last. It returns the ticks
// that the phase would have taken this worker on a core of its own.
func (p *Port) Leave(clock uint64) uint64 {
	h := p.hub
	p.advance(clock)
	p.scans.recording = false
	switch {
	case !h.phase.Sharing:
		h.submit(p.prover.Log)
	case h.lockstep != nil:
		h.lockstep.leave(p)
	default:
		h.over.Store(true)
		p.publish()
	}
	return p.now()
}

func (p *Port) advance(clock uint64) {
	if clock > p.clock {
		p.usage.ticks += clock - p.clock
		p.reader.earn(float64(clock-p.clock), p.hub.budget())
		p.scans.earn(float64(clock-p.clock), p.hub.opts)
		p.clock = clock
	}
}

// now is the worker's time in this phase, in ticks.
func (p *Port) now() uint64 { return p.clock + p.delay }

// Export offers a clause that the worker has learned.
func (p *Port) Export(lits []cnf.Lit, glue int) {
	n := note{serial: p.scans.serial, author: uint16(p.index), glue: uint8(min(glue, math.MaxUint8))}
	if p.offers(len(lits), glue) {
		n.flags = offered
	}
	switch {
	case len(lits) == 0, n.flags == 0 && p.hub.rank(len(lits), n) == rankNever, len(lits) == 1 && !p.firstSight(lits[0]):
	case p.hasRoom(&p.outbox, lits):
		p.prover.Copy(lits)
		p.outbox.add(lits, n)
	}
}

// rank says how soon a clause is chosen for direct sharing.
func (h *Hub) rank(size int, n note) uint8 {
	switch {
	case !h.cfg.Direct:
		return rankNever
	case size <= 2:
		return rankAlways
	case int(n.glue) > h.opts.DirectGlue || size > h.opts.DirectSize:
		return rankNever
	}
	return min(max(n.glue, 1), rankNever-1)
}

// firstSight reports whether a unit is new to the port. All workers derive the
// same units from each one that they share.
func (p *Port) firstSight(unit cnf.Lit) bool { return firstUnit(&p.units, unit) }

// hasRoom reports whether a box takes a clause, and counts one that it does not.
func (p *Port) hasRoom(box *batch, lits []cnf.Lit) bool {
	if len(lits) > 1 && box.filled() >= p.hub.room {
		p.stats.DroppedFull++
		return false
	}
	return true
}

// pack turns the outbox into a packet, best first.
func (p *Port) pack() *packet {
	h := p.hub
	k := h.logs[p.index].blank(h.room, p.prover.Log)
	p.order = p.order[:0]
	for i, n := range p.outbox.notes {
		size := len(p.outbox.clause(i))
		p.order = append(p.order, flat.Key(uint32(h.rank(size, n))<<8|uint32(min(size, math.MaxUint8)), uint32(i)))
	}
	p.sorter.Sort(p.order)
	k.author, k.names, k.ranks = p.index, p.prover.Names, k.ranks[:0]
	for _, x := range p.order {
		lits, n := p.outbox.clause(int(x.Payload())), p.outbox.notes[x.Payload()]
		if p.scans.ranker != nil && n.flags&offered != 0 {
			p.scans.ranker.Order(lits)
		}
		k.clauses.add(lits, n)
		k.ranks = append(k.ranks, uint8(x.Key()>>8))
	}
	p.outbox.clear()
	p.usage.oldest = p.scans.oldestView()
	k.usage, p.usage = p.usage, usage{triggered: k.usage.triggered[:0]}
	return k
}

// publish submits the worker's steps, and then shows its new clauses to all.
func (p *Port) publish() {
	k := p.pack()
	p.hub.submit(p.prover.Log)
	p.reader.release()
	p.hub.logs[p.index].append(k)
}

// read moves the best of the other logs' new clauses to the inbox. It leaves their
// packets held.
func (p *Port) read(heads []uint64) {
	h, r := p.hub, &p.reader
	if !h.cfg.Direct {
		return
	}
	p.stats.DroppedUnread += r.hold(h.logs, heads, p.index)
	r.choose()
	for _, k := range r.held {
		for i := range k.chosen {
			if lits := k.clauses.clause(i); len(lits) > 1 || p.firstSight(lits[0]) {
				p.receive(lits, k.clauses.notes[i])
			}
		}
		for i := k.chosen; i < len(k.ranks) && k.ranks[i] != rankNever; i++ {
			p.stats.DroppedOverBudget++
		}
	}
}

// receive puts a clause that another holds in the inbox.
func (p *Port) receive(lits []cnf.Lit, n note) {
	if p.hasRoom(&p.inbox, lits) {
		p.prover.Copy(lits)
		p.inbox.add(lits, n)
	}
}

// Import returns the next clause for the worker, whose copy in the proof is
// then the worker's.
func (p *Port) Import() (cnf.Shared, bool) {
	if p.unread == p.inbox.len() {
		p.inbox.clear()
		p.unread = 0
		return cnf.Shared{}, false
	}
	lits, n := p.inbox.clause(p.unread), p.inbox.notes[p.unread]
	p.unread++
	return cnf.Shared{Lits: lits, Glue: int(n.glue), Reported: n.flags&reported != 0}, true
}

// Renumber takes the clauses on their way from and to the worker to a new
// numbering. All ports do so between the same two phases, at once if they like.
func (p *Port) Renumber(images cnf.Renumbering, names proof.Names) {
	p.prover.Names = p.hub.phase.Names
	p.read(nil)
	r := &rewriting{images: images, from: p.prover, to: proof.Prover{Log: p.prover.Log, Names: names}}
	p.outbox, p.inbox, p.unread = r.batch(&p.outbox, 0), r.batch(&p.inbox, p.unread), 0
	p.prover.Names, p.units = names, p.units[:0]
}

// Stats returns the port's figures.
func (p *Port) Stats() *Stats { return &p.stats }

// Bytes returns about how much memory the port and its log hold.
func (p *Port) Bytes() int64 {
	return p.outbox.bytes() + p.inbox.bytes() + flat.Bytes(p.units) + p.hub.logs[p.index].bytes + p.scans.bytes()
}
