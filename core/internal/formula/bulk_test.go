package formula

import (
	"reflect"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

// contents returns all that adding clauses changes.
func contents(f *Formula) []any {
	return []any{
		slices.Collect(f.given.from(new(place))), f.given.vars, f.given.literals, f.records, f.owners, f.names,
		slices.Collect(f.clauses.Between(0, f.clauses.End())), f.clauses.Len(), f.refuted,
	}
}

func TestAddAllAgreesWithAddingOneByOne(t *testing.T) {
	for seed := range uint64(12) {
		rng, single, bulk := gen.Rand(seed), New(nil), New(nil)
		if seed%4 == 3 {
			single.DropRepeats(1000)
			bulk.DropRepeats(1000)
		}
		for _, length := range []int{10, 5 * leastPart, 300, 3 * leastPart} {
			var all []dimacs.Lit
			for len(all) < length {
				// Near variables make repeats and tautologies, and far ones go in the map of ids.
				clause, near := make([]dimacs.Lit, 1+rng.IntN(4)), rng.IntN([]int{10_000, 400_000, dimacs.MaxVar - 9}[seed%3])
				for i := range clause {
					clause[i] = dimacs.Lit((1 + near + rng.IntN(9)) * (1 - 2*rng.IntN(2)))
				}
				if seed == 1 && rng.IntN(5000) == 0 {
					clause = nil
				}
				single.Add(clause)
				all = append(append(all, clause...), 0)
			}
			if bulk.AddAll(all, 1+int(seed%6)); !reflect.DeepEqual(contents(bulk), contents(single)) {
				t.Fatalf("seed %d: the formulas differ after %d literals", seed, length)
			}
			if seed == 4 && length == 300 { // The workers lack an XOR constraint's variables for now.
				single.AddXOR([]dimacs.Lit{500_001, 7})
				bulk.AddXOR([]dimacs.Lit{500_001, 7})
			}
		}
		if bulk.Refuted() != (seed == 1) || bulk.Clauses().End() == cnf.Cursor(0) {
			t.Errorf("seed %d: refuted is %v, with %d clauses", seed, bulk.Refuted(), bulk.Clauses().Len())
		}
	}
}

func TestIDsLeaveTheMapOnceTheInputIsLarge(t *testing.T) {
	var ids idTable
	ids.set(100_000, 1, 0)
	ids.set(90_000, 2, 0)
	before := len(ids.dense)
	if ids.set(5, 3, 20_000); before > alwaysDense || ids.sparse != nil || ids.get(100_000) != 1 || ids.get(90_000) != 2 || ids.get(5) != 3 {
		t.Errorf("the array had %d entries, and the map has %v", before, ids.sparse)
	}
}
