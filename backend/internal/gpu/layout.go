package gpu

import (
	"unsafe"

	"github.com/trigsat/trigsat/backend"
)

// These mirror the kernel source. Sizes are in words.
const (
	tileClauses = 4096
	hotSlots    = 512
	headerWords = 9 // Round
	workerWords = 3
	groupWords  = 3
	changeWords = 3
	linkWords   = 11
	statusWords = 2
	countsWords = 4
	reportWords = 3
)

// geometry is how a shape lies in the device's tables.
type geometry struct {
	backend.Shape
	stride int // cells for each worker
	lanes  int // bits of the top level for each worker
	words  int // of lanes
}

// newGeometry shares one word's lanes among up to 32 workers, so that a group
// has a lane of its own while there are enough.
func newGeometry(s backend.Shape) geometry {
	lanes := max(1, min(s.Depth, 32/s.Workers))
	return geometry{Shape: s, stride: s.Vars + 1, lanes: lanes, words: ceilDiv(s.Workers*lanes, 32)}
}

func (g geometry) cellWords() int { return g.stride * g.Workers }
func (g geometry) topWords() int  { return 2 * g.stride * g.words * statusWords }

// encode writes a round as the kernels read it over dst, and also returns the
// number of changes.
func (g geometry) encode(dst []uint32, round *backend.Round) ([]uint32, int) {
	activeAt := headerWords
	workersAt := activeAt + g.words
	groupsAt := workersAt + g.Workers*workerWords
	changesAt := groupsAt + len(round.Groups)*groupWords
	dst = append(dst[:0], make([]uint32, changesAt)...)
	changes := 0
	for first := 0; first < len(round.Groups); {
		worker, end := round.Groups[first].Worker, first
		for ; end < len(round.Groups) && round.Groups[end].Worker == worker; end++ {
			group := &round.Groups[end]
			put(dst[groupsAt+end*groupWords:], changes, worker, int(group.Mask()))
			dst = append(dst, asWords(group.Changes)...)
			changes += len(group.Changes)
		}
		depth := end - first
		span := ceilDiv(depth, g.lanes)
		put(dst[workersAt+worker*workerWords:], first, depth, span)
		lane := worker * g.lanes
		dst[activeAt+lane/32] |= ^uint32(0) >> (32 - ceilDiv(depth, span)) << (lane % 32)
		first = end
	}
	put(dst, g.stride, g.lanes, g.words, len(round.Groups), changes, activeAt, workersAt, groupsAt, changesAt)
	return dst, changes
}

func put(dst []uint32, fields ...int) {
	for i, x := range fields {
		dst[i] = uint32(x)
	}
}

// asWords views a slice as words. Each of these types is made of 32-bit fields
// alone, so the view covers exactly the slice.
func asWords[T backend.Lit | backend.Change | backend.Report](s []T) []uint32 {
	var element T
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(element)/4))
}
