package backend

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// snapshot has 1 for true, -1 for false and 0 for unset, by variable.
type snapshot []int

// triggers is the definition: no literal is true, and at most one is unset.
func (s snapshot) triggers(clause []Lit) bool {
	unset := 0
	for _, l := range clause {
		switch value := s[l.Var()]; {
		case value == 0:
			unset++
		case (value < 0) == l.Negated():
			return false
		}
	}
	return unset <= 1
}

// difference encodes snapshots that follow last.
func difference(worker int, last snapshot, snapshots []snapshot) Group {
	g := Group{Worker: worker, Snapshots: len(snapshots)}
	for v := range last {
		c, changed := Change{Var: Var(v)}, false
		for bit := range GroupSize {
			value := snapshots[min(bit, len(snapshots)-1)][v]
			changed = changed || value != last[v]
			if value != 0 {
				c.Set |= 1 << bit
			}
			if value > 0 {
				c.True |= 1 << bit
			}
		}
		if changed {
			g.Changes = append(g.Changes, c)
		}
	}
	return g
}

func runRound(t *testing.T, r *Reference, store *Store, round *Round) Outcome {
	t.Helper()
	launched := errors.Join(r.Upload(store), r.Launch(round))
	out, err := r.Collect(nil)
	if err := errors.Join(launched, err); err != nil {
		t.Fatal(err)
	}
	return out
}

func TestReferenceAgreesWithTestingEachSnapshot(t *testing.T) {
	const vars, workers, depth = 24, 4, 20
	rng := rand.New(rand.NewPCG(2, 2))
	var r Reference
	if err := r.Reset(Shape{vars, workers, depth}); err != nil {
		t.Fatal(err)
	}
	var store Store
	var clauses [][]Lit
	last := slices.Repeat([]snapshot{make(snapshot, vars+1)}, workers)
	for range 12 {
		for range 10 {
			clauses = append(clauses, randomClause(rng, vars, 1+rng.IntN(9)))
			store.Add(clauses[len(clauses)-1])
		}
		round, want := &Round{}, map[[2]int]uint32{}
		for w := range workers {
			for range rng.IntN(depth + 1) {
				snapshots, now := make([]snapshot, 1+rng.IntN(GroupSize)), last[w]
				for i := range snapshots {
					now = slices.Clone(now)
					now[1+rng.IntN(vars)] = rng.IntN(3) - 1
					snapshots[i] = now
					for c, clause := range clauses {
						if now.triggers(clause) {
							want[[2]int{c, len(round.Groups)}] |= 1 << i
						}
					}
				}
				round.Groups, last[w] = append(round.Groups, difference(w, last[w], snapshots)), now
			}
		}
		out, got := runRound(t, &r, &store, round), map[[2]int]uint32{}
		for _, report := range out.Reports {
			got[[2]int{int(report.Clause), int(report.Group)}] = report.Mask
		}
		if len(want) == 0 || len(out.Reports) != len(want) || !maps.Equal(got, want) {
			t.Fatalf("the %d reports are not the %d expected", len(out.Reports), len(want))
		}
	}
}

func TestAPositiveAggregateAloneIsNoReport(t *testing.T) {
	var r Reference
	if err := r.Reset(Shape{2, 1, 1}); err != nil {
		t.Fatal(err)
	}
	var store Store
	store.Add([]Lit{Var(1).Pos(), Var(2).Pos()})
	group := difference(0, snapshot{0, 0, 0}, []snapshot{{0, 1, -1}, {0, -1, 1}})
	if out := runRound(t, &r, &store, &Round{Groups: []Group{group}}); out.Positives != 1 || len(out.Reports) != 0 {
		t.Errorf("got %d positives and the reports %v, want 1 and none", out.Positives, out.Reports)
	}
}
