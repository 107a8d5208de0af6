//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
	"github.com/trigsat/trigsat/kernels"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// pocl returns the API and the index of the first device that is no GPU.
func pocl(t testing.TB) (*api, int) {
	t.Helper()
	devices, err := Devices()
	if err != nil && !errors.Is(err, gpu.ErrAbsent) {
		t.Fatal(err)
	}
	index := slices.IndexFunc(devices, func(d backend.Description) bool { return !d.GPU })
	if index < 0 {
		require.Missing(t, "pocl-opencl-icd", "OpenCL has no device on the CPU")
	}
	cl, _ := load()
	return cl, index
}

func opener(t testing.TB, source string) func() (gpu.Driver, error) {
	cl, index := pocl(t)
	return func() (gpu.Driver, error) { return cl.open(index, source) }
}

// lent is a driver whose Close frees only the buffers.
type lent struct{ *driver }

func (d lent) Close() error { return d.freeAll() }

// reuse opens one driver for all of a test's backends, to build the program once.
func reuse(t *testing.T, open func() (gpu.Driver, error)) func() (gpu.Driver, error) {
	d, err := open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	return func() (gpu.Driver, error) { return lent{d.(*driver)}, nil }
}

const childVariable = "TRIGSAT_TEST_CHILD"

func inChild() bool { return os.Getenv(childVariable) != "" }

// child runs the calling test again in a new process, because a loader reads
// its environment once and a compiler installs its handlers once.
func child(t *testing.T, env ...string) string {
	t.Helper()
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$", fmt.Sprint("-thorough=", *gputest.Thorough))
	cmd.Env = append(append(os.Environ(), childVariable+"=1"), env...)
	out, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
		t.Fatalf("the child process: %v\n%s", err, out)
	}
	return string(out)
}

func TestConformance(t *testing.T) {
	gputest.Conform(t, reuse(t, opener(t, kernels.Source())), gputest.Size())
}

func TestOpen(t *testing.T) {
	_, index := pocl(t)
	b, err := Open(index)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(gputest.Busy.Run(b), b.Close()); err != nil {
		t.Error(err)
	}
	if info := b.Info(); info.Backend != "opencl" || info.Device == "" || info.OnHost || info.PoolBytes <= 0 {
		t.Errorf("got %+v", info)
	}
	_, err = Open(1000)
	gputest.WantError(t, err, "no device 1000")
}

func TestTheErrorHasTheBuildLog(t *testing.T) {
	_, err := gpu.Open("opencl", opener(t, "__kernel void f(void) { misspelt_name = 1; }"))
	gputest.WantError(t, err, "CL_BUILD_PROGRAM_FAILURE", "misspelt_name")
}

func TestAMissingLoaderSaysWhatToInstall(t *testing.T) {
	_, err := loadFrom("libOpenCL-missing.so.1")
	gputest.WantError(t, err, "libOpenCL-missing.so.1", "install ocl-icd-libopencl1")
	if !errors.Is(err, gpu.ErrAbsent) {
		t.Errorf("%v is not ErrAbsent", err)
	}
}

func TestALoaderWithNoDriver(t *testing.T) {
	if !inChild() {
		pocl(t)
		child(t, "OCL_ICD_VENDORS="+t.TempDir())
		return
	}
	_, err := Devices()
	gputest.WantError(t, err, "finds no device", "install")
	if !errors.Is(err, gpu.ErrAbsent) {
		t.Errorf("%v is not ErrAbsent", err)
	}
}

// BenchmarkUpload reports the bytes that a round sends to the device. They do
// not depend on the device, which is PoCL; the times do.
func BenchmarkUpload(b *testing.B) {
	for _, c := range []struct{ clauses, vars, change int }{
		{1e6, 1e4, 1}, {1e6, 1e6, 1}, {1e7, 1e4, 1}, {1e7, 1e6, 1}, {1e6, 1e6, 10},
	} {
		run := gputest.Steady{Shape: backend.Shape{Vars: c.vars, Workers: 4, Depth: 2}, NewClauses: 256 * c.change, Changes: 500 * c.change}
		b.Run(fmt.Sprintf("clauses=%d/vars=%d/new=%d/changes=%d", c.clauses, c.vars, run.NewClauses, 8*run.Changes), func(b *testing.B) {
			var spy gputest.Spy
			device := spy.Backend(b, opener(b, kernels.Source()))
			if err := errors.Join(run.Start(device, c.clauses), run.Round(device)); err != nil {
				b.Fatal(err)
			}
			spy.Written = 0
			for b.Loop() {
				if err := run.Round(device); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(spy.Written)/float64(b.N), "uploaded-B/round")
		})
	}
}
