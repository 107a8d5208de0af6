package paper

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/internal/gen"
)

const all = ^uint32(0)

func mustReset(t *testing.T, l *listener, vars, workers int) {
	t.Helper()
	if err := l.Reset(backend.Shape{Vars: vars, Workers: workers, Depth: backend.MaxDepth}); err != nil {
		t.Fatal(err)
	}
}

func play(t *testing.T, l *listener, groups ...backend.Group) {
	t.Helper()
	if err := l.Launch(&backend.Round{Epoch: 7, Groups: groups}); err != nil {
		t.Fatal(err)
	}
	if out, err := l.Collect(make([]backend.Report, 3)); err != nil || out.Epoch != 7 || len(out.Reports) > 0 {
		t.Fatalf("got %+v and %v, want epoch 7 and no report", out, err)
	}
}

func TestSubsetsByHand(t *testing.T) {
	l := new(listener)
	expect := func(step string, added subsetCounts) {
		t.Helper()
		if got := l.counted(); got != added {
			t.Errorf("%s: got %v, want %v", step, got, added)
		}
		l.counts = subsetCounts{}
	}
	mustReset(t, l, 8, 2)
	play(t, l, backend.Group{Snapshots: 32, Changes: []backend.Change{
		{Var: 1, Set: all, True: all},           // T T T ...
		{Var: 2, Set: all},                      // F F F ...
		{Var: 3, Set: all, True: 1},             // T F F ...
		{Var: 4, Set: 1 << 31, True: 1 << 31},   // U ... U T
		{Var: 5, Set: 1},                        // F U U ...
		{Var: 6, Set: all &^ 1, True: all &^ 3}, // U F T T ...
	}})
	expect("one of each, and two untouched", subsetCounts{
		isTrue: 1, isFalse: 1, isTrue | isFalse: 1, isUnset: 2, isTrue | isUnset: 1, isFalse | isUnset: 1, isTrue | isFalse | isUnset: 1,
	})
	play(t, l, backend.Group{Snapshots: 32})
	expect("all keep their last value", subsetCounts{isTrue: 3, isFalse: 2, isUnset: 3})
	play(t, l, backend.Group{Worker: 1, Snapshots: 32})
	expect("another worker has its own", subsetCounts{isUnset: 8})
	play(t, l, backend.Group{Snapshots: 32, Changes: []backend.Change{{Var: 1, Set: all}}})
	expect("the value before a group is not in it", subsetCounts{isTrue: 2, isFalse: 3, isUnset: 3})
	play(t, l, backend.Group{Snapshots: 2, Changes: []backend.Change{{Var: 8, Set: all &^ 1}}}, backend.Group{Snapshots: 32})
	expect("a short group changes values and is not counted", subsetCounts{isTrue: 2, isFalse: 4, isUnset: 2})
	play(t, l, backend.Group{Snapshots: 32})
	mustReset(t, l, 3, 1)
	play(t, l, backend.Group{Snapshots: 32})
	expect("a reset unsets all, and keeps the counts", subsetCounts{isTrue: 2, isFalse: 4, isUnset: 2 + 3})
	if _, err := l.Collect(nil); !errors.Is(err, backend.ErrIdle) {
		t.Errorf("with no round in flight: got %v", err)
	}
}

func TestSubsetsMatchWholeAssignments(t *testing.T) {
	const vars = 40
	rng, l, want := gen.Rand(1), new(listener), subsetCounts{}
	mustReset(t, l, vars, 1)
	var values [vars + 1]subset
	for v := range values {
		values[v] = isUnset
	}
	for range 50 {
		g := backend.Group{Snapshots: backend.GroupSize}
		for v := backend.Var(1); v <= vars; v++ {
			before, taken, c := values[v], subset(0), backend.Change{Var: v}
			for i := range backend.GroupSize {
				if rng.IntN(20) == 0 {
					values[v] = 1 << rng.IntN(3)
				}
				taken |= values[v]
				if values[v] != isUnset {
					c.Set |= 1 << i
				}
				if values[v] == isTrue {
					c.True |= 1 << i
				}
			}
			if want[taken]++; taken != before {
				g.Changes = append(g.Changes, c)
			}
		}
		play(t, l, g)
	}
	if got := l.counted(); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
