package cpu

import "github.com/trigsat/trigsat/backend"

// planeLanes is the number of aggregates in a verdict.
const planeLanes = 16

// verdict says of some literals, for each of a plane's lanes, whether all can
// be false (low half), and whether one can be unset and the others false (high
// half). That of a single literal is its aggregate. A clause is ruled out when
// the verdict on any part of it is 0.
type verdict uint32

// and returns the verdict on the literals of v and w together.
func (v verdict) and(w verdict) verdict {
	return v&(w<<planeLanes|verdict(uint16(w))) | v<<planeLanes&w
}

// lanes returns the lanes in which the literals are not ruled out.
func (v verdict) lanes() uint16 { return uint16(v | v>>planeLanes) }

func bothHalves(lanes uint16) verdict { return verdict(lanes) | verdict(lanes)<<planeLanes }

// plane holds the aggregates of up to planeLanes workers.
//
// A worker keeps its lanes for good. Between rounds they all hold its last
// snapshot, so a round rewrites only the variables that changed. A worker with
// more groups than lanes merges successive groups: the third level.
type plane struct {
	table   []verdict // by literal
	workers []history
	first   int // the number of workers[0]
	share   int // lanes of each worker
	live    uint16
}

func newPlanes(shape backend.Shape) []plane {
	planes := make([]plane, (shape.Workers+planeLanes-1)/planeLanes)
	for i := range planes {
		p := &planes[i]
		p.first = i * shape.Workers / len(planes)
		p.workers = make([]history, (i+1)*shape.Workers/len(planes)-p.first)
		p.share = planeLanes / len(p.workers)
		for w := range p.workers {
			p.workers[w].reset(shape.Vars, w*p.share, p.share)
		}
		const every = 1<<planeLanes - 1
		p.table = make([]verdict, 2*(shape.Vars+1))
		for l := range p.table {
			p.table[l] = every << planeLanes
		}
		p.table[backend.False], p.table[backend.True] = every, 0
	}
	return planes
}

// begin applies the plane's groups, which start at groups[first], and returns
// where the next plane's start.
func (p *plane) begin(k *kernel, groups []backend.Group, first int) int {
	for first < len(groups) && groups[first].Worker < p.first+len(p.workers) {
		worker, end := groups[first].Worker, first+1
		for end < len(groups) && groups[end].Worker == worker {
			end++
		}
		h := &p.workers[worker-p.first]
		h.begin(groups[first:end], first)
		k.settle(h.rows[steadyRows:], h.slabs[steadyRows*h.layout.width:], p.table, &h.layout)
		p.live |= h.live
		first = end
	}
	return first
}

// end leaves each worker's last snapshot in all its lanes.
func (p *plane) end() {
	for w := range p.workers {
		if h := &p.workers[w]; h.live != 0 {
			h.end(p.table)
		}
	}
	p.live = 0
}
