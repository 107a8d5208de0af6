// Package trigger is the method of Nicolas Prevot's GpuShareSat: it finds the pool clauses
// that a worker would have used, so that the worker imports only those.
//
//   - A snapshot is a worker's assignment just before a conflict (snapshots.go). A clause
//     triggers on a snapshot if it is unit or false there. A snapshot has only the variables
//     that the pool's clauses name (places.go).
//   - A group is up to 32 successive snapshots of one worker, stored as the variables that
//     changed (group.go, recorder.go).
//   - A round tests all clauses of the pool against some groups. A device runs one round for
//     all workers (dispatcher.go). A worker that no device serves runs its own on the CPU (host.go).
//     The test itself, with the paper's aggregates, is behind backend.TriggerBackend.
//   - A report says that a clause has triggered on a group. The worker checks it, and copies
//     the clause from the pool to its inbox (reports.go).
//
// A worker follows one of two policies. Under the CPU's policy it rations its snapshots and
// rounds, since it pays for them with its own time. Under a GPU's policy it sends each group at once.
//
// In a deterministic run, schedule.go decides which view of the pool a round tests, and when
// its reports arrive.
package trigger

import (
	"runtime"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// Options are the tuning knobs of the trigger test.
type Options struct {
	Pool pool.Options

	OrderFrom  int `knob:"order-from" default:"30000" range:"0,1e9" help:"clauses from which a pool puts seldom false literals first"`
	GroupSize  int `knob:"group-size" default:"32" range:"1,32" help:"most snapshots in a group"`
	RoundDepth int `knob:"round-depth" default:"12" range:"1,32" help:"most groups of one worker in a round"`

	SnapshotShare float64 `knob:"snapshot-share" default:"0.04" range:"0.001,1000" help:"share of a worker's time for its snapshots, beside direct sharing"`

	ScanShare  float64 `knob:"scan-share" default:"0.04" range:"0.001,1000" help:"share of a worker's time that the pool's size may add to its scans on the CPU"`
	ScanStride int     `knob:"scan-stride" default:"3" range:"1,1e6" help:"conflicts from one of a worker's snapshots to the next, on the CPU beside direct sharing"`
	ScanIntake float64 `knob:"scan-intake" default:"0.5" range:"0,1" help:"share of the clauses, lowest glue first, that enter the pool there"`
	ScanGroups int     `knob:"scan-groups" default:"8" range:"1,32" help:"groups that a worker gathers for one scan on the CPU"`

	RoundStride    int     `knob:"round-stride" default:"2" range:"1,1e6" help:"conflicts from one of a worker's snapshots to the next, on a device beside direct sharing"`
	RoundSnapshots int     `knob:"round-snapshots" default:"64" range:"1,1e6" help:"the pool grows until a device's round lasts for so many snapshots of one worker"`
	ModelDevice    float64 `knob:"model-device" default:"0" range:"0,1e6" help:"a deterministic run behaves as with a device of so many million clause tests a second; 0 for none"`

	ReportBudget float64 `knob:"report-budget" default:"100" range:"0,1e6" help:"literals of reported clauses that a worker takes for each snapshot"`
}

// Config is what a Tester is made of.
type Config struct {
	*Options
	Logs          *exchange.Logs
	NewHost       func() (backend.TriggerBackend, error) // makes a backend for one worker's own rounds
	Device        *failover.Device                       // runs the rounds whenever it serves
	Deterministic bool
}

// Tester is the part of the trigger test that all workers have in common: the pool and the
// device's dispatcher. It is the exchange.Subscriber that feeds the pool.
type Tester struct {
	*pool.Pool
	cfg        Config
	dispatcher *dispatcher
	workers    []*Worker // by index; one that is closed stays until another takes its place
	crowded    bool      // there is a worker on every core
}

// New returns a tester with an empty pool and no worker.
func New(cfg Config) *Tester {
	t := &Tester{cfg: cfg}
	t.dispatcher = &dispatcher{tester: t, device: cfg.Device, progress: make(chan struct{}, 1)}
	t.Pool = pool.New(pool.Config{Options: &cfg.Pool, Logs: cfg.Logs, Scanners: t, Depth: cfg.RoundDepth, Deterministic: cfg.Deterministic})
	return t
}

// Begin implements exchange.Subscriber. The device opens beside the search.
func (t *Tester) Begin() {
	t.crowded = len(t.Logs.Mailboxes) >= runtime.GOMAXPROCS(0)
	t.cfg.Device.Start()
	t.Pool.Begin()
}

// Join implements exchange.Subscriber.
func (t *Tester) Join(m *exchange.Mailbox) { t.workers[m.Index].join() }

// dispatchersLead is the number of periods for which the workers leave the pool's update to a
// GPU's dispatcher. They step in if the dispatcher is busy with a long round, or cannot keep up.
const dispatchersLead = 3

// Published implements exchange.Subscriber. The pool is updated about once in a period.
func (t *Tester) Published(m *exchange.Mailbox) {
	periods := 1
	if t.workers[m.Index].gpuPolicy {
		periods = dispatchersLead
	}
	t.UpdateAfter(m, periods)
}

// AddFigures implements exchange.Subscriber.
func (t *Tester) AddFigures(f *exchange.Figures) {
	t.Pool.AddFigures(f)
	t.dispatcher.addFigures(f)
}

// gpuPolicy reports whether the workers on a connection, which may be nil, follow a GPU's
// policy. A deterministic run must not depend on its device.
func (t *Tester) gpuPolicy(c *connection) bool {
	if t.cfg.Deterministic {
		return t.cfg.ModelDevice > 0
	}
	return c != nil && !c.onHost
}

// Capacity implements pool.Scanners.
func (t *Tester) Capacity() pool.Capacity {
	cfg := &t.cfg
	c := pool.Capacity{Host: cfg.ScanShare * float64(cfg.ScanGroups*cfg.GroupSize)}
	costs, bytes := t.dispatcher.takeCosts()
	c.DeviceCosts = costs
	switch {
	case cfg.Deterministic && cfg.ModelDevice > 0:
		c.Device = float64(cfg.RoundSnapshots)
	case !cfg.Deterministic && cfg.Device.Term() != 0:
		c.Device, c.DeviceBytes = float64(cfg.RoundSnapshots), bytes
	}
	return c
}

// DeviceMayRead implements pool.Scanners.
func (t *Tester) DeviceMayRead(g pool.Generation) bool {
	return t.dispatcher.connection.Load() != nil && pool.Generation(t.dispatcher.uploaded.Load()) <= g
}
