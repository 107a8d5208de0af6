package cpu

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

const (
	// slabGroups is the number of groups in a slab, which fills a cache line.
	slabGroups = 8
	maxSlabs   = backend.MaxDepth / slabGroups
)

// slab holds one variable in slabGroups successive groups: by sign and group,
// the snapshots in which the literal is false.
type slab [2][slabGroups]uint32

// A variable that keeps one value through a round has one of these rows. Bit s
// of the number says that the literal of sign s is false.
const (
	unsetRow = iota
	falseRow
	trueRow
	steadyRows
)

// row describes the slabs of a variable that changes in the round.
type row struct {
	variable backend.Var
	changed  uint32 // the groups that have a Change
	steady   uint32 // its steady row before the round; once settled, after it
}

// laneLayout says how one worker's groups of a round lie in slabs and lanes.
type laneLayout struct {
	depth  int     // groups
	width  int     // slabs in a row
	others verdict // the bits of other workers
	// lanes gives, for each slab and each set of its groups, their lanes.
	lanes [maxSlabs][1 << slabGroups]uint16
}

// history holds one worker's snapshots of a round.
type history struct {
	index []uint32 // by variable: its row
	rows  []row
	slabs []slab // row r has slabs[r*width:][:width]

	firstLane, share int // the lanes that the worker owns
	layout           laneLayout
	firstGroup       int                          // in the round
	live             uint16                       // lanes that hold a group; 0 between rounds
	masks            [maxSlabs][slabGroups]uint32 // each group's snapshots
}

func (h *history) reset(vars, firstLane, share int) {
	*h = history{index: make([]uint32, vars+1), firstLane: firstLane, share: share}
	h.index[backend.False.Var()] = falseRow
	h.layout.others = ^bothHalves(uint16((1<<share - 1) << firstLane))
}

// arrange spreads depth groups over the worker's lanes, in runs of about equal
// length, and writes the steady rows.
func (h *history) arrange(depth int) {
	l := &h.layout
	l.depth, l.width = depth, (depth+slabGroups-1)/slabGroups
	for g := range l.width * slabGroups {
		var lane uint16
		if g < depth {
			lane = 1 << (h.firstLane + g*min(h.share, depth)/depth)
		}
		lanes, bit := &l.lanes[g/slabGroups], 1<<(g%slabGroups)
		for set := range bit {
			lanes[bit|set] = lanes[set] | lane
		}
	}
	h.slabs = grown(h.slabs, steadyRows*l.width)
	for i := range steadyRows * l.width {
		steady := uint32(i / l.width)
		for g := range slabGroups {
			h.slabs[i][0][g], h.slabs[i][1][g] = -(steady & 1), -(steady >> 1)
		}
	}
}

// begin files the groups' changes. The groups between a variable's changes
// are left for the kernel's settle to fill in.
func (h *history) begin(groups []backend.Group, first int) {
	if len(groups) != h.layout.depth {
		h.arrange(len(groups))
	}
	h.firstGroup = first
	h.live = uint16((1<<min(h.share, len(groups)) - 1) << h.firstLane)
	h.masks = [maxSlabs][slabGroups]uint32{}
	used := steadyRows
	for g := range groups {
		h.masks[g/slabGroups][g%slabGroups] = groups[g].Mask()
		// One row more than there are variables, for the write that file discards.
		most := min(used+len(groups[g].Changes), steadyRows+len(h.index))
		h.rows, h.slabs = grown(h.rows, most), grown(h.slabs, most*h.layout.width)
		used = h.file(groups[g].Changes, uint(g), uint32(used))
	}
	h.rows = grown(h.rows, used)[:used]
}

// file returns the number of rows in use. Whether a variable is new to the
// round cannot be predicted, so it always prepares a row and then keeps it or not.
func (h *history) file(changes []backend.Change, group uint, used uint32) int {
	index, rows, slabs, width := h.index, h.rows, h.slabs[group/slabGroups:], h.layout.width
	bit, cell := uint32(1)<<group, group%slabGroups
	for _, c := range changes {
		r := index[c.Var]
		rows[used] = row{variable: c.Var, steady: r}
		isNew := (r - steadyRows) >> 31
		r += (used - r) & -isNew
		used += isNew
		index[c.Var] = r
		rows[r].changed |= bit
		s := &slabs[int(r)*width]
		s[0][cell], s[1][cell] = c.Set&^c.True, c.Set&c.True
	}
	return int(used)
}

// end makes every variable steady at its last value.
func (h *history) end(table []verdict) {
	others, index := h.layout.others, h.index
	isFalse := verdict(uint16(^others))
	isUnset := isFalse << planeLanes
	steady := [4][2]verdict{unsetRow: {isUnset, isUnset}, falseRow: {isFalse, 0}, trueRow: {0, isFalse}}
	for _, r := range h.rows[steadyRows:] {
		index[r.variable] = r.steady
		t, s := (*[2]verdict)(table[r.variable.Pos():]), &steady[r.steady&3]
		t[0], t[1] = t[0]&others|s[0], t[1]&others|s[1]
	}
	h.live = 0
}

// grown returns s with at least n elements, and keeps those that it had.
func grown[T any](s []T, n int) []T {
	if n <= len(s) {
		return s
	}
	return slices.Grow(s, n-len(s))[:n]
}
