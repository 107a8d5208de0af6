// Package share puts a run's clause sharing together from the packages below it, and gives
// each worker one Port to all of it.
//
//	exchange  the workers' logs and mailboxes, and direct sharing
//	pool      the clauses that the trigger test scans
//	trigger   snapshots, groups, rounds and reports
//	lockstep  the meetings of a deterministic run
//
// NewHub decides which parts a run has. In a cluster, package role also subscribes the gateway
// of package remote.
package share

import (
	"context"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/lockstep"
	"github.com/trigsat/trigsat/core/internal/share/trigger"
)

// Options are the tuning knobs of sharing on one node.
type Options struct {
	Exchange exchange.Options
	Trigger  trigger.Options
}

// Config says which parts a run has.
type Config struct {
	Direct bool // units and low-glue clauses go straight to the other workers
	Pool   bool // there is a pool, and the trigger test
	// NewHost and Device are as in trigger.Config.
	NewHost       func() (backend.TriggerBackend, error)
	Device        *failover.Device
	Deterministic bool
	Proof         *proof.Writer
}

// Hub connects the ports. Its methods are for the time between stages, unless they say otherwise.
type Hub struct {
	Logs        *exchange.Logs
	ports       []*Port
	newScanner  func(*exchange.Mailbox) scanner
	subscribers []exchange.Subscriber
	sharing     scheduler // for the stages in which the workers share

	// The present stage's.
	scheduler scheduler
	active    []exchange.Subscriber
}

// NewHub returns a hub with no ports.
func NewHub(opts *Options, cfg Config) *Hub {
	logs := exchange.New(exchange.Config{Options: &opts.Exchange, Direct: cfg.Direct, Proof: cfg.Proof})
	h := &Hub{Logs: logs, newScanner: func(*exchange.Mailbox) scanner { return noPool{} }}
	var rounds lockstep.Rounds = noPool{}
	if cfg.Pool {
		logs.MaxPoolClause = opts.Trigger.Pool.MaxPoolClause
		t := trigger.New(trigger.Config{Options: &opts.Trigger, Logs: logs, NewHost: cfg.NewHost, Device: cfg.Device, Deterministic: cfg.Deterministic})
		h.newScanner, rounds = func(m *exchange.Mailbox) scanner { return t.AddWorker(m) }, t.NewSchedule()
		h.Subscribe(t)
	}
	h.sharing = freeRunning{unshared{logs}, h}
	if cfg.Deterministic {
		h.sharing = lockstep.New(logs, rounds)
	}
	return h
}

// Subscribe adds a reader of the logs, before the first stage. It runs before the
// subscribers so far, so that those see what it publishes in the same turn.
func (h *Hub) Subscribe(s exchange.Subscriber) {
	h.subscribers = append([]exchange.Subscriber{s}, h.subscribers...)
}

// HasSubscribers reports whether even a single worker has something to share with.
func (h *Hub) HasSubscribers() bool { return len(h.subscribers) > 0 }

// AddPort makes the port of the next worker.
func (h *Hub) AddPort() *Port {
	m := h.Logs.AddMailbox()
	p := &Port{hub: h, mailbox: m, scanner: h.newScanner(m)}
	m.Pool, h.ports = p.scanner, append(h.ports, p)
	return p
}

// DropPort removes the last port.
func (h *Hub) DropPort() {
	last := len(h.ports) - 1
	h.ports[last].scanner.Close()
	h.ports[last], h.ports = nil, h.ports[:last]
	h.Logs.DropMailbox()
}

// Begin starts a stage. If it is sharing, every port takes part. Otherwise one worker runs
// alone, on a call that may be easy: what it exports waits in its outbox, and no round runs.
// Once ctx has ended, nobody waits for a device.
func (h *Hub) Begin(ctx context.Context, stage exchange.Stage, sharing bool) {
	h.Logs.Begin(stage)
	h.scheduler, h.active = unshared{h.Logs}, nil
	if sharing {
		h.scheduler, h.active = h.sharing, h.subscribers
	}
	for _, s := range h.active {
		s.Begin()
	}
	h.scheduler.Begin(ctx)
}

// Abort ends the stage as soon as can be, at the price of determinism. Any worker may call it.
func (h *Hub) Abort() {
	h.Logs.Stop()
	h.scheduler.Wake()
}

// End follows a stage that all workers have left. Their steps are then submitted to the
// proof. A device's round may still be under way.
func (h *Hub) End() {
	h.scheduler.End()
	for _, s := range h.active {
		s.End()
	}
}

// Renumber takes the subscribers to a new numbering, after each port's Renumber. It calls
// released, at once or in a later stage, when all steps that need the old formula are submitted.
func (h *Hub) Renumber(images cnf.Renumbering, names proof.Names, released func()) {
	for _, p := range h.ports {
		p.mailbox.Submit()
	}
	var holders atomic.Int32
	holders.Store(int32(len(h.subscribers)) + 1)
	release := func() {
		if holders.Add(-1) == 0 {
			released()
		}
	}
	release() // for the ports
	for _, s := range h.subscribers {
		s.Renumber(images, names, release)
	}
}

// Figures returns the latest figures of the subscribers and the proof writer. It is safe at any time.
func (h *Hub) Figures() exchange.Figures {
	f := exchange.Figures{Bytes: h.Logs.Proof.Bytes(), Serial: h.Logs.Proof.Busy()}
	for _, s := range h.subscribers {
		s.AddFigures(&f)
	}
	return f
}
