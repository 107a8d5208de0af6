// Package hardware is "trigsat devices --test". It runs the conformance suite on
// each device, and times each on rounds of a real search beside one core.
package hardware

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/backend/support/conformance"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/gen"
)

// budget is the time for each stage, however many devices there are.
type budget struct {
	recording, conformance, timing time.Duration
	width                          int    // of the recorded miter
	conflicts                      uint64 // of the recorded search
	clauses                        int    // in the largest pool that is timed
}

var aMinute = budget{10 * time.Second, 25 * time.Second, 15 * time.Second, miterWidth, 100_000, 2 << 20}

// grace is how far past its share a device's timing may go before it counts as hung.
const grace = 8 * time.Second

// asWithAGPU makes the recorded search keep the pool and ship the groups that it
// would with the paper's GPU.
var asWithAGPU = map[string]float64{"model-device": 594}

var errLate = errors.New("it did not finish in the time that the test has")

// subject is a device under test.
type subject struct {
	name    string
	open    func() (backend.TriggerBackend, error)
	failure error
}

// subjectsOf returns a subject for each of the listed devices.
func subjectsOf(entries []device.Entry) (subjects []*subject) {
	for _, e := range entries {
		for _, d := range e.Devices {
			s, which := &subject{name: fmt.Sprintf("%s %d", e.Backend, d.Index)}, device.Selection{Indices: []int{d.Index}}
			s.open = func() (backend.TriggerBackend, error) { return device.OpenSelection(e.Backend, which) }
			switch {
			case e.Backend == "cpu":
				s.name, s.open = "cpu, one core", func() (backend.TriggerBackend, error) { return cpu.New(cpu.Options{}) }
			case !d.GPU:
				s.name += ", not a GPU"
			}
			subjects = append(subjects, s)
		}
	}
	return subjects
}

// Test writes a report on the listed devices. It returns an error if any failed.
func Test(ctx context.Context, entries []device.Entry, out io.Writer) error {
	return aMinute.test(ctx, subjectsOf(entries), out)
}

// The timed formula is a miter of two multipliers of this width. Its tables are
// larger than the first cache of a GPU, as those of most users' formulas are.
const miterWidth = 48

func (b budget) test(ctx context.Context, subjects []*subject, out io.Writer) error {
	r, err := rounds.Record(ctx, gen.Miter(b.width, b.width, false).Formula(), b.conflicts, b.recording, asWithAGPU)
	if err != nil {
		return fmt.Errorf("recording a search: %w", err)
	}

	var checks sync.WaitGroup
	for _, s := range subjects {
		checks.Go(func() { _, s.failure = within(ctx, b.conformance, func() (int, error) { return s.conform(false) }) })
	}
	checks.Wait()
	fmt.Fprintf(out, "\nConformance: %d scenarios against the reference scan\n", len(conformance.Scenarios))
	for _, s := range subjects {
		fmt.Fprintf(out, "  %-20s %s\n", s.name, verdict(s.failure))
	}

	fmt.Fprintf(out, "\nSpeed: whole rounds of a search with %d workers on %d variables, whose %d clauses are repeated\n", r.Shape.Workers, r.Shape.Vars, len(r.Clauses))
	fmt.Fprintln(out, "A device's time is that of its copies and kernels, by its own clock.")
	fmt.Fprintf(out, "  %-20s %8s %10s %12s %18s\n", "", "groups", "clauses", "ms a round", "M clause tests/s")
	for _, s := range subjects {
		if s.failure == nil {
			b.printSpeeds(ctx, s, r, b.timing/time.Duration(len(subjects)), out)
		}
	}
	return failures(ctx, subjects)
}

// failures returns an error that names the subjects that have failed, if any has.
func failures(ctx context.Context, subjects []*subject) error {
	var failed []string
	for _, s := range subjects {
		if s.failure != nil {
			failed = append(failed, s.name)
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if len(failed) > 0 {
		return fmt.Errorf("the test failed on %s", strings.Join(failed, " and "))
	}
	return nil
}

func (b budget) printSpeeds(ctx context.Context, s *subject, r *rounds.Recording, limit time.Duration, out io.Writer) {
	var speeds []speed
	speeds, s.failure = within(ctx, limit+grace, func() ([]speed, error) { return s.measure(r, b.clauses, limit) })
	if s.failure != nil {
		fmt.Fprintf(out, "  %-20s %s\n", s.name, verdict(s.failure))
	}
	for _, x := range speeds {
		fmt.Fprintf(out, "  %-20s %8d %10d %12.3f %18.2f\n", s.name, x.groups, x.clauses, 1e3*x.round.Seconds(), float64(x.clauses)/x.round.Seconds()/1e6)
	}
}

func verdict(err error) string {
	if err != nil {
		return "FAILED: " + err.Error()
	}
	return "passed"
}

// within leaves behind a call that takes too long, since a driver that hangs cannot be stopped.
func within[T any](ctx context.Context, limit time.Duration, call func() (T, error)) (value T, err error) {
	type answer struct {
		value T
		err   error
	}
	done := make(chan answer, 1)
	go func() {
		value, err := call()
		done <- answer{value, err}
	}()
	select {
	case a := <-done:
		return a.value, a.err
	case <-time.After(limit):
		return value, errLate
	case <-ctx.Done():
		return value, context.Cause(ctx)
	}
}
