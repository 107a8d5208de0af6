package share

import "github.com/trigsat/trigsat/core/internal/proof"

// The pool may be as large as its backend keeps up with. A round's cost has a
// part that grows with the pool, and parts that follow the snapshots and reports.
// Only the first says anything about the size, so it is fitted as the slope of
// the rounds' costs over their clauses. Reductions make those vary enough.

// maxStoreBytes keeps the offsets of tails within 32 bits.
const maxStoreBytes = 8 << 30

// regression fits a line to points. The conversions of products forbid fused
// multiply-adds, so that all processors get the same result.
type regression struct{ n, x, y, xx, xy float64 }

func (r *regression) add(x, y float64) { r.merge(regression{1, x, y, float64(x * x), float64(x * y)}) }

func (r *regression) merge(o regression) {
	*r = regression{r.n + o.n, r.x + o.x, r.y + o.y, r.xx + o.xx, r.xy + o.xy}
}

// fade halves the weight of the points so far.
func (r *regression) fade() { *r = regression{r.n / 2, r.x / 2, r.y / 2, r.xx / 2, r.xy / 2} }

// slope returns the cost of one more clause, or 0 if nothing is known. The mean
// cost of a clause bounds it, and noise cannot take it below a tenth of that.
func (r *regression) slope() float64 {
	if r.x == 0 {
		return 0
	}
	mean, spread := r.y/r.x, float64(r.n*r.xx)-float64(r.x*r.x)
	if spread <= 0 {
		return mean
	}
	return min(max((float64(r.n*r.xy)-float64(r.x*r.y))/spread, mean/10), mean)
}

// sizing decides how many clauses the pool may hold.
type sizing struct {
	ticks, snapshots float64 // of all workers
	host, device     regression
	hostLimit, limit int
	deviceBytes      int64 // 0 is no bound
}

func (z *sizing) fade() {
	z.ticks, z.snapshots = z.ticks/2, z.snapshots/2
	z.host.fade()
	z.device.fade()
}

// resize brings the limits up to date.
func (p *pool) resize() {
	h, z := p.hub, &p.sizing
	costs, deviceBytes := h.driver.takeCosts()
	z.device.merge(costs)
	z.hostLimit = p.affordable(&z.host, h.opts.ScanShare*float64(h.opts.ScanGroups*h.opts.GroupSize))
	z.limit, z.deviceBytes = z.hostLimit, 0
	switch {
	case h.cfg.Deterministic && h.opts.ModelDevice > 0:
		z.limit = p.affordable(&z.device, float64(h.opts.RoundSnapshots))
	case !h.cfg.Deterministic && h.cfg.Device.Term() != 0:
		z.limit, z.deviceBytes = p.affordable(&z.device, float64(h.opts.RoundSnapshots)), deviceBytes
	}
	z.limit = min(z.limit, p.fitting())
}

// affordable returns the size at which the pool adds to a round the time of so
// many snapshots of one worker.
func (p *pool) affordable(costs *regression, snapshots float64) int {
	z, opts := &p.sizing, p.hub.opts
	clauses := float64(0)
	if slope := costs.slope(); slope > 0 && z.snapshots > 0 {
		clauses = z.ticks / z.snapshots * snapshots / slope
	}
	return int(min(max(clauses, float64(opts.PoolMin)), float64(opts.PoolMax)))
}

// fitting returns how many clauses like the present ones there is memory for.
func (p *pool) fitting() int {
	each := p.clauseBytes()
	clauses := leastBound(maxStoreBytes, p.sizing.deviceBytes) / each
	if room := p.hub.phase.Bytes / 4 * 3; room > 0 {
		// A reduction fills a second store, and each has room to spare.
		each = 3 * (each + entryBytes)
		if p.prover.Log != nil {
			each += proof.BytesPerClause
		}
		clauses = min(clauses, room/each)
	}
	return int(max(clauses, 2))
}

// clauseBytes returns the mean size of a clause in the store's layout.
func (p *pool) clauseBytes() int64 {
	const head = 20
	return head + 4*int64(p.tailWords/max(p.tailsSeen, 1)+1)
}
