//go:build !nodevices && linux && (amd64 || arm64)

package cuda

// These test package gpu's host logic, for which the stand-in is the strictest driver.

import (
	"errors"
	"reflect"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
)

func TestARoundIsOnePass(t *testing.T) {
	standIn(t)
	for _, s := range [][2]int{{64, 1}, {32, 32}, {64, 16}, {1024, 1}} {
		var spy gputest.Spy
		work := gpu.Work{Shape: backend.Shape{Vars: 16, Workers: s[0], Depth: s[1]}, Clauses: []int{4}}
		require.NoError(t, work.Run(spy.Backend(t, opener(roomy))))
		if scans := spy.Count(gpu.KernelScan); scans != 1 {
			t.Errorf("%d workers with %d groups each took %d scans", s[0], s[1], scans)
		}
	}
}

func TestUploadFollowsChange(t *testing.T) {
	standIn(t)
	written := func(clauses, vars, changes int) int64 {
		var spy gputest.Spy
		b := spy.Backend(t, opener(roomy))
		run := gputest.Steady{Shape: backend.Shape{Vars: vars, Workers: 2, Depth: 2}, NewClauses: 64, Changes: changes}
		require.NoError(t, run.Start(b, clauses), run.Round(b))
		spy.Written = 0
		for range 20 { // The smaller pool outgrows its buffers.
			require.NoError(t, run.Round(b))
		}
		return spy.Written / 20
	}
	base := written(64, 1000, 50)
	if large := written(64_000, 100_000, 50); large != base {
		t.Errorf("a round uploads %d bytes with a small pool and few variables, and %d with many", base, large)
	}
	if more := written(64, 1000, 150); more != base+4*100*12 {
		t.Errorf("400 more changes of 12 bytes took a round's upload from %d bytes to %d", base, more)
	}
}

// The pool has more reports than the device has room for.
func TestReportsBeyondTheDevicesMemory(t *testing.T) {
	standIn(t).machine(&machine{taken: 8 << 20})
	var spy gputest.Spy
	require.NoError(t, gpu.Work{Shape: backend.Shape{Vars: 16, Workers: 4, Depth: 4}, Clauses: []int{9000, 100}}.Run(spy.Backend(t, opener(cramped))))
	if !slices.ContainsFunc(spy.Launches, func(l gpu.Launch) bool { return l.Kernel == gpu.KernelScan && l.Args[len(l.Args)-1].Value == 4500 }) {
		t.Error("the reports fitted, so the scan by halves went untested")
	}
}

func TestASteadyRoundHasOneWaitAndPinnedCopies(t *testing.T) {
	c := standIn(t)
	var spy gputest.Spy
	b := spy.Backend(t, opener(roomy))
	run := gputest.Steady{Shape: backend.Shape{Vars: 1000, Workers: 3, Depth: 2}, NewClauses: 100, Changes: 50}
	unpinned := c.unpinnedCopies()
	require.NoError(t, run.Start(b, 0))
	generation := func() {
		run.Clear()
		for range 20 {
			require.NoError(t, run.Round(b))
		}
	}
	generation()
	spy.Waits, spy.Allocs, run.HostTime = 0, 0, 0
	generation()
	if spy.Waits != 20 || spy.Allocs != 0 || c.unpinnedCopies() != unpinned || run.HostTime <= 0 {
		t.Errorf("20 rounds of a second generation took %d waits, %d allocations, %d copies that were not pinned and %v on the host",
			spy.Waits, spy.Allocs, c.unpinnedCopies()-unpinned, run.HostTime)
	}
}

func TestTheDevicesClockTimesEachPartOfARound(t *testing.T) {
	standIn(t)
	b := new(gputest.Spy).Backend(t, opener(roomy))
	times, err := b.Time(func() error { return gputest.Busy.Run(b) })
	bandwidth, bandwidthErr := b.Bandwidth()
	if require.NoError(t, err, bandwidthErr); min(times.Copies, times.Tables, times.Scan) <= 0 || bandwidth <= 0 {
		t.Errorf("got %+v, and %g bytes a second", times, bandwidth)
	}
}

