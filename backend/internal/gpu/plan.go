package gpu

// The memory plan divides an engine's share of a device at a reset. The tables come
// first, with round buffers for one group that changes every variable. Of the
// rest a quarter goes to larger rounds, a sixteenth to reports, and what is
// left to the pool. Only the tables are allocated at once. The other buffers
// grow with their use. A reset keeps each buffer that the new plan has room for.

import (
	"fmt"

	"github.com/trigsat/trigsat/backend"
)

const (
	// The round buffers and reports are also pinned on the host, where these
	// bound them: the changes of a round, the words of its new clauses, and reports.
	mostChanges = 4 << 20
	mostStaged  = 4 << 20
	mostReports = 4 << 20
	// leastStaged holds any one clause with its block of heads.
	leastStaged = 1 << 10
	// changeCost is the words for one change: in each input, and as a run.
	changeCost = backend.MaxInFlight*changeWords + runWords
	// poolCost is the memory for each byte of a store. Heads and tails may each
	// have been most of some generation, and a buffer that grows is held twice.
	poolCost = 3
)

// plan is the bounds that keep all of a device's buffers within its memory.
type plan struct {
	geometry      // of the workers that are served
	changes   int // in a part
	planes    int // of all of a part's runs
	staged    int // words of new clauses that go with a part
	reports   int // of one scan
	poolBytes int64
	slack     int // words by which a buffer that is kept may pass its bound
}

// newPlan serves as many workers as it can. They take memory 32 at a time.
func newPlan(shape backend.Shape, freeBytes int64, largest int) (plan, error) {
	free := int(freeBytes / 4)
	usable := free - free/16 // The rest is for slack, and for a driver that rounds sizes up.
	for {
		p := plan{geometry: newGeometry(shape), changes: shape.Vars, planes: shape.Vars, staged: leastStaged, reports: shape.Workers * shape.Depth, slack: free / 512}
		switch {
		case p.total() <= usable/4*3 && p.largest() <= largest:
			p.spend(usable, largest)
			return p, nil
		case p.words > 1:
			shape.Workers = 32 * (p.words - 1)
		case p.largest() > largest:
			return plan{}, fmt.Errorf("%w: %d variables need a buffer of %s and the largest is %s", backend.ErrMemory, shape.Vars, size(p.largest()), size(largest))
		default:
			return plan{}, fmt.Errorf("%w: %d variables need %s and %s are free", backend.ErrMemory, shape.Vars, size(p.total()/3*4/15*16), size(free))
		}
	}
}

// spend gives out the memory that the least plan leaves.
func (p *plan) spend(usable, largest int) {
	spare := usable - p.total()
	p.changes = max(p.changes, min(p.changes+spare/8/changeCost, mostChanges, largest/runWords))
	p.planes = min(p.planes+spare/12/planeWords, (largest-constantWords)/planeWords)
	p.staged = min(p.staged+spare/24/backend.MaxInFlight, mostStaged, largest-p.input()+p.staged)
	p.reports = max(p.reports, min(spare/16/reportWords, mostReports, (largest-countsWords)/reportWords))
	p.poolBytes = 4 * int64(max(1, min((usable-p.total())/poolCost, largest)))
}

// The most words in each buffer.
func (p *plan) table() int    { return p.rows() * rowWords } // either of the two
func (p *plan) input() int    { return p.inputWords(p.Workers*p.Depth, p.changes) + p.staged }
func (p *plan) runs() int     { return p.changes * runWords }
func (p *plan) statuses() int { return constantWords + p.planes*planeWords }
func (p *plan) output() int   { return countsWords + p.reports*reportWords }

// total returns the words of all buffers but the pool's.
func (p *plan) total() int {
	return 2*p.table() + backend.MaxInFlight*p.input() + p.runs() + p.statuses() + p.output()
}

func (p *plan) largest() int {
	return max(p.table(), p.input(), p.runs(), p.statuses(), p.output())
}

// part is the groups of a round that the device takes in one pass: all of them,
// unless they are beyond the plan.
type part struct {
	groups  []backend.Group
	changes int
	depth   int // the most groups of one worker
	runs    int // at most
}

// cut returns the longest part at the start of the groups. It is short of one
// group only if that has more changes than there are variables.
func (p *plan) cut(groups []backend.Group) (fits part) {
	depth, changes := 0, 0 // of the present worker
	for i := range groups {
		if i > 0 && groups[i].Worker != groups[i-1].Worker {
			depth, changes = 0, 0
		}
		n := len(groups[i].Changes)
		depth++
		next := part{groups[:i+1], fits.changes + n, max(fits.depth, depth), fits.runs + min(n, max(p.Vars-changes, 0))}
		if next.changes > p.changes || next.runs*planesOf(next.depth) > p.planes {
			break
		}
		fits, changes = next, changes+n
	}
	return fits
}
