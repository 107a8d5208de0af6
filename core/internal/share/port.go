package share

// This file has all that a worker sees of sharing.

import (
	"context"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Port is one worker's side of the hub. During a stage only that worker uses it.
type Port struct {
	hub     *Hub
	mailbox *exchange.Mailbox
	scanner scanner
}

// scanner is a worker's side of the trigger test: a *trigger.Worker, which explains the
// methods, or noPool.
type scanner interface {
	exchange.PoolClient
	Snapshot(trail []cnf.Lit, unchanged int)
	Earn(ticks uint64)
	Exchange()
	Leave()
	Close()
	Bytes() int64
}

// Steps returns the log for the worker's own proof steps, or nil without a proof.
func (p *Port) Steps() *proof.Log { return p.mailbox.Steps() }

// Join starts the worker's stage.
func (p *Port) Join() {
	p.mailbox.Join()
	for _, s := range p.hub.active {
		s.Join(p.mailbox)
	}
	p.hub.scheduler.Join(p.mailbox)
}

// Export offers a clause that the worker has learned.
func (p *Port) Export(lits []cnf.Lit, glue int) { p.mailbox.Export(lits, glue) }

// Snapshot offers the worker's trail at a conflict, as cdcl.Link describes.
func (p *Port) Snapshot(trail []cnf.Lit, unchanged int) { p.scanner.Snapshot(trail, unchanged) }

// Exchange hands over what the worker has to tell, and fills its inbox. Clock is the ticks
// that the worker has spent in this stage. It returns the ticks until the next call is due,
// or false once the stage is over.
func (p *Port) Exchange(clock uint64) (uint64, bool) {
	p.scanner.Earn(p.mailbox.Advance(clock))
	return p.hub.scheduler.Exchange(p.mailbox)
}

// Delayed returns the ticks that a deterministic run has charged the worker for this stage's scans and waits.
func (p *Port) Delayed() uint64 { return p.mailbox.Delayed() }

// Rest lets a period pass for a worker that does no work, and reports whether the stage goes on.
func (p *Port) Rest() bool {
	ticks, ok := p.hub.scheduler.Exchange(p.mailbox)
	if ok {
		p.hub.scheduler.Rest(p.mailbox, ticks)
	}
	return ok
}

// Import returns the next clause for the worker, whose copy in the proof is then the worker's.
func (p *Port) Import() (cnf.Shared, bool) { return p.mailbox.Import() }

// Leave ends the stage for all workers, and is each worker's last call in it. It returns the
// ticks that the stage would have taken this worker on a core of its own.
func (p *Port) Leave(clock uint64) uint64 {
	p.scanner.Earn(p.mailbox.Advance(clock))
	p.scanner.Leave()
	p.hub.scheduler.Leave(p.mailbox)
	return p.mailbox.Now()
}

// Renumber takes the clauses on their way from and to the worker to a new numbering. All
// ports do so between the same two stages, at the same time if they like.
func (p *Port) Renumber(images cnf.Renumbering, names proof.Names) { p.mailbox.Renumber(images, names) }

// Stats returns the worker's counters of sharing.
func (p *Port) Stats() *exchange.Stats { return &p.mailbox.Stats }

// Bytes returns about how much memory the port and its log hold.
func (p *Port) Bytes() int64 { return p.mailbox.Bytes() + p.scanner.Bytes() }

// noPool is the scanner, and the lockstep.Rounds, of a run with no trigger test.
type noPool struct{ exchange.NoPool }

func (noPool) Snapshot([]cnf.Lit, int)              {}
func (noPool) Earn(uint64)                          {}
func (noPool) Exchange()                            {}
func (noPool) Leave()                               {}
func (noPool) Close()                               {}
func (noPool) Bytes() int64                         { return 0 }
func (noPool) Begin(context.Context)                {}
func (noPool) End()                                 {}
func (noPool) Post(int)                             {}
func (noPool) Commit(int, []uint64, uint64, uint64) {}
func (noPool) Deliver(int, int)                     {}
