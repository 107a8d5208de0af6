package gputest

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// LoseOne runs a backend of two devices, on one of which fail makes the nth
// launch from now fail. The other must take over, and no report may change.
func LoseOne(t *testing.T, open func() (backend.TriggerBackend, error), fail func(n int)) {
	t.Helper()
	work := gpu.Work{Shape: backend.Shape{Vars: 16, Workers: 5, Depth: 2}, Clauses: []int{40, 10, 10, 10, 10}}
	for _, n := range []int{2, 17, 38} {
		b, err := open()
		if err != nil {
			t.Fatal(err)
		}
		fail(n)
		if err := errors.Join(work.Run(b), b.Close()); err != nil {
			t.Errorf("launch %d: %v", n, err)
		}
		d := b.Info().Devices
		if (d[0].Lost == nil) == (d[1].Lost == nil) || max(d[0].Workers, d[1].Workers) != work.Shape.Workers {
			t.Errorf("launch %d: got %+v, want one device lost and all workers on the other", n, d)
		}
	}
}
