package formula

// This file maps the user's variables to ids. The table's size follows the size of the input, and
// not the highest variable: a variable far above the rest goes in a map.

import "github.com/trigsat/trigsat/core/internal/flat"

type idTable struct {
	dense  []id
	sparse map[int]id
}

// alwaysDense is the variable up to which no map is used.
const alwaysDense = 1 << 12

// get returns a variable's id, or 0.
func (t *idTable) get(v int) id {
	if v < len(t.dense) && t.dense[v] != 0 {
		return t.dense[v]
	}
	found := t.sparse[v]
	if found != 0 && v < len(t.dense) {
		t.dense[v] = found
	}
	return found
}

// set enters a variable, given how many literals the input has had so far.
func (t *idTable) set(v int, to id, literals int) {
	if v >= len(t.dense) && v < alwaysDense+8*literals {
		t.dense = flat.Extend(t.dense, v+16)
	}
	if v < len(t.dense) {
		t.dense[v] = to
		return
	}
	if t.sparse == nil {
		t.sparse = map[int]id{}
	}
	t.sparse[v] = to
}

func (t *idTable) bytes() int64 { return flat.Bytes(t.dense) + 32*int64(len(t.sparse)) }
