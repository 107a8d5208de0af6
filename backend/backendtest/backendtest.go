// Package backendtest is the conformance suite for a [backend.TriggerBackend].
// It makes the same calls on the backend and on [backend.Reference], with
// seeded random clauses and snapshots, and requires the same reports.
package backendtest

import (
	"hash/fnv"
	"math/rand/v2"
	"testing"

	"github.com/trigsat/trigsat/backend"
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
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			b, err := open()
			if err != nil {
				t.Fatalf("open: %v", err)
			}
			defer func() {
				if err := b.Close(); err != nil {
					t.Errorf("Close: %v", err)
				}
			}()
			s.run(newPair(t, s.name, b, size))
		})
	}
}

// newPair seeds each scenario by its name, so that a new one changes no other.
func newPair(t testing.TB, scenario string, tested backend.TriggerBackend, size Size) *pair {
	seed := fnv.New64a()
	_, _ = seed.Write([]byte(scenario)) // a hash never fails
	return &pair{t: t, tested: tested, size: size, rng: rand.New(rand.NewPCG(seed.Sum64(), 1))}
}
