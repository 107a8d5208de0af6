package portfolio

import (
	"testing"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestWorkersShareOneTableUntilLaterClausesOutweighIt(t *testing.T) {
	for _, workers := range []int{1, 4} {
		r := newRig(t, workers, random(20), never, func(c *Config) { c.Conflicts, c.Settings.TableWords = 2000, 1 })
		solve := func(more int) *cdcl.Table {
			for clause := range gen.KSAT(uint64(more), 40, more, 3).Formula().All() {
				if err := r.Add(clause); err != nil {
					t.Fatal(err)
				}
			}
			r.solve(t.Context(), ErrConflicts)
			for i := range workers {
				if r.searches[i].table != r.table {
					t.Fatalf("worker %d of %d has a table of its own", i, workers)
				}
			}
			return r.table
		}
		first := solve(0)
		if first.End() != r.Formula.Clauses().End() || solve(100) != first {
			t.Errorf("%d workers: the first table lacks clauses, or a few more clauses have replaced it", workers)
		}
		if renewed := solve(50).End() == r.Formula.Clauses().End(); renewed != (workers > 1) {
			t.Errorf("%d workers: whether the table has the later clauses is %v", workers, renewed)
		}
	}
}
