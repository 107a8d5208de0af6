package share

// This file has what happens at a worker's exchange, unless the run is deterministic.

import (
	"context"
	"time"

	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// scheduler decides what an exchange does, and when the next one is due. It is unshared,
// freeRunning, or a *lockstep.Scheduler, which explains the methods.
type scheduler interface {
	Begin(ctx context.Context)
	Join(m *exchange.Mailbox)
	Exchange(m *exchange.Mailbox) (ticks uint64, ok bool)
	Rest(m *exchange.Mailbox, ticks uint64)
	Leave(m *exchange.Mailbox)
	Wake()
	End()
}

// unshared serves a worker that runs alone, and only passes its proof steps on.
type unshared struct{ logs *exchange.Logs }

func (unshared) Begin(context.Context)     {}
func (unshared) Join(*exchange.Mailbox)    {}
func (unshared) Leave(m *exchange.Mailbox) { m.Submit() }
func (unshared) Wake()                     {}
func (unshared) End()                      {}

func (s unshared) Exchange(m *exchange.Mailbox) (uint64, bool) {
	m.Submit()
	return s.next()
}

// restTime is about as long as a period takes a worker that searches.
const restTime = time.Millisecond

func (unshared) Rest(*exchange.Mailbox, uint64) { time.Sleep(restTime) }

func (s unshared) next() (uint64, bool) { return uint64(s.logs.PeriodTicks), !s.logs.Stopped() }

// freeRunning lets each worker take what the others have published so far, and never wait.
type freeRunning struct {
	unshared
	hub *Hub
}

func (f freeRunning) Exchange(m *exchange.Mailbox) (uint64, bool) {
	m.Read(nil)
	f.hub.ports[m.Index].scanner.Exchange()
	m.Publish()
	for _, s := range f.hub.active {
		s.Published(m)
	}
	return f.next()
}

func (f freeRunning) Leave(m *exchange.Mailbox) {
	f.logs.Stop()
	m.Publish()
}
