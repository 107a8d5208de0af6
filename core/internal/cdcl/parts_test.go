package cdcl

import (
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/internal/gen"
)

func emptyTrail(vars int) *trail {
	t := new(trail)
	t.reset()
	t.grow(vars)
	return t
}

// unassign empties a trail, and returns what was on it.
func unassign(t *trail) []lit {
	lits := slices.Clone(t.lits[:t.size])
	*t = *emptyTrail(len(t.vars) - 1)
	return lits
}

func TestQueueFollowsAPlainList(t *testing.T) {
	const vars = 30
	for _, firstStamp := range []uint32{0, math.MaxUint32 - 100} {
		q, tr, rng := queue{stamp: firstStamp}, emptyTrail(vars), gen.Rand(1)
		q.grow(vars)
		var list []variable // front first
		for v := variable(1); v <= vars; v++ {
			q.push(v)
			list = slices.Insert(list, 0, v)
		}
		for round := range 200 {
			var bumped []flat.Keyed
			for _, want := range list[:1+rng.IntN(vars)] {
				if got := q.next(tr); got != want {
					t.Fatalf("round %d: variable %d comes before %d", round, got, want)
				}
				if tr.decide(want.Pos()); rng.IntN(3) == 0 {
					bumped = append(bumped, flat.Key(0, want))
				}
			}
			for _, k := range bumped {
				v := variable(k.Payload())
				list = slices.Insert(slices.DeleteFunc(list, func(u variable) bool { return u == v }), 0, v)
			}
			q.bump(bumped)
			q.restore(unassign(tr))
		}
	}
}

func TestHeapFollowsPlainScores(t *testing.T) {
	// The rounds take the increment past the point at which scores are scaled down.
	const vars, decay, rounds = 33, 0.6, 1000
	h, tr, rng := heap{increment: 1}, emptyTrail(vars), gen.Rand(1)
	h.grow(vars)
	scores := make([]float64, vars+1)
	for v := variable(1); v <= vars; v++ {
		scores[v] = rng.Float64()
		h.add(v, scores[v])
	}
	for round := range rounds {
		var bumped []lit
		for range 1 + rng.IntN(vars) {
			got := h.next(tr)
			for v := variable(1); v <= vars; v++ {
				if tr.value(got.Pos()) != isUnset || tr.value(v.Pos()) == isUnset && scores[v] > scores[got]*(1+1e-9)+1e-100 {
					t.Fatalf("round %d: variable %d comes before %d", round, got, v)
				}
			}
			tr.decide(got.Neg())
		}
		for v := variable(1); v <= vars; v++ {
			if rng.IntN(5) == 0 {
				scores[v]++
				bumped = append(bumped, v.Neg())
			}
			scores[v] *= decay
		}
		h.bump(bumped, decay)
		h.restore(unassign(tr))
	}
	if h.increment > maxScore {
		t.Errorf("the increment is %g", h.increment)
	}
}

func TestArenaKeepsClausesAsItGrows(t *testing.T) {
	var a arena
	a.reset()
	rng := gen.Rand(1)
	var want [][]lit
	var refs []ref
	for i := range 500 {
		lits := make([]lit, 3+rng.IntN(20))
		for j := range lits {
			lits[j] = lit(rng.Uint32())
		}
		header := clause{glue: uint16(i)}
		if i >= 100 && i%2 == 0 {
			header.flags = learned
		}
		want, refs = append(want, lits), append(refs, a.add(lits, header))
	}
	r := firstRef
	for i, lits := range want {
		if c := a.at(r); r != refs[i] || reason(r).short() || !slices.Equal(c.lits(), lits) || *c.at(2) != lits[2] || int(c.glue) != i {
			t.Fatalf("clause %d has changed", i)
		}
		r = a.next(r)
	}
	if r != a.end() || a.firstLearned != refs[100] {
		t.Errorf("the clauses end at %d of %d, and are learned from %d, not %d", r, a.end(), a.firstLearned, refs[100])
	}
}

