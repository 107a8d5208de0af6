//go:build !nodevices && linux && (amd64 || arm64)

package cuda

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
	"github.com/trigsat/trigsat/kernels"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The stand-in's devices.
const (
	roomy = iota
	cramped
	old
)

// controls is the stand-in's own functions.
type controls struct {
	fail           func(call string, n int, r result)            `c:"standin_fail"`
	seen           func() int                                    `c:"standin_seen"`
	objects        func() int                                    `c:"standin_objects"`
	pushed         func() int                                    `c:"standin_pushed"`
	misuse         func() string                                 `c:"standin_misuse"`
	machine        func(*machine)                                `c:"standin_machine"`
	unpinnedCopies func() int                                    `c:"standin_unpinned_copies"`
	setenv         func(name, value string, replace int32) int32 `c:"setenv"`
	unsetenv       func(name string) int32                       `c:"unsetenv"`
}

// machine is the stand-in's struct Machine.
type machine struct{ computeMode, taken, watchdog, mig, unpinnable, ptx, stub, idle int64 }

// show sets CUDA_VISIBLE_DEVICES for a test. Without cgo, Go's environment is not C's.
func (c *controls) show(t *testing.T, devices string) {
	t.Setenv("CUDA_VISIBLE_DEVICES", devices)
	c.setenv("CUDA_VISIBLE_DEVICES", devices, 1)
}

// loadStandIn loads the stand-in by its path. From then on the system's loader
// gives it for the name libcuda.so.1, unless another was loaded first.
var loadStandIn = sync.OnceValues(func() (*controls, error) {
	dir, err := os.MkdirTemp("", "standin")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	// Copying the sources also tells the test cache that they matter.
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "libcuda.so.1")
	build := exec.Command("gcc", "-O1", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-I../../kernels", "-o", path, filepath.Join(dir, "libcuda.c"))
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("building the stand-in: %w\n%s", err, out)
	}
	_, pathErr := dynlib.Open(path)
	library, nameErr := dynlib.Open("libcuda.so.1")
	if err := errors.Join(pathErr, nameErr); err != nil {
		return nil, err
	}
	c := new(controls)
	return c, library.Bind(c)
})

// standIn also fails a test that misuses the driver or leaks.
func standIn(t *testing.T) *controls {
	t.Helper()
	if *gputest.Hardware {
		t.Fatal("this test runs on the stand-in, and says nothing of the hardware: give -hardware to ./backend/device")
	}
	require.Tool(t, "gcc", "gcc")
	c, err := loadStandIn()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("CUDA_CACHE_PATH", t.TempDir())
	c.unsetenv("CUDA_VISIBLE_DEVICES")
	t.Cleanup(func() {
		c.machine(new(machine))
		c.fail("", 0, 0)
		if misuse, objects := c.misuse(), c.objects(); misuse != "" || objects != 0 {
			t.Errorf("the stand-in saw the misuse %q and has %d objects left", misuse, objects)
		}
	})
	return c
}

func opener(index int) func() (gpu.Driver, error) {
	return func() (gpu.Driver, error) { return open(index, kernels.PTX()) }
}
