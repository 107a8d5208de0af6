//go:build !nodevices && !gorgonia && linux && (amd64 || arm64)

package core_test

import (
	"context"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/ebitengine/purego"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/backend/support/instrument"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// These tests run the solver on the CUDA backend's stand-in driver, which a process
// can load only once.
var standIn struct {
	once          sync.Once
	fail          func(call string, n int, result int32)
	seen, objects func() int
	machine       func(*standInMachine)
	setenv        func(name, value string, replace int32) int32
	unsetenv      func(name string) int32
}

// standInMachine is the stand-in's struct Machine. With idle set, its kernels do nothing.
type standInMachine struct {
	_    [7]int64
	idle int64
}

func loadStandIn(t *testing.T) {
	t.Helper()
	gcc := require.Tool(t, "gcc", "gcc")
	standIn.once.Do(func() {
		path := filepath.Join(t.TempDir(), "libcuda.so.1")
		build := exec.Command(gcc, "-O1", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-I../kernels", "-o", path, "../backend/cuda/testdata/libcuda.c")
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("building the stand-in: %v\n%s", err, out)
		}
		library, err := purego.Dlopen(path, purego.RTLD_NOW)
		if err != nil {
			t.Fatal(err)
		}
		purego.RegisterLibFunc(&standIn.fail, library, "standin_fail")
		purego.RegisterLibFunc(&standIn.seen, library, "standin_seen")
		purego.RegisterLibFunc(&standIn.objects, library, "standin_objects")
		purego.RegisterLibFunc(&standIn.machine, library, "standin_machine")
		purego.RegisterLibFunc(&standIn.setenv, library, "setenv")
		purego.RegisterLibFunc(&standIn.unsetenv, library, "unsetenv")
	})
}

// showLargeStandIn makes device 0 the one with 8 GiB.
func showLargeStandIn(t *testing.T) {
	loadStandIn(t)
	standIn.setenv("CUDA_VISIBLE_DEVICES", "3", 1)
	t.Cleanup(func() { standIn.unsetenv("CUDA_VISIBLE_DEVICES") })
}

// openStandIn opens some of its devices: 0 is roomy, and 1 is small and quick.
func openStandIn(t *testing.T, list string) backend.TriggerBackend {
	t.Helper()
	loadStandIn(t)
	selection, err := device.ParseSelection(list)
	if err != nil {
		t.Fatal(err)
	}
	opened, err := device.OpenSelection("cuda", selection)
	if err != nil {
		t.Fatal(err)
	}
	return opened
}

// refuteWithFailure refutes a formula while a driver call's nth use fails, and returns
// the figures, the warnings and how often the call was used.
func refuteWithFailure(t *testing.T, list, call string, n int, result int32) (stats core.Stats, warnings []error, uses int) {
	t.Helper()
	opts := core.Options{
		Workers: 2, Share: core.ShareTrigger, Deterministic: true, Backend: openStandIn(t, list),
		Knobs: eager(unhurried), Warn: func(err error) { warnings = append(warnings, err) },
	}
	if one, ok := opts.Backend.(instrument.Device); ok {
		one.Tighten() // so that the run has to allocate
	}
	standIn.fail(call, n, result)
	defer standIn.fail("", 0, 0)
	status, stats := certify(t, opts, gen.KSAT(2, 80, 420, 3).Formula())
	if status != core.Unsatisfiable || standIn.objects() != 0 {
		t.Errorf("%s: %v, and the driver has %d objects left", call, status, standIn.objects())
	}
	return stats, warnings, standIn.seen()
}

func TestEachCUDAFailureGivesTheSameRunWithOneWarningAndAFallback(t *testing.T) {
	for call := range strings.FieldsSeq("cuMemGetInfo cuMemAlloc cuMemcpyHtoDAsync cuMemcpyDtoHAsync cuEventRecord cuEventSynchronize cuLaunchKernel") {
		want, warnings, uses := refuteWithFailure(t, "1", call, 0, 0)
		if want.Backend != "cuda" || want.Fallback != "" || len(warnings) > 0 || uses == 0 {
			t.Fatalf("%s, used %d times with no failure: backend %s, fallback %q, warnings %q", call, uses, want.Backend, want.Fallback, warnings)
		}
		for result, name := range map[int32]string{2: "CUDA_ERROR_OUT_OF_MEMORY", 719: "CUDA_ERROR_LAUNCH_FAILED"} {
			got, warnings, _ := refuteWithFailure(t, "1", call, 1+uses/3, result)
			if !strings.Contains(got.Fallback, call+": "+name) || len(warnings) != 1 || got.Ticks != want.Ticks || got.Reports != want.Reports {
				t.Errorf("%s: fallback %q, warnings %q, %d ticks for %d", call, got.Fallback, warnings, got.Ticks, want.Ticks)
			}
		}
	}
}

func TestLosingOneOfTwoGPUsIsToldAndShown(t *testing.T) {
	want, _, uses := refuteWithFailure(t, "0,1", "cuLaunchKernel", 0, 0)
	if d := want.Devices; len(d) != 2 || d[0].Workers != 1 || d[1].Workers != 1 || want.Fallback != "" {
		t.Fatalf("the devices are %+v, and the fallback %q", d, want.Fallback)
	}
	got, warnings, _ := refuteWithFailure(t, "0,1", "cuLaunchKernel", uses/2, 719)
	d := got.Devices
	if got.Backend != "cuda" || got.Ticks != want.Ticks || len(warnings) != 1 || d[0].Workers*d[1].Workers != 0 || !strings.HasSuffix(got.Fallback, d[0].Lost+d[1].Lost) || got.Fallback == "" {
		t.Errorf("backend %s with the devices %+v, fallback %q and warnings %q", got.Backend, d, got.Fallback, warnings)
	}
}

// interrupter cancels a call while a round is in flight.
type interrupter struct {
	backend.TriggerBackend
	cancels chan context.CancelFunc
}

func (i interrupter) Collect(buf []backend.Report) (backend.Outcome, error) {
	select {
	case cancel := <-i.cancels:
		cancel()
	default:
	}
	return i.TriggerBackend.Collect(buf)
}

func TestCallsCancelledInMidRoundLeaveTheDeviceServing(t *testing.T) {
	calls := 1000
	if testing.Short() {
		calls = 30
	}
	for _, deterministic := range []bool{false, true} {
		gpu := interrupter{openStandIn(t, "1"), make(chan context.CancelFunc, 1)}
		s := load(t, core.Options{
			Workers: 2, Backend: gpu, Deterministic: deterministic, Warn: func(err error) { t.Error(err) },
			Knobs: eager(unhurried, knobs{"pool-min": 32, "pool-max": 32}),
		}, endless())
		for range calls {
			ctx, cancel := context.WithCancel(patient(t))
			gpu.cancels <- cancel
			wantUnknown(ctx, t, s, context.Canceled)
		}
		if stats := s.Stats(); stats.Backend != "cuda" || stats.Fallback != "" {
			t.Errorf("the backend is %s, and the fallback %q", stats.Backend, stats.Fallback)
		}
		shut(t, s)
	}
}

func TestALongRunAllocatesSeldom(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 150,000 conflicts")
	}
	loadStandIn(t)
	standIn.fail("cuMemAlloc", 0, 0)
	gpu := openStandIn(t, "0")
	standIn.machine(&standInMachine{idle: 1})
	defer standIn.machine(new(standInMachine))
	s := load(t, core.Options{Workers: 4, Backend: gpu, OneShot: true, Conflicts: 150_000, Knobs: knobs{"fraig": 0}}, gen.Miter(12, 12, false).Formula())
	wantUnknown(patient(t), t, s, core.ErrConflicts)
	stats, allocations := s.Stats(), standIn.seen()
	t.Logf("%d allocations in %d rounds and %d simplifications", allocations, stats.Rounds, stats.Simplifications)
	if shut(t, s); allocations > 30 || stats.Backend != "cuda" || stats.Simplifications < 3 {
		t.Errorf("%d allocations on the backend %s", allocations, stats.Backend)
	}
}

