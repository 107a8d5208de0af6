//go:build !nodevices && linux && (amd64 || arm64)

package cuda

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
	"github.com/trigsat/trigsat/kernels"
)

func TestConformance(t *testing.T) {
	standIn(t)
	gputest.Conform(t, opener(roomy), gputest.Size())
}

// The device has two blocks of 20 threads, and no room for the largest output.
func TestConformanceWithinTightLimits(t *testing.T) {
	standIn(t)
	gputest.Conform(t, opener(cramped), backendtest.Small)
}

func TestDevices(t *testing.T) {
	standIn(t)
	got, err := Devices()
	want := []backend.Description{
		{Index: roomy, Name: "Stand-in", Memory: 1 << 30, GPU: true},
		{Index: cramped, Name: "Cramped stand-in", Memory: 12 << 20, GPU: true},
		{Index: old, Name: "Old stand-in", Memory: 1 << 20, GPU: true},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestOpenSaysWhatIsWrong(t *testing.T) {
	standIn(t)
	_, err := Open(old)
	gputest.WantError(t, err, "compute capability is 3.5", "opencl")
	_, err = Open(old + 1)
	gputest.WantError(t, err, "cuDeviceGet: CUDA_ERROR_INVALID_DEVICE")
	_, err = gpu.Open("cuda", func() (gpu.Driver, error) { return open(roomy, "no PTX") })
	gputest.WantError(t, err, "CUDA_ERROR_INVALID_PTX", "not 64-bit PTX")
}

// initFails reports whether a failure of cuInit can reach this package:
// gorgonia.org/cu makes that call itself, before any test.
func initFails(c *controls) bool {
	c.fail("cuInit", 0, 0)
	_, _ = Devices()
	return c.seen() > 0
}

func TestAbsenceIsNoFailure(t *testing.T) {
	c := standIn(t)
	if !initFails(c) {
		t.Skip("this binding calls cuInit at start-up")
	}
	for r, absent := range map[result]bool{cudaErrorNoDevice: true, cudaErrorStubLibrary: true, 803: false} {
		c.fail("cuInit", 1, r)
		if _, err := Devices(); err == nil || errors.Is(err, gpu.ErrAbsent) != absent {
			t.Errorf("result %d: got error %v, want ErrAbsent to be %v", r, err, absent)
		}
	}
}

func TestEachCallFailing(t *testing.T) {
	c := standIn(t)
	calls := strings.Fields(`cuDeviceGetCount cuDeviceGet cuDeviceGetName cuDeviceTotalMem cuDeviceGetAttribute
		cuDevicePrimaryCtxRetain cuDevicePrimaryCtxRelease cuCtxPushCurrent cuCtxPopCurrent cuModuleUnload
		cuModuleLoadDataEx cuModuleGetFunction cuFuncGetAttribute cuMemGetInfo cuMemAlloc cuMemFree
		cuMemAllocHost cuMemFreeHost cuStreamWaitEvent
		cuMemcpyHtoDAsync cuMemcpyDtoHAsync cuMemcpyDtoDAsync cuStreamCreate cuStreamDestroy cuEventDestroy cuEventCreate cuEventRecord
		cuEventSynchronize cuEventElapsedTime cuLaunchKernel cuInit`)
	if fields := reflect.TypeFor[api]().NumField(); len(calls) != fields {
		t.Fatalf("the API has %d calls and the test %d", fields, len(calls))
	}
	if !initFails(c) {
		calls = calls[:len(calls)-1]
	}
	// A failed launch spoils the context for good. Lack of memory does not.
	survivable := map[result][]string{cudaErrorOutOfMemory: {"cuMemAllocHost"}}
	for name, r := range map[string]result{"sticky": 719, "passing": 2} {
		if name == "passing" && !*gputest.Thorough {
			continue
		}
		t.Run(name, func(t *testing.T) {
			gputest.Faulty{
				Open: func() (backend.TriggerBackend, error) {
					if _, err := Devices(); err != nil {
						return nil, err
					}
					return Open(cramped)
				},
				Fail: func(call string, n int) { c.fail(call, n, r) },
				Seen: c.seen, Live: c.objects, Uses: 40,
				// One GPU that cannot be described hides no other.
				Survivable: append([]string{"cuDeviceGet", "cuDeviceGetName", "cuDeviceTotalMem", "cuDeviceGetAttribute"}, survivable[r]...),
			}.Sweep(t, calls)
		})
	}
}

// The driver cannot count a launch's arguments, so this does.
func TestArgumentsMatchThePTX(t *testing.T) {
	standIn(t)
	var spy gputest.Spy
	b, err := gpu.Open("cuda", spy.Over(opener(roomy)))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = b.Close() }()
	for k := range gpu.Kernels {
		i := slices.IndexFunc(spy.Launches, func(l gpu.Launch) bool { return l.Kernel == k })
		if i < 0 {
			t.Fatalf("the self-test does not run %s", k)
		}
		var got, want []string
		for _, a := range spy.Launches[i].Args {
			got = append(got, map[bool]string{true: "u64", false: "u32"}[a.IsBuffer])
		}
		for _, m := range regexp.MustCompile(`\.param \.(\w+) `+k.String()+`_param_`).FindAllStringSubmatch(kernels.PTX(), -1) {
			want = append(want, m[1])
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gets %v and declares %v", k, got, want)
		}
	}
}

// The other tests mean little unless the stand-in refuses these.
func TestStandInIsStrict(t *testing.T) {
	c := standIn(t)
	var words []uint32 // pinned, and one longer than the buffer
	clearTables := func(b gpu.Buffer, threads int) gpu.Launch {
		buffer := gpu.Arg{Value: uint64(b), IsBuffer: true}
		return gpu.Launch{Kernel: gpu.KernelClear, Blocks: 1, Threads: threads, Args: []gpu.Arg{buffer, buffer, {}, {}}}
	}
	for name, misuse := range map[string]func(*driver, gpu.Buffer) error{
		"another thread": func(d *driver, b gpu.Buffer) error {
			done := make(chan error)
			go func() { done <- d.Write(b, words[1:]) }()
			return <-done
		},
		"copy past the end": func(d *driver, b gpu.Buffer) error { return d.Write(b, words) },
		"too many threads":  func(d *driver, b gpu.Buffer) error { return d.Launch(clearTables(b, 101)) },
		"half a pointer":    func(d *driver, b gpu.Buffer) error { return d.Launch(clearTables(b&0xffffffff, 1)) },
		"write before wait": func(d *driver, b gpu.Buffer) error {
			return errors.Join(d.Launch(clearTables(b, 1)), d.Write(b, words[1:]))
		},
		"unpin before wait": func(d *driver, b gpu.Buffer) error { return errors.Join(d.Read(words[1:], b, 0), d.Unpin(words)) },
		"streams not joined": func(d *driver, b gpu.Buffer) error {
			copying := d.cu.memcpyHtoDAsync(address(b), unsafe.Pointer(&words[0]), 4, d.transfers).from("cuMemcpyHtoDAsync")
			return errors.Join(copying, d.Launch(clearTables(b, 1)))
		},
		"free before wait": func(d *driver, b gpu.Buffer) error { return errors.Join(d.Launch(clearTables(b, 1)), d.Free(b)) },
		"spinning wait": func(d *driver, _ gpu.Buffer) error {
			return errors.Join(d.cu.eventCreate(&d.mark, 0).from("cuEventCreate"), d.Mark(), d.Wait())
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := open(roomy, kernels.PTX())
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _, _ = d.Close(), c.misuse() }() // Closing may repeat the misuse.
			err = d.Within(func() error {
				words, err = d.Pin(9)
				b, allocErr := d.Alloc(8)
				require.NoError(t, err, allocErr)
				return misuse(d.(*driver), b)
			})
			if noted := c.misuse(); err == nil || noted == "" {
				t.Errorf("got error %v and misuse %q, want both", err, noted)
			}
		})
	}
}
