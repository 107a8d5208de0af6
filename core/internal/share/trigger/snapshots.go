package trigger

// This file decides at which conflicts a worker takes a snapshot, and gathers the snapshots in groups.

import (
	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/litorder"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Snapshot offers the worker's trail at a conflict. The trail's first unchanged literals are
// those of the last offer. The snapshot is dropped if too many groups wait for their round.
func (w *Worker) Snapshot(trail []cnf.Lit, unchanged int) {
	cfg := &w.tester.cfg
	w.unchanged = min(w.unchanged, unchanged)
	w.skip--
	if !w.recording || !w.snapshotDue(len(trail)) {
		return
	}
	w.skip = w.stride()
	w.stats.Snapshots++
	w.usage.Snapshots++
	if w.recorder.open == nil {
		if len(w.sealed) >= cfg.RoundDepth {
			w.stats.SnapshotsDropped++
			return
		}
		w.recorder.open = w.blankGroup()
	}
	w.widen()
	walked, flipped := w.recorder.record(trail, w.unchanged)
	w.stats.TrailLiterals, w.stats.Flips = w.stats.TrailLiterals+uint64(walked), w.stats.Flips+uint64(flipped)
	w.charge(recordTicks(walked, flipped))
	w.unchanged = len(trail)
	w.serial++
	if w.recorder.open.Snapshots == cfg.GroupSize {
		w.seal()
	}
}

// unlikeLiterals is the number of new literals from which a trail is not much like the last snapshot.
const unlikeLiterals = 2048

// snapshotDue reports whether a conflict with a trail of this length gets a snapshot. A GPU has time
// for more than the stride gives it, so it also gets those that differ much, if credit is to spare.
func (w *Worker) snapshotDue(trail int) bool {
	if !w.gpuPolicy {
		return w.skip <= 0 && w.snapshotCredit >= 0
	}
	return w.skip <= 0 || trail-w.unchanged >= unlikeLiterals && w.snapshotCredit > w.mostCredit()/2
}

// stride returns the conflicts from one snapshot to the next. Successive snapshots are much
// alike, so a worker saves more time by skipping some than their reports would save it.
// A worker that has to scan a pool of a device's size skips still more, to stay within ScanShare.
func (w *Worker) stride() int {
	cfg, onHost, onDevice := &w.tester.cfg, 1, 1
	if cfg.Logs.Direct {
		onHost, onDevice = cfg.ScanStride, cfg.RoundStride
	}
	if w.gpuPolicy {
		return onDevice
	}
	return max(w.view.Store.Len()/w.view.HostLimit, onHost)
}

// widenShare is the share of a worker's time that may go to walks over the whole trail.
const widenShare = 0.002

// widen has the recorder take the variables that the pool has newly named, once the worker has
// earned the walk over the whole trail that follows. Until then they are unset in the snapshots,
// so a clause that has one may be missed, or reported though it is satisfied.
func (w *Worker) widen() {
	r := &w.recorder
	if len(w.view.Vars) > r.count && float64(recordTicks(w.unchanged, 2*len(r.last))) <= widenShare*float64(w.sinceWidened) {
		r.widen(w.view.Vars[r.count:])
		w.sinceWidened = 0
	}
}

// recordTicks is what a snapshot costs, and sealTicks what a group costs until it is retired. The
// formulas follow profiles of 2 and 16 workers on unrolled circuits, at the time that a tick of their search takes.
func recordTicks(walked, flipped int) uint64 { return uint64(walked/20 + flipped/7) }
func sealTicks(changes int) uint64           { return uint64(changes * 2 / 5) }

// charge counts the worker's time for its snapshots.
func (w *Worker) charge(ticks uint64) {
	w.stats.SnapshotTicks += ticks
	if w.tester.cfg.Deterministic {
		w.mailbox.Delay(ticks)
	}
	if w.tester.cfg.Logs.Direct {
		w.snapshotCredit = max(w.snapshotCredit-float64(ticks), -w.mostCredit())
	}
}

// Earn takes the worker's new ticks, and allows its snapshots their share of that time. While the credit
// is used up, a worker takes no snapshots under the CPU's policy. Under a GPU's policy it sends only
// full groups, which cost less for each snapshot. The credit does not bind where the pool is the only way to share.
func (w *Worker) Earn(ticks uint64) {
	w.sinceWidened += ticks
	w.snapshotCredit = min(w.snapshotCredit+float64(float64(ticks)*w.tester.cfg.SnapshotShare), w.mostCredit())
}

// mostCredit bounds both what a worker may save up for snapshots and what it may owe.
func (w *Worker) mostCredit() float64 { return exchange.SavedTicks * w.tester.cfg.SnapshotShare }

func (w *Worker) blankGroup() *group {
	last := len(w.free) - 1
	if last < 0 {
		return &group{first: w.serial}
	}
	g := w.free[last]
	w.free, *g = w.free[:last], group{Group: backend.Group{Changes: g.Changes[:0]}, first: w.serial, reports: g.reports[:0]}
	return g
}

// seal closes the open group, which then waits for its round.
func (w *Worker) seal() {
	g := w.recorder.close()
	g.changes, w.sealed = len(g.Changes), append(w.sealed, g)
	if w.ranker == nil && w.orderPays() {
		w.ranker = litorder.New(backend.Shape{Workers: 1})
	}
	if w.ranker != nil {
		w.ranker.Grow(w.recorder.len())
		w.ranker.Observe(&backend.Round{Groups: []backend.Group{g.Group}})
	}
	w.recorder.toVariables(g.Changes)
	w.charge(sealTicks(g.changes))
}

// orderPays reports whether to order the literals of the pool's new clauses. Ordering makes
// scans cheaper, and takes about 2% of a worker's time. A GPU has time to spare until the
// pool comes near its limit.
func (w *Worker) orderPays() bool {
	least := w.tester.cfg.OrderFrom
	if w.gpuPolicy {
		return w.view.Store.Len() >= max(least, w.view.Limit/2)
	}
	return w.view.Limit >= least
}
