package share

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// savedSnapshots is for how long a worker may save its budget for reports up.
const savedSnapshots = 256

// hit is a pool clause that has triggered on a worker's snapshots.
type hit struct {
	clause backend.ClauseID
	last   serial // of those snapshots
}

// retire ends the oldest groups that were sent, and puts the clauses of a view
// that trigger on them in the inbox. The worker scans those groups itself that
// no device has tested. With no view their snapshots are dropped instead.
func (p *Port) retire(n int, v *view) {
	if n == 0 {
		return
	}
	s := &p.scans
	groups, before := s.sealed[:n], p.stats
	s.hits = s.hits[:0]
	for rest := groups; len(rest) > 0; {
		run := rest[:1]
		switch g := rest[0]; {
		case v == nil:
			p.stats.SnapshotsDropped += uint64(g.Snapshots)
			s.host.current = false
		case g.tested.Load() == v:
			for _, r := range g.reports {
				p.noteReport(r, g, v)
			}
			s.host.current = false
		default:
			for len(run) < len(rest) && rest[len(run)].tested.Load() != v {
				run = rest[:len(run)+1]
			}
			p.scan(run, v)
		}
		for _, g := range run {
			s.base.apply(g.Changes)
		}
		rest = rest[len(run):]
	}
	if v != nil {
		p.countRound(groups, v, p.stats.Reports-before.Reports, p.stats.ScanNanoseconds-before.ScanNanoseconds)
		p.deliver(v)
	}
	for _, g := range groups {
		if g.link == nil || g.tested.Load() != nil {
			s.free = append(s.free, g) // No device is reading it.
		}
	}
	s.sealed, s.sent = slices.Delete(s.sealed, 0, n), s.sent-n
}

// noteReport keeps a report if it names a clause of the view and snapshots of the group.
func (p *Port) noteReport(r backend.Report, g *group, v *view) {
	if uint64(r.Clause) >= uint64(v.store.Len()) || r.Mask == 0 || r.Mask&^g.Mask() != 0 {
		p.stats.ReportsInvalid++
		return
	}
	p.stats.Reports++
	p.scans.hits = append(p.scans.hits, hit{r.Clause, g.first + serial(bits.Len32(r.Mask)-1)})
}

// countRound counts the worker's part of a round. Under the CPU's policy that is
// a round of its own, which costs the worker time.
func (p *Port) countRound(groups []*group, v *view, reports, nanoseconds uint64) {
	clauses, changes := uint64(v.store.Len()), uint64(0)
	for _, g := range groups {
		changes += uint64(g.changes)
	}
	p.stats.Groups += uint64(len(groups))
	p.stats.Changes += changes
	ticks := nanoseconds / nanosecondsPerTick
	if !p.hub.cfg.Deterministic && groups[0].link != nil {
		return // The driver has counted the round.
	}
	p.stats.AggregateTests += clauses * uint64(len(groups))
	if p.hub.cfg.Deterministic {
		if p.scans.eager {
			p.delay += modelWorkerTicks(changes, reports)
			return
		}
		ticks = hostTicks(clauses, uint64(len(groups)), changes, reports)
		p.stats.ScanTicks += ticks
		p.delay += ticks
	}
	p.stats.Rounds++
	p.stats.ClauseTests += clauses
	p.usage.scans.add(float64(clauses), float64(ticks))
}

// deliver puts the hits' clauses in the inbox, once each and best first, in an
// order that shows nothing of the backend's.
func (p *Port) deliver(v *view) {
	s, opts := &p.scans, p.hub.opts
	slices.SortFunc(s.hits, func(a, b hit) int {
		return cmp.Or(cmp.Compare(a.clause, b.clause), cmp.Compare(int32(a.last-b.last), 0))
	})
	if p.usage.generation != v.generation {
		p.usage.generation, p.usage.triggered = v.generation, p.usage.triggered[:0]
	}
	p.order = p.order[:0]
	for i, h := range s.hits {
		if i+1 < len(s.hits) && s.hits[i+1].clause == h.clause {
			continue // That hit has the later snapshots.
		}
		// A clause triggers on the snapshot of the conflict that it was learned from.
		if n := v.notes[h.clause]; int(n.author) != p.index || !h.last.before(n.serial) {
			p.usage.triggered = append(p.usage.triggered, h.clause)
			p.order = append(p.order, flat.Key(uint32(n.glue), h.clause))
		}
	}
	p.sorter.Sort(p.order)
	s.credit = min(s.credit+float64(opts.ReportBudget*float64(s.serial-s.credited)), opts.ReportBudget*savedSnapshots)
	s.credited = s.serial
	for i, k := range p.order {
		if s.credit <= 0 {
			p.stats.DroppedOverBudget += uint64(len(p.order) - i)
			break
		}
		id := backend.ClauseID(k.Payload())
		s.host.lits = v.store.AppendClause(s.host.lits[:0], id)
		s.credit -= float64(len(s.host.lits))
		p.receive(s.host.lits, note{glue: v.notes[id].glue, flags: reported})
	}
}
