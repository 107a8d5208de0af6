package trigger

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

// snapshotOf spells out a trail: by variable, its true literal or 0.
func snapshotOf(vars int, trail []cnf.Lit) []cnf.Lit {
	values := make([]cnf.Lit, vars+1)
	for _, l := range trail {
		values[l.Var()] = l
	}
	return values
}

// replay reads one bit of a group's changes over the snapshot before the group.
func replay(before []cnf.Lit, changes []backend.Change, bit int) []cnf.Lit {
	values := slices.Clone(before)
	for _, c := range changes {
		switch {
		case c.True>>bit&1 != 0:
			values[c.Var] = c.Var.Pos()
		case c.Set>>bit&1 != 0:
			values[c.Var] = c.Var.Neg()
		default:
			values[c.Var] = 0
		}
	}
	return values
}

func TestRecorderAgreesWithWholeSnapshots(t *testing.T) {
	var r recorder
	for seed := range uint64(100) {
		rng := gen.Rand(seed)
		vars := 1 + rng.IntN(40)
		r.reset(vars)
		var (
			trail    []cnf.Lit
			recorded = make([]bool, vars+1)
		)
		before := snapshotOf(vars, nil)
		for range 8 {
			r.open = new(group)
			var want [][]cnf.Lit
			for range []int{1, 2, 7, 31, 32}[rng.IntN(5)] {
				trail = trail[:rng.IntN(len(trail)+1)]
				same := rng.IntN(len(trail) + 1)
				for _, v := range rng.Perm(vars) {
					// Most variables come back with the value that they had.
					l := cnf.Var(v+1).Pos() ^ cnf.Lit(v&1) ^ cnf.Lit(rng.IntN(8)/7)
					if snapshotOf(vars, trail)[v+1] == 0 && rng.IntN(8) > 0 {
						trail = append(trail, l)
					}
				}
				if v := cnf.Var(1 + rng.IntN(vars)); !recorded[v] && rng.IntN(2) == 0 {
					recorded[v] = true
					r.widen([]cnf.Var{v})
				}
				r.record(trail, same)
				want = append(want, snapshotOf(vars, slices.DeleteFunc(slices.Clone(trail), func(l cnf.Lit) bool { return !recorded[l.Var()] })))
			}
			g, changed := r.close(), map[cnf.Var]bool{}
			r.toVariables(g.Changes)
			for _, c := range g.Changes {
				if changed[c.Var] || c.True&^c.Set != 0 {
					t.Fatalf("seed %d: %+v is repeated, or true where it is unset", seed, c)
				}
				changed[c.Var] = true
			}
			for bit := range backend.GroupSize {
				if got := replay(before, g.Changes, bit); g.Snapshots != len(want) || !slices.Equal(got, want[min(bit, len(want)-1)]) {
					t.Fatalf("seed %d: snapshot %d of %d is %v; want %v", seed, bit, g.Snapshots, got, want)
				}
			}
			before = want[len(want)-1]
		}
	}
}

func TestRecorderListsOnlyWhatChanges(t *testing.T) {
	const vars = 1000
	var (
		r     recorder
		trail []cnf.Lit
	)
	r.reset(vars)
	for v := cnf.Var(1); v <= vars; v++ {
		trail = append(trail, v.Neg())
		r.widen([]cnf.Var{v})
	}
	r.open = new(group)
	r.record(trail, 0)
	r.close()

	r.open = new(group)
	r.record(trail[:vars-1], 0)
	slices.Reverse(trail[100:200]) // undone, and assigned again in another order
	r.record(trail, 100)
	changes := r.close().Changes
	if r.toVariables(changes); len(changes) != 1 || changes[0] != (backend.Change{Var: vars, Set: ^uint32(1)}) {
		t.Errorf("the changes are %v", changes)
	}
}

func TestRecorderWorksAndGrowsOnlyWithWhatItRecords(t *testing.T) {
	const vars, changed = 100_000, 1000
	var (
		r     recorder
		trail []cnf.Lit
	)
	for v := cnf.Var(1); v <= vars; v++ {
		trail = append(trail, v.Pos())
	}
	r.reset(vars)
	r.widen([]cnf.Var{vars, 5, vars - 1})
	r.open = new(group)
	r.record(trail, 0)
	slices.Reverse(trail[vars-changed:])
	if walked, flipped := r.record(trail, vars-changed); walked != changed || flipped != 4 || len(r.flips) > 4*blockLits {
		t.Errorf("a snapshot walks %d literals and flips %d of %d", walked, flipped, len(r.flips))
	}
}
