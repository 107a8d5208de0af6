package trigger

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
	"github.com/trigsat/trigsat/internal/gen"
)

func onlyNamed(c *Config) { c.Pool.NameAll = false }

func TestSnapshotsRecordTheVariablesThatThePoolNames(t *testing.T) {
	onBothRoutes(t, false, onlyNamed, func(r *rig) {
		trail := sharetest.Lits(-1, 50, -2, -100, 51, -101)
		r.learn(0, 1, 2, 3)
		r.round()
		r.workers[1].Snapshot(trail, 0)
		r.round()
		r.WantImports(1, lits{1, 2, 3})
		if changes := r.figures().Changes; changes != 2 {
			t.Errorf("the snapshot has %d changes", changes)
		}
		// The new variables lie in a part of the trail that does not change.
		r.learn(0, 100, 101, 102)
		r.learn(0, 2, 50, 100)
		r.round()
		r.workers[1].Snapshot(trail, len(trail))
		r.round()
		r.WantImports(1, lits{1, 2, 3}, lits{100, 101, 102})
	})
}

func TestSnapshotsRecordThePoolsVariablesAfterARenumbering(t *testing.T) {
	onBothRoutes(t, false, onlyNamed, func(r *rig) {
		r.learn(0, 5, 6, 7)
		r.round()
		images := make(cnf.Renumbering, sharetest.Vars+1)
		copy(images[5:], sharetest.Lits(1, 2, 3))
		r.renumber(images, proof.Names{0, 5, 6, 7, 8}, nil)
		r.round()
		r.snapshot(1, -1, -2, 4)
		r.round()
		r.WantImports(1, lits{5, 6, 7})
		if f := r.figures(); f.PoolVariables != 3 || f.Changes != 2 {
			t.Errorf("the pool names %d variables, and the snapshot has %d changes", f.PoolVariables, f.Changes)
		}
	})
}

func TestOrderKeepsAClausesLiterals(t *testing.T) {
	r := newRig(t, false, nil, func(c *Config) { c.Pool.NameAll, c.OrderFrom = false, 0 })
	r.learn(0, 90, -20, 3, 150)
	r.round()
	r.snapshot(1, -90, -20, -3)
	clause := sharetest.Lits(90, 7, 3, -20, -91, 150)
	r.workers[1].Order(clause)
	// First come the variables that are not recorded, then the true, the unset and the false literals.
	if want := sharetest.Lits(7, -91, -20, 150); !slices.Equal(clause[:4], want) || clause[4]+clause[5] != 2*(90+3) {
		t.Errorf("the order is %v", clause)
	}
}

// search has a worker take so many conflicts of 1,000 ticks, each with a new trail of all variables.
func (r *rig) search(conflicts int, gpu bool) {
	rng, w := gen.Rand(1), r.workers[0]
	for range conflicts {
		var trail lits
		for v := range dimacs.Lit(sharetest.Vars) {
			trail = append(trail, (v+1)*dimacs.Lit(1-2*rng.IntN(2)))
		}
		w.gpuPolicy = gpu
		r.snapshot(0, trail...)
		w.Earn(1000)
		w.retire(len(w.send(nil)), w.view)
	}
}

func TestSnapshotsOnTheCPUKeepToTheirShareOfTheTicks(t *testing.T) {
	const conflicts = 400
	for share, all := range map[float64]bool{0.02: false, 1: true} {
		r := newRig(t, true, nil, func(c *Config) { c.SnapshotShare = share })
		r.search(conflicts, false)
		f, allowed := r.figures(), share*1000*conflicts
		if spent := float64(f.SnapshotTicks); (f.Snapshots == conflicts) != all || spent > 1.05*allowed || !all && spent < 0.95*allowed {
			t.Errorf("with a share of %v, %d snapshots take %d ticks", share, f.Snapshots, f.SnapshotTicks)
		}
	}
}

func TestAGPUGetsEverySnapshotInFullerGroupsWhenCreditIsShort(t *testing.T) {
	const conflicts, size = 320, 32
	for share, groups := range map[float64]uint64{0.02: conflicts / size, 1: conflicts} {
		r := newRig(t, true, nil, func(c *Config) { c.SnapshotShare, c.GroupSize = share, size })
		r.search(conflicts, true)
		if f := r.figures(); f.Snapshots != conflicts || f.Groups != groups {
			t.Errorf("with a share of %v, %d snapshots make %d groups", share, f.Snapshots, f.Groups)
		}
	}
}

func TestAGPUGetsASnapshotThatDiffersMuchBeforeItsStride(t *testing.T) {
	w := newRig(t, true, nil, nil).workers[0]
	w.gpuPolicy, w.skip, w.unchanged = true, 1, 100_000
	without := w.snapshotDue(200_000)
	w.Earn(1e9)
	if alike, unlike := w.snapshotDue(100_010), w.snapshotDue(200_000); without || alike || !unlike {
		t.Errorf("due without credit: %v, for a like trail: %v, for an unlike one: %v", without, alike, unlike)
	}
}
