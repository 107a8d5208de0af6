package gputest

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/support/instrument"
)

// Faulty is an API whose calls can be made to fail.
type Faulty struct {
	// Open lists the devices and opens one.
	Open func() (backend.TriggerBackend, error)
	// Fail makes a call's nth use from now fail. With n = 0 it only counts.
	Fail func(call string, n int)
	// Seen returns that call's uses since.
	Seen func() int
	// Live returns the number of handles that have not been freed.
	Live func() int
	// Survivable lists the calls whose failure at start-up may go unreported.
	Survivable []string
	// Uses is how many of a call's uses a thorough sweep fails, in each phase.
	Uses int
}

// Sweep fails each call in turn, at start-up and mid-run. Each failure must end
// in an error that names the call, never in wrong reports, and leak nothing.
func (f Faulty) Sweep(t *testing.T, calls []string) {
	t.Helper()
	defer f.Fail("", 0)
	for _, call := range calls {
		t.Run(call, func(t *testing.T) {
			f.Fail(call, 0)
			atStart, err := f.run()
			total := f.Seen()
			if err != nil || total == 0 {
				t.Fatalf("with no failure: %d uses, error %v", total, err)
			}
			for _, n := range append(spread(0, atStart, f.Uses), spread(atStart, total, f.Uses)...) {
				f.Fail(call, n)
				_, err := f.run()
				switch {
				case f.Seen() < n: // The number of looks at an event varies.
				case err == nil && slices.Contains(f.Survivable, call):
				case err == nil || errors.Is(err, gpu.ErrWrong) || !strings.Contains(err.Error(), call):
					t.Errorf("use %d of %d: got error %v", n, total, err)
				}
				if live := f.Live(); live != 0 {
					t.Fatalf("use %d of %d: %d handles are left", n, total, live)
				}
			}
		})
	}
}

func (f Faulty) run() (usesAtStart int, err error) {
	b, err := f.Open()
	if err != nil {
		return 0, err
	}
	usesAtStart = f.Seen()
	err = Busy.Run(b)
	if err == nil {
		_, err = b.(instrument.Device).Time(func() error { return b.Reset(Busy.Shape) }) // That reads the clock.
	}
	return usesAtStart, cmp.Or(err, b.Close())
}

// spread returns evenly spaced uses after from, up to to.
func spread(from, to, most int) []int {
	n := min(1, to-from)
	if *Thorough {
		n = min(most, to-from)
	}
	var uses []int
	for i := range n {
		uses = append(uses, from+1+(2*i+1)*(to-from)/(2*n))
	}
	return uses
}
