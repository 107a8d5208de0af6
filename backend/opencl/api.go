//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"sync"
	"unsafe"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// The API's handles.
type (
	platformID uintptr
	deviceID   uintptr
	contextID  uintptr
	queueID    uintptr
	programID  uintptr
	kernelID   uintptr
	memoryID   uintptr
	eventID    uintptr
)

// The values of the like-named constants of OpenCL 1.2.
const (
	clFalse                       = 0
	clTrue                        = 1
	clComplete                    = 0
	clDeviceTypeCPU               = 1 << 1
	clDeviceTypeGPU               = 1 << 2
	clDeviceTypeAll               = 0xFFFFFFFF
	clDeviceType                  = 0x1000
	clDeviceMaxComputeUnits       = 0x1002
	clDeviceMaxWorkItemSizes      = 0x1005
	clDeviceMaxMemAllocSize       = 0x1010
	clDeviceGlobalMemSize         = 0x101F
	clDeviceLocalMemSize          = 0x1023
	clDeviceName                  = 0x102B
	clDeviceHostUnifiedMemory     = 0x1035
	clContextPlatform             = 0x1084
	clQueueProfilingEnable        = 1 << 1
	clMemReadWrite                = 1 << 0
	clMemAllocHostPtr             = 1 << 4
	clMapRead                     = 1 << 0
	clMapWrite                    = 1 << 1
	clProgramBuildLog             = 0x1183
	clKernelWorkGroupSize         = 0x11B0
	clKernelLocalMemSize          = 0x11B2
	clEventCommandExecutionStatus = 0x11D3
	clProfilingCommandEnd         = 0x1283

	clDeviceNotFound             status = -1
	clMemObjectAllocationFailure status = -4
	clOutOfResources             status = -5
	clOutOfHostMemory            status = -6
	clPlatformNotFoundKHR        status = -1001
)

// api is the OpenCL calls. A size_t is a uintptr, and a bit field a uint64.
type api struct {
	getPlatformIDs         func(n uint32, ids *platformID, count *uint32) status                                                                                   `c:"clGetPlatformIDs"`
	getDeviceIDs           func(p platformID, kind uint64, n uint32, ids *deviceID, count *uint32) status                                                          `c:"clGetDeviceIDs"`
	getDeviceInfo          func(d deviceID, what uint32, size uintptr, value unsafe.Pointer, needed *uintptr) status                                               `c:"clGetDeviceInfo"`
	createContext          func(properties *uintptr, n uint32, devices *deviceID, notify, data uintptr, s *status) contextID                                       `c:"clCreateContext"`
	createCommandQueue     func(c contextID, d deviceID, properties uint64, s *status) queueID                                                                     `c:"clCreateCommandQueue"`
	createProgram          func(c contextID, n uint32, sources **byte, lengths *uintptr, s *status) programID                                                      `c:"clCreateProgramWithSource"`
	buildProgram           func(p programID, n uint32, devices *deviceID, options string, notify, data uintptr) status                                             `c:"clBuildProgram"`
	getProgramBuildInfo    func(p programID, d deviceID, what uint32, size uintptr, value unsafe.Pointer, needed *uintptr) status                                  `c:"clGetProgramBuildInfo"`
	createKernel           func(p programID, name string, s *status) kernelID                                                                                      `c:"clCreateKernel"`
	getKernelWorkGroupInfo func(k kernelID, d deviceID, what uint32, size uintptr, value unsafe.Pointer, needed *uintptr) status                                   `c:"clGetKernelWorkGroupInfo"`
	createBuffer           func(c contextID, flags uint64, size, host uintptr, s *status) memoryID                                                                 `c:"clCreateBuffer"`
	setKernelArg           func(k kernelID, index uint32, size uintptr, value unsafe.Pointer) status                                                               `c:"clSetKernelArg"`
	enqueueWriteBuffer     func(q queueID, m memoryID, blocking uint32, at, size uintptr, host *uint32, n uint32, after, event *eventID) status                    `c:"clEnqueueWriteBuffer"`
	enqueueReadBuffer      func(q queueID, m memoryID, blocking uint32, at, size uintptr, host *uint32, n uint32, after, event *eventID) status                    `c:"clEnqueueReadBuffer"`
	enqueueCopyBuffer      func(q queueID, src, dst memoryID, srcAt, dstAt, size uintptr, n uint32, after, event *eventID) status                                  `c:"clEnqueueCopyBuffer"`
	enqueueNDRangeKernel   func(q queueID, k kernelID, dimensions uint32, offset, global, local *uintptr, n uint32, after, event *eventID) status                  `c:"clEnqueueNDRangeKernel"`
	enqueueMarker          func(q queueID, n uint32, after, event *eventID) status                                                                                 `c:"clEnqueueMarkerWithWaitList"`
	enqueueBarrier         func(q queueID, n uint32, after, event *eventID) status                                                                                 `c:"clEnqueueBarrierWithWaitList"`
	enqueueMapBuffer       func(q queueID, m memoryID, blocking uint32, flags uint64, at, size uintptr, n uint32, after, event *eventID, s *status) unsafe.Pointer `c:"clEnqueueMapBuffer"`
	enqueueUnmapMemObject  func(q queueID, m memoryID, host *uint32, n uint32, after, event *eventID) status                                                       `c:"clEnqueueUnmapMemObject"`
	flush                  func(q queueID) status                                                                                                                  `c:"clFlush"`
	finish                 func(q queueID) status                                                                                                                  `c:"clFinish"`
	waitForEvents          func(n uint32, events *eventID) status                                                                                                  `c:"clWaitForEvents"`
	getEventInfo           func(e eventID, what uint32, size uintptr, value unsafe.Pointer, needed *uintptr) status                                                `c:"clGetEventInfo"`
	getEventProfilingInfo  func(e eventID, what uint32, size uintptr, value unsafe.Pointer, needed *uintptr) status                                                `c:"clGetEventProfilingInfo"`
	releaseEvent           func(e eventID) status                                                                                                                  `c:"clReleaseEvent"`
	releaseMemObject       func(m memoryID) status                                                                                                                 `c:"clReleaseMemObject"`
	releaseKernel          func(k kernelID) status                                                                                                                 `c:"clReleaseKernel"`
	releaseProgram         func(p programID) status                                                                                                                `c:"clReleaseProgram"`
	releaseCommandQueue    func(q queueID) status                                                                                                                  `c:"clReleaseCommandQueue"`
	releaseContext         func(c contextID) status                                                                                                                `c:"clReleaseContext"`
}

