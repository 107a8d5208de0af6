package gpu

import (
	"math/bits"
	"unsafe"

	"github.com/trigsat/trigsat/backend"
)

// These mirror the kernel source. Sizes are in words.
const (
	scanThreads = 128

	headerWords   = 10 // Round
	workerWords   = 3
	laneWords     = 4
	groupWords    = 3
	changeWords   = 3
	rowWords      = 4
	runWords      = 8
	statusWords   = 2
	planeWords    = 2 * statusWords // of one run
	constantWords = 3 * statusWords // at the start of the statuses
	countsWords   = 6
	reportWords   = 3
)

// The fixed places in a round's input.
const (
	zerosAt = headerWords           // what the counts start from
	lanesAt = zerosAt + countsWords // a multiple of laneWords, as their alignment needs
)

// geometry is how a shape lies in the device's tables.
type geometry struct {
	backend.Shape
	lanes int // bits of the top level for each worker
	words int // of lanes
}

// newGeometry shares one word's lanes among up to 32 workers, so that a group
// has a lane of its own while there are enough.
func newGeometry(s backend.Shape) geometry {
	return geometry{Shape: s, lanes: max(1, min(s.Depth, 32/s.Workers)), words: ceilDiv(s.Workers, 32)}
}

// rows returns the number of rows. The top level has two statuses for each.
func (g geometry) rows() int { return (g.Vars + 1) * g.words }

func (g geometry) activeAt() int  { return lanesAt + 32*g.words*laneWords }
func (g geometry) workersAt() int { return g.activeAt() + g.words }
func (g geometry) groupsAt() int  { return g.workersAt() + g.Workers*workerWords }

// inputWords returns the size of a part's input, without new clauses.
func (g geometry) inputWords(groups, changes int) int {
	return g.groupsAt() + groups*groupWords + changes*changeWords
}

// planesOf returns the planes of each run in a part of the given depth.
func planesOf(depth int) int {
	if depth > 1 {
		return depth + 1
	}
	return depth
}

// encode writes a part as the kernels read it, and reports whether all its
// variables are the shape's. It is the host's only pass over the changes.
func (g geometry) encode(dst []uint32, p *part) bool {
	changesAt := g.inputWords(len(p.groups), 0)
	clear(dst[:changesAt])
	put(dst, g.lanes, g.words, p.depth, len(p.groups), p.changes, g.activeAt(), g.workersAt(), lanesAt, g.groupsAt(), changesAt)
	changes, first, valid := 0, 0, true
	for i := range p.groups {
		group := &p.groups[i]
		put(dst[g.groupsAt()+i*groupWords:], changes, group.Worker, int(group.Mask()))
		valid = copyChanges(view[backend.Change](dst[changesAt+changes*changeWords:]), group.Changes, g.Vars) && valid
		changes += len(group.Changes)
		if i+1 == len(p.groups) || p.groups[i+1].Worker != group.Worker {
			g.encodeWorker(dst, p, first, i+1-first)
			first = i + 1
		}
	}
	return valid
}

// encodeWorker deals one worker's groups to its lanes.
func (g geometry) encodeWorker(dst []uint32, p *part, first, depth int) {
	worker, span := p.groups[first].Worker, ceilDiv(depth, g.lanes)
	put(dst[g.workersAt()+worker*workerWords:], first, depth, span)
	for at, lane := 0, worker*g.lanes; at < depth; at, lane = at+span, lane+1 {
		plane, mask := p.depth, ^uint32(0)>>(32-min(span, depth-at))<<at
		if bits.OnesCount32(mask) == 1 {
			plane, mask = at, p.groups[first+at].Mask()
		}
		put(dst[lanesAt+lane*laneWords:], worker, first, plane, int(mask))
		dst[g.activeAt()+lane/32] |= 1 << (lane % 32)
	}
}

func copyChanges(dst, src []backend.Change, vars int) bool {
	dst = dst[:len(src)]
	var most backend.Var
	for i, c := range src {
		dst[i] = c
		most = max(most, c.Var-1) // 0 wraps around
	}
	return len(src) == 0 || int(most) < vars
}

func put(dst []uint32, fields ...int) {
	for i, x := range fields {
		dst[i] = uint32(x)
	}
}

// view returns as many whole elements as the words hold. Each of these types is
// made of 32-bit fields alone, so it needs no more alignment than a word.
func view[T backend.Lit | backend.Change | backend.Report](words []uint32) []T {
	var element T
	n := len(words) / int(unsafe.Sizeof(element)/4)
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&words[0])), n)
}