func TestWatchesFollowPlainLists(t *testing.T) {
	var (
		ws   watches
		want [][]watch
	)
	ws.reset()
	rng, packed := gen.Rand(1), false
	for vars := 1; vars <= 60; vars++ {
		ws.grow(vars)
		want = append(want, make([][]watch, 2*vars+2-len(want))...)
		for range 200 {
			l, x := lit(2+rng.IntN(2*vars)), watch{blocker: lit(rng.Uint32()), ref: ref(rng.Uint32())}
			ws.add(l, x)
			want[l] = append(want[l], x)
			if rng.IntN(10) == 0 {
				want[l] = want[l][:rng.IntN(len(want[l]))]
				ws.shorten(l, len(want[l]))
			}
		}
		before := len(ws.memory)
		ws.pack()
		packed = packed || len(ws.memory) < before
		for l := range want {
			if !slices.Equal(ws.of(lit(l)), want[l]) {
				t.Fatalf("with %d variables, list %d has changed", vars, l)
			}
		}
	}
	if !packed {
		t.Error("the holes were never closed")
	}
}

func TestRecordIsTheLongestTrail(t *testing.T) {
	const vars = 40
	r, want, longest := record{values: make([]value, vars+1)}, make([]value, vars+1), 0
	rng := gen.Rand(1)
	var lits []lit
	for step := range 2000 {
		unchanged := rng.IntN(len(lits) + 1)
		lits = lits[:unchanged]
		for range rng.IntN(20) {
			v := variable(1 + rng.IntN(vars))
			if !slices.ContainsFunc(lits, func(l lit) bool { return l.Var() == v }) {
				lits = append(lits, v.Pos()^lit(rng.IntN(2)))
			}
		}
		if step%10 == 0 {
			r.size, longest = 0, 0
		}
		r.offer(lits, unchanged)
		if len(lits) > longest {
			longest = len(lits)
			for _, l := range lits {
				want[l.Var()] = valueOf(l)
			}
		}
		if !slices.Equal(r.values, want) {
			t.Fatalf("step %d: the values are %v, want %v", step, r.values, want)
		}
	}
}

func TestReluctantDoublingIsLubysSequence(t *testing.T) {
	luby := []uint64{1}
	for luby[len(luby)-1] < maxReluctance {
		luby = append(slices.Concat(luby, luby), 2*luby[len(luby)-1])
	}
	r := restarts{u: 1, v: 1}
	for i, want := range slices.Concat(luby, luby) {
		if r.v != want {
			t.Fatalf("term %d is %d, want %d", i, r.v, want)
		}
		r.double()
	}
}

func TestAverageStartsAsAMeanAndThenForgets(t *testing.T) {
	var a average
	for _, x := range []float64{10, 20, 60} {
		a.update(x, 4)
	}
	if a.value != 30 {
		t.Errorf("the mean is %v", a.value)
	}
	for range 100 {
		a.update(1, 4)
	}
	if math.Abs(a.value-1) > 1e-9 {
		t.Errorf("old values linger: %v", a.value)
	}
}

func TestTiersCoverTheirSharesOfUses(t *testing.T) {
	var ts tiers
	ts.init()
	first := ts
	ts.count(false, 30)
	if ts.update(false, 0.5, 0.9); ts.one != first.one || ts.two != first.two {
		t.Errorf("one use has moved the limits to %d and %d", ts.one, ts.two)
	}
	for glue, uses := range map[uint16]int{3: 4000, 4: 2000, 9: 3500, maxGlue: 500} {
		for range uses {
			ts.count(true, glue)
		}
	}
	if ts.update(true, 0.5, 0.9); ts.one != 4 || ts.two != 9 {
		t.Fatalf("the limits are %d and %d, want 4 and 9", ts.one, ts.two)
	}
	for c, want := range map[clause]bool{
		{glue: 4, used: maxUsed}: true, {glue: 4, used: 1}: true, {glue: 4}: false,
		{glue: 9, used: maxUsed}: true, {glue: 9, used: 1}: false, {glue: 10, used: maxUsed}: false,
	} {
		if ts.protects(&c) != want {
			t.Errorf("%+v protected: %v", c, !want)
		}
	}
}

func TestEveryProfileOrdersEachVariableOnce(t *testing.T) {
	opts := eagerOptions()
	for index := range 8 {
		p := profileOf(&opts, index, 8, uint64(index%3), gen.Rand(1))
		order := p.order(5, 9, gen.Rand(1))
		if slices.Sort(order); !slices.Equal(order, []variable{5, 6, 7, 8, 9}) {
			t.Errorf("worker %d orders %v", index, order)
		}
	}
}
