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
	if !w.recording || w.skip > 0 || w.snapshotCredit < 0 {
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
	visited := w.recorder.record(trail, w.unchanged)
	if !w.gpuPolicy && cfg.Logs.Direct {
		w.snapshotCredit -= float64(visited)
	}
	w.unchanged = len(trail)
	w.serial++
	if w.recorder.open.Snapshots == cfg.GroupSize {
		w.seal()
	}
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

// visitedPerTick is how many literals of trails the recorder goes through in a tick.
const visitedPerTick = 5

// Earn takes the worker's new ticks, and allows its snapshots half of the time that its scans
// may take. Where trails are long, snapshots would otherwise cost more than the scans. The
// credit does not bind under a GPU's policy, nor where the pool is the only way to share.
func (w *Worker) Earn(ticks uint64) {
	rate := w.tester.cfg.ScanShare / 2 * visitedPerTick
	w.snapshotCredit = min(w.snapshotCredit+float64(float64(ticks)*rate), exchange.SavedTicks*rate)
}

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
		w.ranker = litorder.New(backend.Shape{Vars: w.layout.Vars, Workers: 1})
	}
	if w.ranker != nil {
		w.ranker.Observe(&backend.Round{Groups: []backend.Group{g.Group}})
	}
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
