package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// The trail holds the assignment three ways: by literal for propagation, by variable for
// analysis, and in order of time for backtracking.

// value is a literal's truth value.
type value int8

const (
	isFalse value = -1
	isUnset value = 0
	isTrue  value = 1
)

// valueOf returns the value that makes l true, as a phase of its variable.
func valueOf(l lit) value { return 1 - 2*value(l&1) }

// reason says why a literal is true. It is 0 for a decision or a unit, and even for the ref of
// a clause in the arena. An odd one is short: it holds the clause's other literals, of which
// the second is cnf.False in a binary clause. That literal is false on the root, so analysis
// passes it by like any other such literal. A reason that a propagator gives on demand
// has the ref 0 (propagator.go).
type reason uint64

const noReason reason = 0

func shortReason(first, second lit) reason { return reason(second)<<32 | reason(first<<1|1) }
func binaryReason(other lit) reason        { return shortReason(other, cnf.False) }
func (r reason) short() bool               { return r&1 != 0 }
func (r reason) first() lit                { return lit(r) >> 1 }
func (r reason) second() lit               { return lit(r >> 32) }
func (r reason) ref() ref                  { return ref(r) }

// ticks returns the work of following a short reason, which is that of a clause unless it is binary.
func (r reason) ticks() uint64 { return uint64(-int64(r.second())) >> 63 }

// assignment describes an assigned variable.
type assignment struct {
	reason reason
	level  uint32
	// marks has the position on the trail, and below it the marks of analysis, of which there
	// are none between conflicts.
	marks mark
}

const (
	markBits = 4
	// maxVars keeps a position within the bits that the marks leave.
	maxVars = 1 << (32 - markBits)
)

func (a *assignment) position() uint32 { return uint32(a.marks >> markBits) }
func (a *assignment) marked() bool     { return a.marks&anyMark != 0 }

// frame describes a decision level.
type frame struct {
	start uint32 // the trail's size before the decision
	count uint32 // analysis: the learned clause's literals on this level
	stamp uint64 // glue counting: when this level was last seen
}

// trail is the partial assignment, in the order in which it was made.
type trail struct {
	values     []value      // by literal
	vars       []assignment // by variable
	lits       []lit        // has room for every variable; size of them are in use
	size       uint32
	propagated uint32 // literals before this position have been propagated
	level      uint32
	frames     []frame // by level, 0 to level
	units      uint32  // root literals before this position are in the proof
	lowWater   uint32  // the least size since the last snapshot
	modelWater uint32  // and since the last model
	hidden     uint32  // the variables that a propagator keeps off the trail
}

func (t *trail) reset() {
	*t = trail{values: t.values[:0], vars: t.vars[:0], lits: t.lits[:0], frames: append(t.frames[:0], frame{})}
	t.grow(0)
	t.values[cnf.False], t.values[cnf.True] = isFalse, isTrue
}

func (t *trail) grow(n int) {
	t.values = flat.Extend(t.values, 2*n+2)
	t.vars = flat.Extend(t.vars, n+1)
	t.lits = flat.Extend(t.lits, n+1)
}

func (t *trail) value(l lit) value    { return *flat.At(t.values, l) }
func (t *trail) of(l lit) *assignment { return flat.At(t.vars, l>>1) }
func (t *trail) complete() bool       { return int(t.size+t.hidden) == len(t.vars)-1 }

// assign makes an unset literal true on the current level.
func (t *trail) assign(l lit, why reason) {
	*flat.At(t.values, l) = isTrue
	*flat.At(t.values, l^1) = isFalse
	*flat.At(t.vars, l>>1) = assignment{level: t.level, reason: why, marks: mark(t.size << markBits)}
	*flat.At(t.lits, t.size) = l
	t.size++
}

// open starts a decision level.
func (t *trail) open() {
	t.frames = append(flat.Reserve(t.frames, 1), frame{start: t.size})
	t.level++
}

// decide opens a level with an unset literal.
func (t *trail) decide(l lit) {
	t.open()
	t.assign(l, noReason)
}

// decision returns the first literal of a level that is not empty.
func (t *trail) decision(level uint32) lit { return t.lits[t.frames[level].start] }

// above returns the literals on levels above the given one.
func (t *trail) above(level uint32) []lit { return t.lits[t.frames[level+1].start:t.size] }

// truncate drops the levels above the given one, whose values are cleared.
func (t *trail) truncate(level uint32) {
	t.size = t.frames[level+1].start
	t.propagated = min(t.propagated, t.size)
	t.lowWater, t.modelWater = min(t.lowWater, t.size), min(t.modelWater, t.size)
	t.frames = t.frames[:level+1]
	t.level = level
}
