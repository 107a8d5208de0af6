package share

import (
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// nanosecondsPerTick turns times into ticks. It is about what a worker takes on a
// server's core.
const nanosecondsPerTick = 20

// hostTicks is what a worker's own scan costs in deterministic mode, whatever runs
// it. It follows the time that the AVX2 kernel takes.
func hostTicks(clauses, groups, changes, reports uint64) uint64 {
	return clauses*(6+groups)/16 + changes/2 + 4*reports
}

// host is a worker's own CPU backend, so that scanning power grows with the cores.
type host struct {
	backend backend.TriggerBackend // nil until it is needed
	current bool                   // it has seen every group that has been retired
	broken  bool
	round   backend.Round
	reports []backend.Report
	lits    []cnf.Lit
	time    cputime.Stopwatch
}

func (h *host) close() {
	if h.backend != nil {
		_ = h.backend.Close() // It holds nothing but memory.
		h.backend, h.current = nil, false
	}
}

// scan tests a view against the next groups to retire, and notes the reports.
func (p *Port) scan(groups []*group, v *view) {
	s, h := &p.scans, p.scans.host
	if h.broken {
		return
	}
	before := h.time.Total()
	h.time.Start()
	out, err := p.runRound(groups, v)
	h.time.Stop()
	p.stats.ScanNanoseconds += uint64(h.time.Total() - before)
	if err != nil {
		h.broken, s.recording = true, false
		p.hub.cfg.Device.Tell(fmt.Errorf("worker %d goes on without the trigger test: %w", p.index, err))
		return
	}
	h.reports = out.Reports
	p.stats.AggregatePositives += out.Positives
	for _, r := range out.Reports {
		p.noteReport(r, groups[r.Group], v)
	}
}

func (p *Port) runRound(groups []*group, v *view) (_ backend.Outcome, err error) {
	s, h := &p.scans, p.scans.host
	h.round.Groups = h.round.Groups[:0]
	for _, g := range groups {
		h.round.Groups = append(h.round.Groups, backend.Group{Snapshots: g.Snapshots, Changes: g.Changes})
	}
	if h.backend == nil {
		if h.backend, err = p.hub.cfg.Host(); err != nil {
			return backend.Outcome{}, err
		}
	}
	if !h.current {
		if err := h.backend.Reset(backend.Shape{Vars: s.layout.Vars, Workers: 1, Depth: s.layout.Depth}); err != nil {
			return backend.Outcome{}, err
		}
		h.current, h.round.Groups[0].Changes = true, s.base.spellOut(slices.Clip(groups[0].Changes))
	}
	if err := h.backend.Upload(&v.store); err != nil {
		return backend.Outcome{}, err
	}
	if err := h.backend.Launch(&h.round); err != nil {
		return backend.Outcome{}, err
	}
	return h.backend.Collect(h.reports)
}
