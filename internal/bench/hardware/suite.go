package hardware

// This file runs the conformance suite outside "go test", on a user's devices.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/backend/support/conformance"
	"github.com/trigsat/trigsat/backend/support/instrument"
)

// suiteLimit is far more than a device needs for the suite, even under a sanitizer.
const suiteLimit = 30 * time.Minute

// Suite runs only the conformance suite on each listed device.
// At the small size the buffers have no spare room, so a sanitizer sees any overrun.
func Suite(ctx context.Context, entries []device.Entry, full bool, out io.Writer) error {
	fmt.Fprintf(out, "\nConformance: %d scenarios against the reference scan\n", len(conformance.Scenarios))
	subjects := subjectsOf(entries)
	for _, s := range subjects {
		if !full {
			s.open = tightened(s.open)
		}
		_, s.failure = within(ctx, suiteLimit, func() (int, error) { return s.conform(full) })
		fmt.Fprintf(out, "  %-20s %s\n", s.name, verdict(s.failure))
	}
	return failures(ctx, subjects)
}

func tightened(open func() (backend.TriggerBackend, error)) func() (backend.TriggerBackend, error) {
	return func() (backend.TriggerBackend, error) {
		b, err := open()
		if d, ok := b.(instrument.Device); ok {
			d.Tighten()
		}
		return b, err
	}
}

// conform returns the number of scenarios passed. They share a backend where they
// can, since a device is slow to open.
func (s *subject) conform(full bool) (passed int, err error) {
	for left := conformance.Scenarios; len(left) > 0; left = conformance.Scenarios[passed:] {
		b, err := s.open()
		if err != nil {
			return passed, err
		}
		for i, scenario := range left {
			if i > 0 && (scenario.Alone || left[0].Alone) {
				break
			}
			if err := scenario.Run(b, full); err != nil {
				return passed, errors.Join(fmt.Errorf("%s: %w", scenario.Name, err), b.Close())
			}
			passed++
		}
		if err := b.Close(); err != nil {
			return passed, err
		}
	}
	return passed, nil
}
