package trigger

// This file runs a worker's own rounds. Each worker has a CPU backend to itself, so that the
// scans' capacity grows with the cores.

import (
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// nanosecondsPerTick turns times into ticks. It is about what a worker takes on a
// server's core.
const nanosecondsPerTick = 20

// hostTicks is what a worker's own scan costs in deterministic mode, whichever backend
// runs it. The formula follows the time that the AVX2 kernel takes.
func hostTicks(clauses, groups, changes, reports uint64) uint64 {
	return clauses*(6+groups)/16 + changes/2 + 4*reports
}

// host is a worker's CPU backend.
type host struct {
	backend backend.TriggerBackend // nil until it is needed
	current bool                   // the backend has seen every group that has been retired
	broken  bool                   // the backend has failed, and the worker takes no more snapshots
	round   backend.Round
	reports []backend.Report
	time    cputime.Stopwatch
}

func (h *host) close() {
	if h.backend != nil {
		_ = h.backend.Close() // It holds nothing but memory.
		h.backend, h.current = nil, false
	}
}

// scan tests a view against the next groups to retire, and checks the reports.
func (w *Worker) scan(groups []*group, v *pool.View) {
	h := &w.host
	if h.broken {
		return
	}
	before := h.time.Total()
	h.time.Start()
	out, err := w.runRound(groups, v)
	h.time.Stop()
	w.stats.ScanNanoseconds += uint64(h.time.Total() - before)
	if err != nil {
		h.broken, w.recording = true, false
		w.tester.cfg.Device.Tell(fmt.Errorf("worker %d goes on without the trigger test: %w", w.mailbox.Index, err))
		return
	}
	h.reports = out.Reports
	w.stats.AggregatePositives += out.Positives
	for _, r := range out.Reports {
		w.checkReport(r, groups[r.Group], v)
	}
}

func (w *Worker) runRound(groups []*group, v *pool.View) (_ backend.Outcome, err error) {
	h := &w.host
	h.round.Groups = h.round.Groups[:0]
	for _, g := range groups {
		h.round.Groups = append(h.round.Groups, backend.Group{Snapshots: g.Snapshots, Changes: g.Changes})
	}
	if h.backend == nil {
		if h.backend, err = w.tester.cfg.NewHost(); err != nil {
			return backend.Outcome{}, err
		}
	}
	if !h.current {
		if err := h.backend.Reset(backend.Shape{Vars: w.layout.Vars, Workers: 1, Depth: w.layout.Depth}); err != nil {
			return backend.Outcome{}, err
		}
		h.current, h.round.Groups[0].Changes = true, w.base.spellOut(slices.Clip(groups[0].Changes))
	}
	if err := h.backend.Upload(&v.Store); err != nil {
		return backend.Outcome{}, err
	}
	if err := h.backend.Launch(&h.round); err != nil {
		return backend.Outcome{}, err
	}
	return h.backend.Collect(h.reports)
}
