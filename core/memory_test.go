package core_test

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestLimitThatIsLoweredDuringACallRetiresWorkers(t *testing.T) {
	var s *core.Solver
	fewest := 4
	s, err := core.New(core.Options{Workers: 4, Knobs: map[string]float64{"solo-conflicts": 0}, Progress: func(stats core.Stats) {
		fewest = min(fewest, stats.Workers)
		if err := s.SetMemory(s.HeldMemory() / 4 * 3); err != nil {
			t.Error(err)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	for lits := range gen.KSAT(1, 900, 4200, 3).Formula().All() {
		err = errors.Join(err, s.AddClause(lits...))
	}
	if _, end := s.Solve(t.Context()); err != nil || !errors.Is(end, core.ErrMemory) || fewest == 4 {
		t.Errorf("the call ends with %v, %v, after %d workers", err, end, fewest)
	}
	if err := errors.Join(s.SetMemory(0), s.SetConflicts(100)); err != nil || s.SetMemory(-1) == nil {
		t.Errorf("no limit gets %v, or a negative one passes", err)
	}
	if _, end := s.Solve(t.Context()); !errors.Is(end, core.ErrConflicts) {
		t.Errorf("without the limit a call ends with %v", end)
	}
	if err := s.Close(); err != nil || s.HeldMemory() != 0 || !errors.Is(s.SetMemory(1), core.ErrClosed) {
		t.Errorf("a closed solver has a limit, or holds memory: %v", err)
	}
}
