// Package gputest is what the tests of the CUDA and OpenCL backends share.
package gputest

import (
	"flag"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// Thorough is set by .ci/devices.
var Thorough = flag.Bool("thorough", false, "run the full conformance suite, all of it under Oclgrind, and the long sweeps of failures")

// Hardware says that the tests are meant for the machine's own devices.
var Hardware = flag.Bool("hardware", false, "test this machine's CUDA and OpenCL devices, and fail any test that reaches the stand-in")

// Size returns the size of the conformance suite that the flags ask for.
func Size() backendtest.Size {
	if *Thorough {
		return backendtest.Full
	}
	return backendtest.Small
}

// Conform runs the conformance suite. At the small size the buffers are tight, so that
// the driver sees any overrun.
func Conform(t *testing.T, open func() (gpu.Driver, error), size backendtest.Size) {
	t.Helper()
	backendtest.Run(t, func() (backend.TriggerBackend, error) {
		b, err := gpu.New("test", open)
		if err == nil && size == backendtest.Small {
			b.Tighten()
		}
		return b, err
	}, size)
}

// Busy makes a backend's pool and its output grow with a round in flight.
var Busy = gpu.Work{Shape: backend.Shape{Vars: 16, Workers: 2, Depth: 1}, Clauses: []int{50, 4100, 10}}

// WantError requires an error whose text has all the parts.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}