func TestEightSolversShareOneGPU(t *testing.T) {
	showLargeStandIn(t)
	var solvers []*core.Solver
	for range 8 {
		solvers = append(solvers, load(t, core.Options{
			Workers: 2, Deterministic: true, Backend: openStandIn(t, "0"), Knobs: eager(unhurried), Warn: func(err error) { t.Error(err) },
		}, gen.KSAT(2, 80, 420, 3).Formula()))
	}
	var solving sync.WaitGroup
	for _, s := range solvers {
		solving.Go(func() {
			status, err := s.Solve(patient(t))
			if stats := s.Stats(); status != core.Unsatisfiable || stats.Backend != "cuda" || stats.Reports == 0 {
				t.Errorf("got %v and error %v, with %d reports from the backend %s", status, err, stats.Reports, stats.Backend)
			}
		})
	}
	solving.Wait()
	for _, s := range solvers {
		shut(t, s)
	}
}

func TestACoreIsLeftToFeedTheGPU(t *testing.T) {
	for _, c := range []struct {
		opts core.Options
		want int
	}{
		{core.Options{Workers: 3, LeaveCore: true}, 2},
		{core.Options{Workers: 2, LeaveCore: true}, 2},
		{core.Options{Workers: 3}, 3},
		{core.Options{Workers: 3, LeaveCore: true, Deterministic: true}, 3},
		{core.Options{Workers: 3, LeaveCore: true, Share: core.ShareGlue}, 3},
	} {
		c.opts.Backend, c.opts.Conflicts, c.opts.Warn = openStandIn(t, "1"), 600, func(err error) { t.Error(err) }
		s := load(t, c.opts, endless())
		if wantUnknown(patient(t), t, s, core.ErrConflicts); s.Stats().Workers != c.want {
			t.Errorf("%+v: %d workers, want %d", c.opts, s.Stats().Workers, c.want)
		}
		shut(t, s)
	}
}

func TestAWorkerRestsOnceTheGPUHasOpened(t *testing.T) {
	gpu := openStandIn(t, "1")
	ctx, cancel := context.WithCancel(patient(t))
	searching := make(chan struct{})
	begun := sync.OnceFunc(func() { close(searching) })
	s := load(t, core.Options{
		Workers: 3, LeaveCore: true, Warn: func(err error) { t.Error(err) },
		OpenBackend: func() (backend.TriggerBackend, error) { <-searching; return gpu, nil },
		Progress: func(stats core.Stats) {
			if begun(); stats.Workers == 2 {
				cancel()
			}
		},
	}, endless())
	wantUnknown(ctx, t, s, context.Canceled)
	shut(t, s)
}
