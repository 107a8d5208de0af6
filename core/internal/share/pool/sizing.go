package pool

// This file decides how many clauses the pool may hold: as many as its scanners keep up with.
// A round's cost has a part that grows with the pool, and parts that follow the snapshots and
// the reports. Only the first part says anything about the size, so it is fitted as the slope
// of the rounds' costs over their clauses. Reductions make the pool's size vary enough for that.

import "github.com/trigsat/trigsat/core/internal/proof"

// maxStoreBytes keeps the offsets of tails within 32 bits.
const maxStoreBytes = 8 << 30

// Regression fits a line to the costs of rounds. The conversions of products forbid fused
// multiply-adds, so that all processors get the same result.
type Regression struct{ n, x, y, xx, xy float64 }

// Add notes a round over x clauses that took y ticks.
func (r *Regression) Add(x, y float64) { r.merge(Regression{1, x, y, float64(x * x), float64(x * y)}) }

func (r *Regression) merge(o Regression) {
	*r = Regression{r.n + o.n, r.x + o.x, r.y + o.y, r.xx + o.xx, r.xy + o.xy}
}

// fade halves the weight of the rounds so far.
func (r *Regression) fade() { *r = Regression{r.n / 2, r.x / 2, r.y / 2, r.xx / 2, r.xy / 2} }

// slope returns the cost of one more clause, or 0 if nothing is known. The mean cost of a
// clause is its upper bound, and noise cannot take it below a tenth of that mean.
func (r *Regression) slope() float64 {
	if r.x == 0 {
		return 0
	}
	mean, spread := r.y/r.x, float64(r.n*r.xx)-float64(r.x*r.x)
	if spread <= 0 {
		return mean
	}
	return min(max((float64(r.n*r.xy)-float64(r.x*r.y))/spread, mean/10), mean)
}

// Capacity says how much the pool's size may add to a round. The unit of time is that from
// one snapshot of a worker to its next.
type Capacity struct {
	Host        float64    // for a worker's own scan
	Device      float64    // for a device's round; 0 while no device serves
	DeviceCosts Regression // of the device's rounds since the last Capacity
	DeviceBytes int64      // the most that the device should be given; 0 is no bound
}

// sizing has the measurements, and the limits that follow from them.
type sizing struct {
	ticks, snapshots float64 // of all workers
	host, device     Regression
	hostLimit, limit int
}

func (z *sizing) fade() {
	z.ticks, z.snapshots = z.ticks/2, z.snapshots/2
	z.host.fade()
	z.device.fade()
}

// resize brings the limits up to date.
func (p *Pool) resize() {
	z, c := &p.sizing, p.Scanners.Capacity()
	z.device.merge(c.DeviceCosts)
	z.hostLimit = p.affordable(&z.host, c.Host)
	z.limit = z.hostLimit
	if c.Device > 0 {
		z.limit = p.affordable(&z.device, c.Device)
	}
	z.limit = min(z.limit, p.fitting(c.DeviceBytes))
}

// affordable returns the size at which the pool adds to a round the time of so many
// snapshots of one worker.
func (p *Pool) affordable(costs *Regression, snapshots float64) int {
	z, clauses := &p.sizing, float64(0)
	if slope := costs.slope(); slope > 0 && z.snapshots > 0 {
		clauses = z.ticks / z.snapshots * snapshots / slope
	}
	return int(min(max(clauses, float64(p.PoolMin)), float64(p.PoolMax)))
}

// fitting returns how many clauses of the present mean size the device and the host have memory for.
func (p *Pool) fitting(deviceBytes int64) int {
	const headBytes = 20
	each := headBytes + 4*int64(p.tailWords/max(p.tailsSeen, 1)+1)
	clauses := maxStoreBytes / each
	if deviceBytes > 0 {
		clauses = min(clauses, deviceBytes/each)
	}
	if room := p.Logs.Stage.Bytes / 4 * 3; room > 0 {
		// A reduction fills a second store, and each store has room to spare.
		each = 3 * (each + entryBytes)
		if p.prover.Log != nil {
			each += proof.BytesPerClause
		}
		clauses = min(clauses, room/each)
	}
	return int(max(clauses, 2))
}
