package pool

import (
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

// rig is a pool with one worker, and plays that worker's side of the trigger test.
type rig struct {
	*sharetest.Node
	exchange.NoPool
	pool     *Pool
	capacity Capacity
	usage    Usage
}

func newRig(t *testing.T, least, most int) *rig {
	r, opts := &rig{Node: sharetest.NewNode(t, false, 100)}, knob.Defaults[Options]()
	opts.PoolMin, opts.PoolMax = least, most
	r.pool = New(Config{Options: &opts, Logs: r.Logs, Scanners: r})
	r.AddMailbox().Pool = r
	r.begin(0)
	return r
}

func (r *rig) Capacity() Capacity                   { return r.capacity }
func (*rig) DeviceMayRead(Generation) bool          { return false }
func (*rig) Offer(int, int) (exchange.Serial, bool) { return 0, true }

func (r *rig) Feedback(exchange.Feedback) exchange.Feedback {
	u, g := r.usage, r.pool.View().Generation
	u.Generation, u.Oldest, r.usage = g, g, Usage{}
	return &u
}

func (r *rig) begin(bytes int64) {
	r.BeginStage(bytes)
	r.pool.Begin()
}

func (r *rig) update() {
	r.Mailboxes[0].Publish()
	r.pool.Update(nil)
}

// find returns the id of a clause in the latest view, or -1.
func (r *rig) find(lits ...dimacs.Lit) int {
	v := r.pool.View()
	for id := range v.Store.Len() {
		if slices.Equal(v.Store.AppendClause(nil, backend.ClauseID(id)), sharetest.Lits(lits...)) {
			return id
		}
	}
	return -1
}

// fill adds 100 clauses in each of so many updates.
func (r *rig) fill(updates int) {
	for i := range dimacs.Lit(updates) {
		for v := range dimacs.Lit(100) {
			r.Learn(0, 3, v+1, 101+i%50, 151+i/50%50)
		}
		r.update()
	}
}

func TestPoolDeletesByActivity(t *testing.T) {
	const limit = 20
	r := newRig(t, limit, limit)
	r.pool.clock = math.MaxUint32 - limit
	r.Learn(0, 3, 1, 2, 3)
	r.Learn(0, 3, 4, 5, 6)
	for v := dimacs.Lit(10); v < 10+3*limit; v++ {
		r.Learn(0, 3, v, 150, 151)
		r.update()
		active, size := r.find(1, 2, 3), r.pool.View().Store.Len()
		if active < 0 || size > limit {
			t.Fatalf("the pool has %d clauses, and the active one at %d", size, active)
		}
		r.usage.Triggered = []backend.ClauseID{backend.ClauseID(active)}
	}
	if r.find(4, 5, 6) >= 0 || r.find(10, 150, 151) >= 0 || r.find(9+3*limit, 150, 151) < 0 {
		t.Error("an old clause that never triggered is left, or the newest is gone")
	}
	for range 70 { // All packets leave the log, and with them their copies in the proof.
		r.update()
	}
	if v := r.pool.View(); v.stats.PoolClauses != uint64(v.Store.Len()) || r.InProof() != v.Store.Len() {
		t.Errorf("%d clauses are in the proof, %d in the store and %d in the figures", r.InProof(), v.Store.Len(), v.stats.PoolClauses)
	}
}

func TestPoolStaysWithinItsBytes(t *testing.T) {
	const bound = 64 << 10
	r := newRig(t, 5000, 1e7)
	r.fill(40)
	r.pool.End()
	r.begin(bound)
	r.fill(3)
	// With nothing but the last update's arrivals, the pool would be no use.
	if v := r.pool.View(); v.bytes > bound || v.Store.Len() <= 100 {
		t.Errorf("the pool has %d clauses in %d bytes", v.Store.Len(), v.bytes)
	}
}

func TestReductionAndRenumberingTakeABoundedPartOfEachUpdate(t *testing.T) {
	const limit = 5 * leastRefill
	r := newRig(t, limit, limit)
	r.fill(limit/100 + 1)
	updates := func() (n int) {
		for ; r.pool.refilling(); n++ {
			before := r.pool.stats
			if r.update(); r.pool.stats.PoolDeleted > before.PoolDeleted+leastRefill {
				t.Fatalf("from %+v to %+v", before, r.pool.stats)
			}
		}
		return n
	}
	if n, kept := updates(), r.pool.current.len(); n < 4 || kept > limit/2 || kept < limit/2-limit/20 {
		t.Errorf("a reduction took %d updates, and kept %d clauses", n, kept)
	}
	kept, same, released := r.pool.current.len(), make(cnf.Renumbering, sharetest.Vars+1), false
	for v := range same {
		same[v] = cnf.Var(v).Pos()
	}
	r.pool.End()
	r.pool.Renumber(same, r.Names, func() { released = true })
	if r.begin(0); released {
		t.Error("the old formula is released before the clauses are rewritten")
	}
	if n := updates(); n < 3 || r.pool.current.len() != kept || !released {
		t.Errorf("a renumbering took %d updates, kept %d of %d clauses, and released the old formula: %v", n, r.pool.current.len(), kept, released)
	}
}

func TestStagesTooShortForAnUpdateKeepThePoolWithinItsLimit(t *testing.T) {
	r := newRig(t, 20, 20)
	for range 100 {
		r.Learn(0, 3, 1, 2, 3)
		r.Mailboxes[0].Publish()
		r.pool.End()
		r.begin(0)
	}
	if s := r.pool.View().stats; s.PoolAdded != 100 || s.PoolClauses > 20 {
		t.Errorf("%d of %d clauses are in the pool", s.PoolClauses, s.PoolAdded)
	}
}

func TestSizeFollowsTheCostThatGrowsWithThePool(t *testing.T) {
	for _, c := range []struct{ fixed, each, want float64 }{{0, 1, 10_000}, {20_000, 1, 10_000}, {0, 0.125, 80_000}, {500, 8, 1250}} {
		r := newRig(t, 2, 1e7)
		r.capacity.Host, r.usage.Snapshots = 0.5, 100
		r.Mailboxes[0].Advance(2e6) // So a round may cost 10,000 ticks.
		for clauses := 1000.0; clauses < 9000; clauses += 100 {
			r.usage.Scans.Add(clauses, c.fixed+c.each*clauses)
		}
		if r.update(); math.Abs(float64(r.pool.View().Limit)-c.want) > 1 {
			t.Errorf("%+v: the limit is %d", c, r.pool.View().Limit)
		}
	}
}