func TestAClauseOutsideTheShapeReachesNoKernel(t *testing.T) {
	standIn(t)
	for _, lits := range [][]backend.Lit{{12}, {2, 4, 6, 8, 13}} {
		b := new(gputest.Spy).Backend(t, opener(roomy))
		var store backend.Store
		store.Add(lits)
		require.NoError(t, b.Reset(backend.Shape{Vars: 5, Workers: 1, Depth: 1}))
		gputest.WantError(t, errors.Join(b.Upload(&store), b.Launch(new(backend.Round))), "variable 6")
	}
}

func TestSelfTestLeavesANewBackend(t *testing.T) {
	standIn(t)
	b, err := Open(roomy)
	require.NoError(t, err)
	if want := (backend.Info{Backend: "cuda", Device: "Stand-in"}); !reflect.DeepEqual(b.Info(), want) {
		t.Errorf("got %+v, want %+v", b.Info(), want)
	}
	if err := b.Launch(&backend.Round{}); !errors.Is(err, backend.ErrNotReset) {
		t.Errorf("Launch before Reset: got error %v", err)
	}
	require.NoError(t, b.Close())
}

func TestSelfTestRefusesABrokenDevice(t *testing.T) {
	standIn(t)
	for want, onRead := range map[string]func([]uint32){
		"reports are wrong":    func(words []uint32) { words[8] ^= 1 },
		"its 0 reports differ": func(words []uint32) { clear(words) },
		"the device claims":    func(words []uint32) { words[1] = 1 << 31 },
		"panic: broken":        func([]uint32) { panic("broken") },
	} {
		spy := gputest.Spy{OnRead: onRead}
		_, err := gpu.Open("cuda", spy.Over(opener(roomy)))
		gputest.WantError(t, err, "self-test", want)
	}
}

func TestAKernelThatDoesNotFitIsNamed(t *testing.T) {
	standIn(t)
	spy := gputest.Spy{Limit: func(l *gpu.Limits) { l.Threads[gpu.KernelScan] = 0 }}
	_, err := gpu.Open("cuda", spy.Over(opener(roomy)))
	gputest.WantError(t, err, "scan_clauses does not fit")
}

// The stand-in's contexts belong to a thread, so a round that ends well with the caller's
// stack of them as it was has made its calls within that thread's push and pop.
func TestARoundRunsOnItsCallersThread(t *testing.T) {
	c := standIn(t)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	caller, waits := syscall.Gettid(), 0
	spy := gputest.Spy{OnRead: func([]uint32) {
		if waits++; syscall.Gettid() != caller || c.pushed() != 1 {
			t.Errorf("thread %d waits with %d contexts, and the caller's is %d", syscall.Gettid(), c.pushed(), caller)
		}
	}}
	require.NoError(t, gputest.Busy.Run(spy.Backend(t, opener(roomy))))
	if waits == 0 || c.pushed() != 0 {
		t.Errorf("%d waits have left %d contexts on the caller's thread", waits, c.pushed())
	}
}

func TestAResetKeepsItsBuffers(t *testing.T) {
	standIn(t)
	var spy gputest.Spy
	b := spy.Backend(t, opener(roomy))
	work := gpu.Work{Shape: backend.Shape{Vars: 2000, Workers: 3, Depth: 2}, Clauses: []int{50, 400, 10}}
	require.NoError(t, work.Run(b))
	spy.Allocs, work.Shape.Vars = 0, 1500
	if require.NoError(t, work.Run(b)); spy.Allocs != 0 {
		t.Errorf("a smaller formula took %d allocations", spy.Allocs)
	}
}

// The large stand-in has the 132 multiprocessors of an H100, each for 16 blocks of the scan.
func TestEachScanLaunchFillsTheDevice(t *testing.T) {
	c := standIn(t)
	c.show(t, "3")
	c.machine(&machine{idle: 1})
	for _, size := range []struct{ clauses, depth int }{{100_000, 1}, {200_000, 2}, {200_000, 12}, {1_000_000, 32}} {
		var spy gputest.Spy
		b := spy.Backend(t, opener(0))
		run := gputest.Steady{Shape: backend.Shape{Vars: 8, Workers: 64, Depth: size.depth}}
		require.NoError(t, run.Start(b, size.clauses), run.Round(b), b.Close())
		if spy.Count(gpu.KernelScan) == 0 {
			t.Fatal("nothing was scanned")
		}
		for _, l := range spy.Launches {
			if l.Kernel == gpu.KernelScan && l.Blocks < 132*16 {
				t.Errorf("%+v: a launch has %d blocks", size, l.Blocks)
			}
		}
	}
}
