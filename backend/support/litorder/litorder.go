// Package litorder orders a clause's literals for the trigger test.
//
// One true literal, or two that are not false, end the test of a clause. A
// Ranker learns from the rounds how often each literal has lately been false
// and true, and moves those that best end the test to the front. The order
// changes no report, only the time that a scan takes.
package litorder

import (
	"math"
	"math/bits"

	"github.com/trigsat/trigsat/backend"
)

const (
	// growth is how much more a round weighs than the one before it.
	growth = 1.02
	// trueWorth is what being true counts in a literal's favour, where being
	// false counts 1 against it.
	trueWorth = 0.125
	// front is the number of literals that Order ranks. Few tests read more.
	front = 12
	// rescaleAt keeps the weights within a float32.
	rescaleAt = 1e30
)

// tally gives the weighted time for which one literal was false, summed over
// the workers, as base + holders*clock. So a literal that stays false goes on
// gaining without being visited.
type tally struct {
	base    float32
	holders float32 // workers in whose last snapshot the literal is false
}

// Ranker ranks literals. It takes 16 bytes a variable and one more for each
// worker. Calls of Order may run at the same time, but not beside Observe.
type Ranker struct {
	tallies [][2]tally // by variable and sign
	last    [][]uint8  // by worker and variable: bit s says that the literal of sign s is false
	clock   float32    // the weight of all rounds so far
	weight  float32    // of the next round
}

// New returns a Ranker that has seen nothing, and so keeps every order.
func New(shape backend.Shape) *Ranker {
	r := &Ranker{tallies: make([][2]tally, shape.Vars+1), last: make([][]uint8, shape.Workers), weight: 1}
	for w := range r.last {
		r.last[w] = make([]uint8, shape.Vars+1)
	}
	return r
}

// Grow makes room for the variables up to vars.
func (r *Ranker) Grow(vars int) {
	if more := vars + 1 - len(r.tallies); more > 0 {
		r.tallies = append(r.tallies, make([][2]tally, more)...)
		for w := range r.last {
			r.last[w] = append(r.last[w], make([]uint8, more)...)
		}
	}
}

// Observe learns from a round that fits the shape. It must see every round,
// in order, because groups are differences.
func (r *Ranker) Observe(round *backend.Round) {
	if len(round.Groups) == 0 {
		return
	}
	for groups := round.Groups; len(groups) > 0; {
		depth := 1
		for depth < len(groups) && groups[depth].Worker == groups[0].Worker {
			depth++
		}
		duration := r.weight / float32(depth)
		for i := range depth {
			r.observe(&groups[i], r.clock+float32(duration*float32(i)), duration)
		}
		groups = groups[depth:]
	}
	r.clock += r.weight
	r.weight *= growth
	if r.clock > rescaleAt {
		r.rescale()
	}
}

// observe counts a group that lasts from start for a duration. The conversions of
// products forbid fused multiply-adds, so all processors give the same order.
func (r *Ranker) observe(g *backend.Group, start, duration float32) {
	// A literal's base moves by an amount that depends only on whether it was
	// false before the group, whether it is after, and for how long within.
	var edge, holders [4]float32
	for i := range edge {
		before, after := float32(i&1), float32(i>>1)
		edge[i], holders[i] = float32(before*start)-float32(after*(start+duration)), after-before
	}
	step := duration / backend.GroupSize
	last, tallies := r.last[g.Worker], r.tallies
	for _, c := range g.Changes {
		pos, neg := c.Set&^c.True, c.True
		before := uint32(last[c.Var])
		last[c.Var] = uint8(pos>>31 | neg>>31<<1)
		i, j := before&1|pos>>31<<1, before>>1&1|neg>>31<<1
		t := &tallies[c.Var]
		t[0].base += edge[i&3] + float32(step*float32(bits.OnesCount32(pos)))
		t[0].holders += holders[i&3]
		t[1].base += edge[j&3] + float32(step*float32(bits.OnesCount32(neg)))
		t[1].holders += holders[j&3]
	}
}

// rescale visits every variable, once in thousands of rounds.
func (r *Ranker) rescale() {
	for v := range r.tallies {
		for s := range r.tallies[v] {
			t := &r.tallies[v][s]
			if t.base /= r.weight; math.Abs(float64(t.base)) < 1/rescaleAt {
				t.base = 0 // denormal numbers are slow
			}
		}
	}
	r.clock /= r.weight
	r.weight = 1
}

// cost is low for a literal that ends tests.
func (r *Ranker) cost(l backend.Lit) float32 {
	t := &r.tallies[l.Var()]
	own, other := t[l&1], t[l&1^1]
	wasFalse := own.base + float32(own.holders*r.clock)
	wasTrue := other.base + float32(other.holders*r.clock)
	return wasFalse - float32(trueWorth*wasTrue)
}

// Order moves the literals that best end the trigger test to the front, best
// first. Of two equals the earlier wins.
func (r *Ranker) Order(lits []backend.Lit) {
	var costs [front]float32
	for i, l := range lits {
		cost := r.cost(l)
		at := i
		if i >= front {
			at = front - 1
			if cost >= costs[at] {
				continue
			}
			lits[i] = lits[at]
		}
		for ; at > 0 && cost < costs[at-1]; at-- {
			lits[at], costs[at] = lits[at-1], costs[at-1]
		}
		lits[at], costs[at] = l, cost
	}
}
