package counting

import (
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/internal/gen"
)

// withDemands runs a step on a formula whose clauses have been chosen as demands.
func withDemands(recipe gen.Recipe, step func(*network, *candidates)) *store.Result {
	clauses := new(cnf.Clauses)
	vars := recipe.Each(func(given []gen.Lit) {
		var lits []cnf.Lit
		for _, l := range given {
			lits = append(lits, cnf.Var(l.Var()).Pos()|cnf.Lit(uint32(l)>>31))
		}
		clauses.Add(lits...)
	})
	return new(store.State).Run(store.Input{Vars: vars, Clauses: clauses, AddVars: true}, func(f *store.Formula) {
		f.Load()
		f.Granted = 1 << 24
		n, c := &network{Formula: f, edgeOf: make([]edgeID, len(f.Counts))}, findCandidates(f)
		n.chooseClauses(c, c.clauses)
		step(n, c)
	})
}

func TestExclusionsStayWithinTheirRoom(t *testing.T) {
	const holes, all = 10, 11 * 10 * 10
	for room := 0; room <= all; room += 50 {
		for _, pigeons := range []int{holes, holes + 1} {
			recipe := gen.Assigning(1, gen.RandomBigraph(1, pigeons, holes, holes), 1, gen.Sequential, false)
			res := withDemands(recipe, func(n *network, c *candidates) {
				k, listed := newCover(n, c.graph), 0
				k.room = room
				k.cover()
				for _, list := range k.excluded {
					listed += len(list)
				}
				if listed >= room+pigeons {
					t.Errorf("%d exclusions in a room of %d", listed, room)
				}
				k.dissolve()
				n.refuteIfShort(new(uint64), nil)
			})
			if res.Unsat && pigeons == holes || !res.Unsat && pigeons > holes && room == all {
				t.Errorf("%d pigeons in a room of %d: unsat is %v", pigeons, room, res.Unsat)
			}
		}
	}
}

// One long clause is a rival, and the other its neighbour through each literal but the last.
// That one is in the first demand, so every try to take the neighbour reads it all.
func TestLongNeighboursSpendTheBudget(t *testing.T) {
	withDemands(func(b *gen.Builder) {
		shared, first := b.Vars(20_000), b.Vars(40)
		b.Clause(first...)
		b.Clause(append(shared, first[0])...)
		b.Clause(append(shared, first[1])...)
	}, func(n *network, _ *candidates) {
		if n.Spent < n.Limit || n.Spent > n.Limit+store.PaceTicks {
			t.Errorf("stopped at %d ticks, with a limit of %d", n.Spent, n.Limit)
		}
	})
}
