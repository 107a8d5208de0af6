package formula

// This file maps the user's variables to ids. The table's size follows the size of the input, and
// not the highest variable: a variable far above the rest goes in a map, until the input has grown.

import "github.com/trigsat/trigsat/core/internal/flat"

type idTable struct {
	dense   []id
	sparse  map[int]id
	highest int // of the variables in sparse
}

// alwaysDense is the variable up to which no map is used.
const alwaysDense = 1 << 12

// get returns a variable's id, or 0.
func (t *idTable) get(v int) id {
	if v < len(t.dense) && t.dense[v] != 0 {
		return t.dense[v]
	}
	return t.sparse[v]
}

// set enters a variable, given how many literals the input has had so far.
func (t *idTable) set(v int, to id, literals int) {
	bound := alwaysDense + 8*literals
	if t.sparse != nil && t.highest < bound {
		t.cover(t.highest)
		for v, to := range t.sparse {
			t.dense[v] = to
		}
		t.sparse, t.highest = nil, 0
	}
	if v < bound {
		t.cover(v)
	}
	if v < len(t.dense) {
		t.dense[v] = to
		return
	}
	if t.sparse == nil {
		t.sparse = map[int]id{}
	}
	t.sparse[v], t.highest = to, max(t.highest, v)
}

// cover gives the array room for a variable.
func (t *idTable) cover(v int) {
	if v >= len(t.dense) {
		t.dense = flat.Extend(t.dense, v+16)
	}
}

func (t *idTable) bytes() int64 { return flat.Bytes(t.dense) + 32*int64(len(t.sparse)) }
