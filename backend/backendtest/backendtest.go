// Package backendtest is the conformance suite for a [backend.TriggerBackend].
// It makes the same calls on the backend and on [backend.Reference], with
// seeded random clauses and snapshots, and requires the same reports.
package backendtest

import (
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/conformance"
)

// Size says how much work the suite does. Both sizes run every scenario.
type Size int

// The sizes of the suite.
const (
	// Small suits slow simulators and the -short flag.
	Small Size = iota
	// Full has larger pools and more rounds.
	Full
)

// Run runs each scenario as a subtest, on a backend of its own from open,
// which it closes. The subtests run one after another.
func Run(t *testing.T, open func() (backend.TriggerBackend, error), size Size) {
	t.Helper()
	for _, s := range conformance.Scenarios {
		t.Run(s.Name, func(t *testing.T) {
			b, err := open()
			if err != nil {
				t.Fatalf("open: %v", err)
			}
			defer func() {
				if err := b.Close(); err != nil {
					t.Errorf("Close: %v", err)
				}
			}()
			if err := s.Run(b, size != Small); err != nil {
				t.Fatal(err)
			}
		})
	}
}
