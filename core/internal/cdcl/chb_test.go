package cdcl

import (
	"math"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestHeapFollowsScoresThatRiseFallAndAreExchanged(t *testing.T) {
	const vars = 33
	var h heap
	tr, rng := emptyTrail(vars), gen.Rand(1)
	h.grow(vars)
	want, wantIdle, idle := make([]float64, vars+1), make([]float64, vars+1), make([]float64, vars+1)
	for v := variable(1); v <= vars; v++ {
		h.add(v, 0)
	}
	for round := range 1000 {
		for range 1 + rng.IntN(vars) {
			got := h.next(tr)
			for v := variable(1); v <= vars; v++ {
				if tr.value(got.Pos()) != isUnset || tr.value(v.Pos()) == isUnset && want[v] > want[got] {
					t.Fatalf("round %d: variable %d comes before %d", round, got, v)
				}
			}
			tr.decide(got.Neg())
			v := variable(1 + rng.IntN(vars))
			want[v] = rng.Float64()
			h.set(v, want[v])
		}
		if rng.IntN(4) == 0 {
			idle, want, wantIdle = h.exchange(idle), wantIdle, want
		}
		h.restore(unassign(tr))
	}
}

func TestCHBRewardsRecentConflictsMost(t *testing.T) {
	r := newRig(t, eagerOptions(), 1, &dimacs.Formula{Vars: 3})
	r.useCHB(true)
	r.chb.noteAnalyzed(litsOf(1), 6)
	r.chb.noteAnalyzed(litsOf(-2, 3), 9)
	r.stats.Conflicts = 9
	r.reward(litsOf(1, 2), true)
	r.reward(litsOf(-2, 3), false)
	// These are the paper's averages, with a step of 0.4.
	for v, want := range []float64{0, 0.4 / 4, 0.6*0.4 + 0.4*0.9, 0.4 * 0.9} {
		if got := r.heap.scores[v]; math.Abs(got-want) > 1e-4 {
			t.Errorf("variable %d has the score %g; want %g", v, got, want)
		}
	}
}

func TestBanditFavoursTheScoresThatDecideFewerVariables(t *testing.T) {
	for _, chbIsBetter := range []bool{false, true} {
		var c chb
		c.grow(100)
		better := 0
		for range 200 {
			vars := 100
			if c.active = c.choose(); c.active == chbIsBetter {
				vars, better = 50, better+1
			}
			for i := range 1000 {
				c.noteDecision(variable(1 + i%vars))
			}
		}
		if better < 140 || better > 195 {
			t.Errorf("CHB is better: %t; the better scores have %d of 200 runs", chbIsBetter, better)
		}
	}
}
