package share

import "testing"

// The stage fails a test in which the backend refuses a call.
func TestFirstClauseArrivesDuringARound(t *testing.T) {
	for name, emptied := range map[string]bool{"in a new pool": false, "in a pool that was emptied": true} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, false, nil)
			if emptied {
				s.learn(0, 7, 8, 9)
				s.snapshot(0)
				s.round()
				s.scanner.pool.reduce(0, &s.scanner.prover)
			}
			// As for a device, the next round is launched before the last is collected.
			overlap := func() {
				s.ports[0].Exchange(0)
				s.ports[1].Exchange(0)
				s.scanner.launch()
			}
			s.scanner.turn.Lock()
			s.snapshot(1, 4)
			overlap()
			s.learn(0, 1, 2, 3)
			s.snapshot(1, -1, -2)
			overlap()
			for len(s.scanner.flights) > 0 {
				s.scanner.collect()
			}
			s.scanner.turn.Unlock()

			s.round()
			s.wantImports(1, lits{1, 2, 3})
		})
	}
}
