package memplan

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

const mib = 1 << 20

func TestPlanFitsTheLimit(t *testing.T) {
	rng, plans := gen.Rand(1), 0
	for range 10_000 {
		size := func(most int64) int64 { return rng.Int64N(most * mib) }
		n := Needs{
			Limit: 1 + size(4000), Formula: size(500), Search: size(500), Snapshots: size(20), Simplifier: size(800),
			Workers: 1 + rng.IntN(128), MaySimplify: rng.IntN(2) == 0, Fixing: rng.IntN(2) == 0,
		}
		p, err := Make(n, Pressure{})
		if fits := n.Formula+n.Search <= n.Limit; fits != (err == nil) || !fits && !errors.Is(err, ErrMemory) {
			t.Fatalf("%+v: the error is %v", n, err)
		}
		if err != nil {
			continue
		}
		plans++
		total := n.Formula + int64(p.Workers)*(n.Search+n.Snapshots+p.Learned) + p.Pool
		for _, job := range []bool{p.Simplify, p.Fix} {
			if job {
				total += n.Simplifier
			}
		}
		// A last worker gets its snapshots and a little room whether or not they fit.
		if total > n.Limit+n.Snapshots+leastLearned || p.Workers < 1 || p.Workers > n.Workers || p.Simplify && !n.MaySimplify {
			t.Fatalf("%+v gets %+v, which takes %d bytes", n, p, total)
		}
	}
	if plans < 5000 {
		t.Errorf("only %d cases had a plan", plans)
	}
}

func TestNoLimitBoundsNothing(t *testing.T) {
	got, err := Make(Needs{Workers: 64, MaySimplify: true, Fixing: true}, Pressure{Passes: 5, MaxWorkers: 2})
	if err != nil || got.Workers != 64 || got.Pool != 0 || got.Learned != 0 || !got.Simplify || !got.Fix {
		t.Errorf("the plan is %+v (%v)", got, err)
	}
}

func TestEachPassOfTheLimitGivesUpMore(t *testing.T) {
	n := Needs{Limit: 1000 * mib, Search: 10 * mib, Workers: 3, Fixing: true}
	first, _ := Make(n, Pressure{})
	n.OverLimit = true
	plans := []Plan{first}
	for len(plans) < 10 {
		next, err := Make(n, plans[len(plans)-1].Pressure)
		if errors.Is(err, ErrMemory) {
			break
		}
		plans = append(plans, next)
	}
	if len(plans) != 6 {
		t.Fatalf("the plans are %+v", plans)
	}
	for step, taken := range map[string]bool{
		"no fixing":             first.Fix && !plans[1].Fix,
		"a smaller pool":        plans[1].Pool == first.Pool/2 && plans[1].Learned == first.Learned,
		"fewer learned clauses": plans[2].Learned == first.Learned/2 && plans[2].Workers == 3,
		"fewer workers":         plans[3].Workers == 2 && plans[4].Workers == 1 && !plans[4].StartAfresh,
		"a fresh start":         plans[5].StartAfresh,
	} {
		if !taken {
			t.Errorf("%s is not in its place: %+v", step, plans)
		}
	}
}
