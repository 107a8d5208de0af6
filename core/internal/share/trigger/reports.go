package trigger

// This file turns a round's reports into imports. A backend only advises: each report is
// checked, and the clause's literals come from the view that was tested.

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// savedSnapshots is for how many snapshots an unused budget for reports may be saved up.
const savedSnapshots = 256

// hit is a report that has passed the checks.
type hit struct {
	clause backend.ClauseID
	last   exchange.Serial // the latest snapshot on which the clause triggered
}

// retire ends the n oldest groups that were sent, and puts the clauses of a view that trigger
// on them in the inbox. The worker itself scans any of these groups that no device has tested
// against that view. With no view, their snapshots are dropped instead.
func (w *Worker) retire(n int, v *pool.View) {
	if n == 0 {
		return
	}
	groups, before := w.sealed[:n], *w.stats
	w.hits = w.hits[:0]
	for rest := groups; len(rest) > 0; {
		run := rest[:1]
		switch g := rest[0]; {
		case v == nil:
			w.stats.SnapshotsDropped += uint64(g.Snapshots)
			w.host.current = false
		case g.tested.Load() == v:
			for _, r := range g.reports {
				w.checkReport(r, g, v)
			}
			w.host.current = false
		default:
			for len(run) < len(rest) && rest[len(run)].tested.Load() != v {
				run = rest[:len(run)+1]
			}
			w.scan(run, v)
		}
		for _, g := range run {
			w.base.apply(g.Changes)
		}
		rest = rest[len(run):]
	}
	if v != nil {
		w.countRound(groups, v, w.stats.Reports-before.Reports, w.stats.ScanNanoseconds-before.ScanNanoseconds)
		w.deliver(v)
	}
	for _, g := range groups {
		if g.connection == nil || g.tested.Load() != nil {
			w.free = append(w.free, g) // No device is reading the group.
		}
	}
	w.sealed, w.sent = slices.Delete(w.sealed, 0, n), w.sent-n
}

// checkReport keeps a report if it names a clause of the view and snapshots of the group.
func (w *Worker) checkReport(r backend.Report, g *group, v *pool.View) {
	if uint64(r.Clause) >= uint64(v.Store.Len()) || r.Mask == 0 || r.Mask&^g.Mask() != 0 {
		w.stats.ReportsInvalid++
		return
	}
	w.stats.Reports++
	w.hits = append(w.hits, hit{r.Clause, g.first + exchange.Serial(bits.Len32(r.Mask)-1)})
}

// countRound counts the worker's part of a round. Under the CPU's policy that part is a whole
// round, whose cost the pool is told.
func (w *Worker) countRound(groups []*group, v *pool.View, reports, nanoseconds uint64) {
	clauses, changes := uint64(v.Store.Len()), uint64(0)
	for _, g := range groups {
		changes += uint64(g.changes)
	}
	w.stats.Groups += uint64(len(groups))
	w.stats.Changes += changes
	deterministic, ticks := w.tester.cfg.Deterministic, nanoseconds/nanosecondsPerTick
	if !deterministic && groups[0].connection != nil {
		return // The dispatcher has counted the round.
	}
	w.stats.AggregateTests += clauses * uint64(len(groups))
	if deterministic && w.gpuPolicy {
		w.mailbox.Delay(modelReportTicks * reports)
		return // The schedule has counted the round.
	}
	if deterministic {
		ticks = hostTicks(clauses, uint64(len(groups)), changes, reports)
		w.stats.ScanTicks += ticks
		w.mailbox.Delay(ticks)
	}
	w.stats.Rounds++
	w.stats.ClauseTests += clauses
	w.usage.Scans.Add(float64(clauses), float64(ticks))
}

// deliver puts the hits' clauses in the inbox, once each and lowest glue first, as far as the
// budget goes. Their order does not depend on the order of the backend's reports.
func (w *Worker) deliver(v *pool.View) {
	slices.SortFunc(w.hits, func(a, b hit) int {
		return cmp.Or(cmp.Compare(a.clause, b.clause), cmp.Compare(int32(a.last-b.last), 0))
	})
	if w.usage.Generation != v.Generation {
		w.usage.Generation, w.usage.Triggered = v.Generation, w.usage.Triggered[:0]
	}
	w.order = w.order[:0]
	for i, h := range w.hits {
		if i+1 < len(w.hits) && w.hits[i+1].clause == h.clause {
			continue // The next hit has the later snapshots.
		}
		// A worker's own clause triggers on the snapshots from before it was learned. That is no news.
		if n := v.Notes[h.clause]; int(n.Author) != w.mailbox.Index || !h.last.Before(n.Serial) {
			w.usage.Triggered = append(w.usage.Triggered, h.clause)
			w.order = append(w.order, flat.Key(uint32(n.Glue), h.clause))
		}
	}
	w.sorter.Sort(w.order)
	budget := w.tester.cfg.ReportBudget
	w.reportCredit = min(w.reportCredit+float64(budget*float64(w.serial-w.credited)), budget*savedSnapshots)
	w.credited = w.serial
	for i, k := range w.order {
		if w.reportCredit <= 0 {
			w.stats.DroppedOverBudget += uint64(len(w.order) - i)
			break
		}
		id := backend.ClauseID(k.Payload())
		w.lits = v.Store.AppendClause(w.lits[:0], id)
		w.reportCredit -= float64(len(w.lits))
		w.mailbox.Receive(w.lits, exchange.Note{Glue: v.Notes[id].Glue, Flags: exchange.Reported})
	}
}
