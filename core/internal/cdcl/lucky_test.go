package cdcl

import (
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func ascending(vars int) (order []variable) {
	for v := range variable(vars) {
		order = append(order, v+1)
	}
	return order
}

// Each uniform assignment meets a conflict within two decisions.
func TestLuckyPhasesFlipADecision(t *testing.T) {
	f := gen.Of(clauses{{-1, 3}, {-1, -3}, {2, 4}, {2, -4}, {5, -7}, {-5, -7}, {6, 8}, {-6, 8}}).Formula()
	r := newRig(t, eagerOptions(), 0, f)
	if answer, ended := r.TryLucky(ascending(f.Vars)); answer != Satisfied || !ended || r.stats.Conflicts+r.stats.Decisions > 0 {
		t.Errorf("answer %v after %d conflicts and %d decisions", answer, r.stats.Conflicts, r.stats.Decisions)
	}
}

func TestLuckyPhasesAndTheSearchAfterThemAgreeWithBruteForce(t *testing.T) {
	answers := map[Answer]int{}
	for seed := range uint64(300) {
		f := []gen.Recipe{gen.KSAT(seed, 14, 55, 3), gen.GateSoup(seed, 12, 14), gen.NearTrivial(seed, 8, 8)}[seed%3].Formula()
		r := newRig(t, eagerOptions(), 0, f)
		answer, ended := r.TryLucky(ascending(f.Vars))
		answers[answer]++
		if ended != (answer != Stopped) || ended && (answer == Satisfied) != gen.BruteForce(f) {
			t.Fatalf("seed %d: answer %d, ended %v", seed, answer, ended)
		}
		if err := r.judge(f, gen.BruteForce); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if len(answers) != 3 {
		t.Errorf("the answers were %v", answers)
	}
}

// Each of the first variables sets off one long chain of implications, which ends in a conflict.
func TestFailedLuckyDecisionsCostLinearTime(t *testing.T) {
	ticks := func(n dimacs.Lit) uint64 {
		f := new(dimacs.Formula)
		for v := range n {
			f.Add(-v-1, n+1)
			f.Add(-n-v-1, n+v+2)
		}
		f.Add(-2*n-1, -2*n)
		opts := eagerOptions()
		w := New(&opts, 0, 1, 0, &quota{left: 1}, nil)
		w.Grow(f.Vars)
		w.Load(clausesOf(f), 0, never)
		if answer, _ := w.TryLucky(ascending(f.Vars)); answer != Satisfied {
			t.Errorf("the answer is %d, though all variables may be false", answer)
		}
		return w.stats.Ticks
	}
	if small, large := ticks(1000), ticks(10_000); large > 20*small {
		t.Errorf("%d ticks, and %d at ten times the size", small, large)
	}
}
