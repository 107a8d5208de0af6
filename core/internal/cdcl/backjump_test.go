package cdcl

import (
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

// The last variable is decided first, and rules out every value of the first two. Those are
// decided last, after thousands of variables that have nothing to do with the conflict.
func TestConflictFarBelowItsLevelIsNotRepeatedOnEachLevel(t *testing.T) {
	const vars = 5000
	f := gen.Of(clauses{{-vars, 1, 2}, {-vars, 1, -2}, {-vars, -1, 2}, {-vars, -1, -2}}).Formula()
	r := newRig(t, knob.Defaults[Options](), 0, f)
	if err := r.judge(f, func(*dimacs.Formula, ...dimacs.Lit) bool { return true }); err != nil {
		t.Error(err)
	}
	if r.stats.ChronoBacktracks == 0 || r.stats.Conflicts > 3 {
		t.Errorf("%d conflicts, and %d chronological backtracks", r.stats.Conflicts, r.stats.ChronoBacktracks)
	}
}
