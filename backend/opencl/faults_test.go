//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/backend/internal/multi"
	"github.com/trigsat/trigsat/kernels"
)

// saboteur stands between the driver and the library. It fails one call, and
// counts the handles.
type saboteur struct {
	cl       api
	call     string
	at, seen int
	live     int
	failure  status
}

func newSaboteur(cl *api) *saboteur {
	s := &saboteur{cl: *cl, failure: clOutOfResources}
	for name, pointer := range dynlib.Symbols(&s.cl) {
		field := reflect.ValueOf(pointer).Elem()
		original := reflect.ValueOf(field.Interface())
		field.Set(reflect.MakeFunc(field.Type(), func(args []reflect.Value) []reflect.Value { return s.intercept(name, original, args) }))
	}
	return s
}

func (s *saboteur) intercept(name string, original reflect.Value, args []reflect.Value) []reflect.Value {
	if name == s.call {
		s.seen++
	}
	fails, last := name == s.call && s.seen == s.at, args[len(args)-1]
	failure := []reflect.Value{reflect.ValueOf(s.failure)}
	switch creates := strings.HasPrefix(name, "clCreate"); {
	case strings.HasPrefix(name, "clRelease"):
		s.live--
		if results := original.Call(args); !fails {
			return results
		}
		return failure
	case fails && (creates || name == "clEnqueueMapBuffer"):
		last.Elem().Set(failure[0])
		return []reflect.Value{reflect.Zero(original.Type().Out(0))}
	case fails:
		return failure
	case name == "clEnqueueMapBuffer": // Its last argument is no event.
	case creates, strings.HasPrefix(name, "clEnqueue") && !last.IsNil():
		s.live++
	}
	return original.Call(args)
}

// asGPU opens the device so that it is waited for as a GPU is.
func asGPU(cl *api, index int) (backend.TriggerBackend, error) {
	return gpu.Open("opencl", func() (gpu.Driver, error) {
		d, err := cl.open(index, kernels.Source())
		if err == nil {
			d.(*driver).device.GPU = true
		}
		return d, err
	})
}

func TestEachCallFailing(t *testing.T) {
	cl, index := pocl(t)
	s := newSaboteur(cl)
	calls := []string{"clCreateKernel", "clCreateBuffer", "clEnqueueNDRangeKernel", "clWaitForEvents"}
	if *gputest.Thorough {
		all := dynlib.Symbols(&s.cl)
		delete(all, "clGetProgramBuildInfo") // It only follows another failure.
		calls = slices.Sorted(maps.Keys(all))
	}
	gputest.Faulty{
		Open: func() (backend.TriggerBackend, error) { return asGPU(&s.cl, index) },
		Fail: func(call string, n int) { s.call, s.at, s.seen = call, n, 0 },
		Seen: func() int { return s.seen },
		Live: func() int { return s.live },
		// With several platforms, one that fails hides no other.
		Survivable: []string{"clGetDeviceIDs", "clGetDeviceInfo"},
		Uses:       3,
	}.Sweep(t, calls)
}

// A driver may find that it has no memory only at a buffer's first use.
func TestAResetPlansForLessAfterAShortage(t *testing.T) {
	cl, index := pocl(t)
	s := newSaboteur(cl)
	b, err := asGPU(&s.cl, index)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = b.Close() }()
	s.call, s.at, s.failure = "clEnqueueNDRangeKernel", 8, clMemObjectAllocationFailure
	if err := gputest.Busy.Run(b); !errors.Is(err, backend.ErrMemory) {
		t.Fatalf("got error %v, want ErrMemory", err)
	}
	before := b.Info().PoolBytes
	if err := gputest.Busy.Run(b); err != nil || b.Info().PoolBytes >= before {
		t.Errorf("the pool's bound went from %d to %d, with error %v", before, b.Info().PoolBytes, err)
	}
}

func TestTwoDevices(t *testing.T) {
	if !inChild() {
		pocl(t)
		child(t, "POCL_DEVICES=pthread pthread")
		return
	}
	cl, index := pocl(t)
	s := newSaboteur(cl)
	drivers := []func() (gpu.Driver, error){
		reuse(t, func() (gpu.Driver, error) { return s.cl.open(index, kernels.Source()) }),
		reuse(t, func() (gpu.Driver, error) { return cl.open(index+1, kernels.Source()) }),
	}
	open := func() (backend.TriggerBackend, error) {
		first, err := gpu.New("opencl", drivers[0])
		second, secondErr := gpu.New("opencl", drivers[1])
		return multi.New("opencl", []multi.Device{{TriggerBackend: first}, {TriggerBackend: second, Index: 1}}), errors.Join(err, secondErr)
	}
	backendtest.Run(t, open, backendtest.Small)
	gputest.LoseOne(t, open, func(n int) { s.call, s.at, s.seen = "clEnqueueNDRangeKernel", (n+1)/2, 0 })
}

func TestAFailedBuildWithNoLog(t *testing.T) {
	cl, index := pocl(t)
	s := newSaboteur(cl)
	s.call, s.at = "clGetProgramBuildInfo", 1
	s.cl.buildProgram = func(programID, uint32, *deviceID, string, uintptr, uintptr) status { return -3 }
	_, err := asGPU(&s.cl, index)
	gputest.WantError(t, err, "clBuildProgram: CL_COMPILER_NOT_AVAILABLE")
	if s.seen != 1 || s.live != 0 {
		t.Errorf("the log was asked for %d times, and %d handles are left", s.seen, s.live)
	}
}

func TestAKernelThatFaults(t *testing.T) {
	cl, index := pocl(t)
	faulty := *cl
	faulty.getEventInfo = func(_ eventID, _ uint32, _ uintptr, value unsafe.Pointer, _ *uintptr) status {
		*(*status)(value) = clOutOfResources
		return 0
	}
	_, err := asGPU(&faulty, index)
	gputest.WantError(t, err, "running a kernel: CL_OUT_OF_RESOURCES")
}

// On a GPU the call that may spin must come only when the event is over.
func TestAWaitOnAGPUSleeps(t *testing.T) {
	cl, index := pocl(t)
	watched, waits := *cl, 0
	watched.waitForEvents = func(n uint32, events *eventID) status {
		var state status
		if s := cl.getEventInfo(*events, clEventCommandExecutionStatus, 4, unsafe.Pointer(&state), nil); s != 0 || state != clComplete {
			t.Errorf("clWaitForEvents on an event in state %d (status %d)", state, s)
		}
		waits++
		return cl.waitForEvents(n, events)
	}
	b, err := asGPU(&watched, index)
	if err != nil {
		t.Fatal(err)
	}
	if err := b.Close(); err != nil || waits == 0 {
		t.Errorf("%d waits, error %v", waits, err)
	}
}
