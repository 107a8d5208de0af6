// Package gputest is what the tests of the CUDA and OpenCL backends share.
package gputest

import (
	"cmp"
	"errors"
	"flag"
	"math/rand/v2"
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

// Work is a run whose clauses trigger often.
type Work struct {
	Shape   backend.Shape
	Clauses []int // added before each round
}

// Busy makes a backend's pool and its output grow with a round in flight.
var Busy = Work{backend.Shape{Vars: 16, Workers: 2, Depth: 1}, []int{50, 4100, 10}}

// Run keeps two rounds in flight, and stops at the first error. A difference
// from the reference scan is gpu.ErrWrong.
func (w Work) Run(b backend.TriggerBackend) error {
	var (
		rng       = rand.New(rand.NewPCG(3, 4))
		reference backend.Reference
		store     backend.Store
		reports   int
	)
	collect := func() error {
		got, err := b.Collect(nil)
		want, referenceErr := reference.Collect(nil)
		reports += len(want.Reports)
		return cmp.Or(err, referenceErr, gpu.Compare(got, want))
	}
	if err := cmp.Or(b.Reset(w.Shape), reference.Reset(w.Shape)); err != nil {
		return err
	}
	for i, n := range w.Clauses {
		for range n {
			store.Add(gpu.RandomClause(rng, w.Shape.Vars))
		}
		round := gpu.RandomRound(rng, w.Shape)
		err := cmp.Or(b.Upload(&store), reference.Upload(&store), b.Launch(round), reference.Launch(round))
		if err == nil && i > 0 {
			err = collect()
		}
		if err != nil {
			return err
		}
	}
	if err := collect(); err != nil || reports > 0 {
		return err
	}
	return errors.New("nothing triggered, so nothing was compared")
}

// WantError requires an error whose text has all the parts.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}
