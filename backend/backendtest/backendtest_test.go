package backendtest_test

import (
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
)

// The reference agrees with itself, so this checks the order of calls, and
// that each scenario makes clauses trigger.
func TestReferencePasses(t *testing.T) {
	open := func() (backend.TriggerBackend, error) { return new(backend.Reference), nil }
	t.Run("Small", func(t *testing.T) { backendtest.Run(t, open, backendtest.Small) })
	if !testing.Short() {
		t.Run("Full", func(t *testing.T) { backendtest.Run(t, open, backendtest.Full) })
	}
}
