//go:build !nodevices && !gorgonia && linux && (amd64 || arm64)

package failover

import (
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ebitengine/purego"
	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/backend/cuda"
	"github.com/trigsat/trigsat/internal/require"
)

// What the stand-in can do in place of a call.
const (
	outOfMemory  = 2
	launchFailed = 719
	hang         = -1
)

// standIn is the controls of the CUDA backend's stand-in driver, which a
// process can load only once.
var standIn struct {
	once          sync.Once
	fail          func(call string, n int, result int32)
	seen, objects func() int
}

func loadStandIn(t *testing.T) {
	t.Helper()
	gcc := require.Tool(t, "gcc", "gcc")
	standIn.once.Do(func() {
		path := filepath.Join(t.TempDir(), "libcuda.so.1")
		build := exec.Command(gcc, "-O1", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-Ikernels", "-o", path, "backend/cuda/testdata/libcuda.c")
		build.Dir = "../../.."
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
	})
}

// runCUDA plays the script with a call's nth use after start-up replaced, and
// returns the number of its uses.
func runCUDA(t *testing.T, call string, n int, result int32, timeout time.Duration) (*watched, int) {
	t.Helper()
	device, err := cuda.Open(1) // the one with few threads, which is quick
	if err != nil {
		t.Fatal(err)
	}
	standIn.fail(call, n, result)
	defer standIn.fail("", 0, 0)
	w := watch(Config{Device: device, Timeout: timeout})
	clauses := 100
	if call == "cuEventElapsedTime" {
		clauses = 1400 // The pool grows large enough to time the kernels.
	}
	play(t, w, clauses, nil)
	w.mustClose(t)
	return w, standIn.seen()
}

func TestCUDACallsFailingMidRun(t *testing.T) {
	loadStandIn(t)
	for _, call := range strings.Fields(`cuMemGetInfo cuMemAlloc cuMemFree cuMemcpyHtoDAsync cuMemcpyDtoHAsync cuMemcpyDtoDAsync
		cuStreamSynchronize cuEventRecord cuEventSynchronize cuEventElapsedTime cuLaunchKernel cuCtxDestroy`) {
		t.Run(call, func(t *testing.T) {
			w, uses := runCUDA(t, call, 0, 0, 0)
			w.wantWarning(t, "")
			w, _ = runCUDA(t, call, 1+uses/3, outOfMemory, 0)
			w.wantWarning(t, call+": CUDA_ERROR_OUT_OF_MEMORY")
			w, _ = runCUDA(t, call, 1+2*uses/3, launchFailed, 0)
			w.wantWarning(t, call+": CUDA_ERROR_LAUNCH_FAILED")
		})
	}
	t.Run("hang", func(t *testing.T) {
		w, _ := runCUDA(t, "cuEventSynchronize", 5, hang, 100*time.Millisecond)
		w.wantWarning(t, "no answer")
	})
	goleak.VerifyNone(t)
	if n := standIn.objects(); n != 0 {
		t.Errorf("the driver has %d objects left", n)
	}
}
