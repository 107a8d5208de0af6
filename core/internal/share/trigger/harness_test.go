package trigger

import (
	"runtime"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

type lits = []dimacs.Lit

const (
	rigWorkers  = 3
	logsPackets = 64
)

// rig is a tester in a stage. The pool is updated only when the test says so.
type rig struct {
	*sharetest.Node
	tester   *Tester
	workers  []*Worker
	warnings []error
}

// newRig returns a rig whose rounds a device runs, or with none the workers. Each conflict
// makes a group and each group a round, and the pool takes all clauses. Snapshots record all
// variables, so a test may take one before the pool has a clause.
func newRig(t testing.TB, direct bool, device backend.TriggerBackend, change func(*Config)) *rig {
	opts := knob.Defaults[Options]()
	opts.GroupSize, opts.ScanGroups, opts.ScanStride, opts.RoundStride, opts.ScanIntake, opts.ReportBudget = 1, 1, 1, 1, 1, 1e6
	opts.Pool.NameAll = true
	r := &rig{Node: sharetest.NewNode(t, direct, opts.Pool.MaxPoolClause)}
	cfg := Config{
		Options: &opts, Logs: r.Logs, NewHost: func() (backend.TriggerBackend, error) { return new(backend.Reference), nil },
		Device: failover.New(failover.Config{Device: device, Warn: func(err error) { r.warnings = append(r.warnings, err) }}),
	}
	if change != nil {
		change(&cfg)
	}
	r.tester = New(cfg)
	for range rigWorkers {
		r.addWorker()
	}
	r.begin()
	t.Cleanup(cfg.Device.Close)
	return r
}

// onBothRoutes runs a test with the workers' own scans, and with a device.
func onBothRoutes(t *testing.T, direct bool, change func(*Config), test func(*rig)) {
	t.Run("own scans", func(t *testing.T) { test(newRig(t, direct, nil, change)) })
	t.Run("device", func(t *testing.T) {
		r := newRig(t, direct, new(backend.Reference), change)
		if test(r); r.deviceRounds() == 0 {
			t.Error("the device ran no round")
		}
	})
}

func poolOf(clauses int) func(*Config) {
	return func(c *Config) { c.Pool.PoolMin, c.Pool.PoolMax = clauses, clauses }
}

func (r *rig) addWorker() {
	m := r.AddMailbox()
	w := r.tester.AddWorker(m)
	m.Pool, r.workers = w, append(r.workers[:m.Index], w)
}

func (r *rig) begin() {
	r.BeginStage(0)
	r.tester.Begin()
	for _, m := range r.Mailboxes {
		r.tester.Join(m)
	}
}

func (r *rig) end() {
	for _, w := range r.workers {
		w.Leave()
		w.mailbox.Publish()
	}
	r.tester.End()
}

func (r *rig) renumber(images cnf.Renumbering, names proof.Names, deletions *proof.Log) {
	r.end()
	r.Names = names
	for _, m := range r.Mailboxes {
		m.Renumber(images, names)
		m.Submit()
	}
	r.tester.Renumber(images, names, func() { r.Submit(deletions) })
	r.begin()
}

func (r *rig) learn(worker int, lits ...dimacs.Lit) { r.Learn(worker, sharetest.HighGlue, lits...) }

func (r *rig) snapshot(worker int, trail ...dimacs.Lit) {
	r.workers[worker].Snapshot(sharetest.Lits(trail...), 0)
}

// exchangeOf lets workers make an exchange, 1,000 ticks after their last.
func exchangeOf(workers ...*Worker) {
	for _, w := range workers {
		w.Earn(w.mailbox.Advance(w.mailbox.Now() + 1000))
		w.mailbox.Read(nil)
		w.Exchange()
		w.mailbox.Publish()
	}
}

func (r *rig) exchange() { exchangeOf(r.workers...) }

// publish brings what the workers have learned into their logs and the pool.
func (r *rig) publish() {
	for _, m := range r.Mailboxes {
		m.Publish()
	}
	r.tester.Update(nil)
}

// round tests all snapshots against all clauses so far, and fills the inboxes.
func (r *rig) round() {
	r.publish()
	r.exchange()
	for r.tester.dispatcher.running.Load() {
		runtime.Gosched()
	}
	r.exchange()
}

// settle lets all packets leave the logs, and with them their copies in the proof.
func (r *rig) settle() {
	for range logsPackets {
		r.round()
	}
}

func (r *rig) figures() exchange.Stats {
	var f exchange.Figures
	r.tester.AddFigures(&f)
	for _, w := range r.workers {
		counter.Add(&f.Stats, w.stats)
	}
	return f.Stats
}

func (r *rig) deviceRounds() uint64 {
	var f exchange.Figures
	r.tester.AddFigures(&f)
	return f.Stats.Rounds
}
