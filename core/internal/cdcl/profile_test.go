package cdcl

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestNoTwoWorkersAreAlike(t *testing.T) {
	opts := knob.Defaults[Options]()
	type kind struct {
		opts    Options
		profile profile
	}
	for _, count := range []int{2, 3, 16, 128} {
		seen, stable, random := map[kind]bool{}, 0, 0
		for index := range count {
			w := New(&opts, index, count, 0, nil, nil)
			k := kind{w.opts, w.profile}
			if seen[k] {
				t.Fatalf("worker %d of %d is like an earlier one", index, count)
			}
			seen[k] = true
			if w.profile.stable {
				stable++
			}
			if w.opts.RandomDecisions > 0 {
				random++
			}
		}
		if stable < count/4 || stable == 0 || stable > count/2 || count == 128 && random < 8 {
			t.Errorf("of %d workers, %d start stable and %d make random decisions", count, stable, random)
		}
	}
}

// Local search comes near a model of a random formula, and stays far from one of a circuit.
func TestTheWalkingWorkerLeavesCDCLOnlyWhereLocalSearchDoesWell(t *testing.T) {
	walkShare := func(recipe gen.Recipe) float64 {
		f, opts := recipe.Formula(), knob.Defaults[Options]()
		opts.RephaseInterval = 100
		w := New(&opts, slices.Index(kinds[:], walkingKind), 16, 0, &quota{left: 6000}, nil)
		share(w, f.Vars, clausesOf(f))
		w.Search(nil)
		return float64(w.stats.WalkTicks) / float64(w.stats.Ticks)
	}
	if random, circuit := walkShare(gen.KSAT(1, 300, 1320, 3)), walkShare(gen.Miter(10, 10, false)); random < 0.6 || circuit > 0.2 {
		t.Errorf("local search has %.2f of the ticks on a random formula, and %.2f on a circuit", random, circuit)
	}
}

func TestOnlyANewBestWalkEndsTheStalls(t *testing.T) {
	var s walks
	for i, step := range []struct{ left, stalls int }{{9, 0}, {9, 1}, {12, 2}, {3, 0}, {4, 1}} {
		if s.note(step.left); s.stalls != step.stalls {
			t.Errorf("%d stalls after walk %d; want %d", s.stalls, i, step.stalls)
		}
	}
}