var load = sync.OnceValues(func() (*api, error) {
	switch runtime.GOOS {
	case "darwin":
		return loadFrom("/System/Library/Frameworks/OpenCL.framework/OpenCL")
	case "windows":
		return loadFrom("OpenCL.dll")
	}
	return loadFrom("libOpenCL.so.1", "libOpenCL.so")
})

func loadFrom(names ...string) (*api, error) {
	library, err := dynlib.Open(names...)
	if err != nil {
		return nil, gpu.Absent(fmt.Sprintf("no OpenCL loader (%v): %s", err, advice("ocl-icd-libopencl1 and ")))
	}
	cl := new(api)
	if err := library.Bind(cl); err != nil {
		return nil, fmt.Errorf("%w: install a loader for OpenCL 1.2 or later", err)
	}
	return cl, nil
}

func advice(loader string) string {
	if runtime.GOOS != "linux" {
		return "install your GPU's driver"
	}
	return "install " + loader + "your GPU's OpenCL driver (on Debian: mesa-opencl-icd, intel-opencl-icd, or pocl-opencl-icd for the CPU)"
}

// status is what a call returns; 0 is success.
type status int32

var statusNames = map[status]string{
	-1: "CL_DEVICE_NOT_FOUND", -2: "CL_DEVICE_NOT_AVAILABLE", -3: "CL_COMPILER_NOT_AVAILABLE",
	-4: "CL_MEM_OBJECT_ALLOCATION_FAILURE", -5: "CL_OUT_OF_RESOURCES", -6: "CL_OUT_OF_HOST_MEMORY",
	-7: "CL_PROFILING_INFO_NOT_AVAILABLE", -11: "CL_BUILD_PROGRAM_FAILURE",
	-14: "CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST", -30: "CL_INVALID_VALUE", -33: "CL_INVALID_DEVICE",
	-36: "CL_INVALID_COMMAND_QUEUE", -43: "CL_INVALID_BUILD_OPTIONS", -54: "CL_INVALID_WORK_GROUP_SIZE",
	-61: "CL_INVALID_BUFFER_SIZE",
}

// from returns nil for success, and else an error that names the call.
func (s status) from(call string) error {
	if s == 0 {
		return nil
	}
	name, ok := statusNames[s]
	if !ok {
		name = fmt.Sprint("OpenCL error ", int32(s))
	}
	// Out of resources is also what drivers say of a kernel that faulted or ran too long.
	if s == clMemObjectAllocationFailure || s == clOutOfHostMemory || s == clOutOfResources && call == "clCreateBuffer" {
		return fmt.Errorf("%w: %s: %s", backend.ErrMemory, call, name)
	}
	return fmt.Errorf("%s: %s", call, name)
}

// query returns the answer, of any length, of a clGet...Info call whose subject is filled in.
func query(q func(size uintptr, value unsafe.Pointer, needed *uintptr) status) ([]byte, status) {
	var size uintptr
	if s := q(0, nil, &size); s != 0 {
		return nil, s
	}
	answer := make([]byte, size+8) // never empty, and long enough for a number
	return answer, q(size, unsafe.Pointer(&answer[0]), nil)
}

func (cl *api) deviceInfo(d deviceID, what uint32) ([]byte, error) {
	answer, s := query(func(size uintptr, value unsafe.Pointer, needed *uintptr) status {
		return cl.getDeviceInfo(d, what, size, value, needed)
	})
	return answer, s.from("clGetDeviceInfo")
}

// deviceNumber returns a 64-bit answer, or the first of several.
func (cl *api) deviceNumber(d deviceID, what uint32) (int64, error) {
	answer, err := cl.deviceInfo(d, what)
	if err != nil {
		return 0, err
	}
	return int64(min(binary.NativeEndian.Uint64(answer), math.MaxInt64)), nil
}
