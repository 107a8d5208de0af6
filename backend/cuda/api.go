//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// The API's handles.
type (
	deviceID   int32
	contextID  uintptr
	moduleID   uintptr
	functionID uintptr
	streamID   uintptr
	eventID    uintptr
	address    uint64 // in the device's memory
)

// The values of the like-named constants of cuda.h.
const (
	cuCtxSchedBlockingSync = 4
	cuStreamNonBlocking    = 1
	cuEventBlockingSync    = 1
	cuEventDisableTiming   = 2

	cuDeviceAttributeMaxBlockDimX           = 2
	cuDeviceAttributeMaxGridDimX            = 5
	cuDeviceAttributeComputeCapabilityMajor = 75
	cuDeviceAttributeComputeCapabilityMinor = 76
	cuFuncAttributeMaxThreadsPerBlock       = 0

	cudaErrorStubLibrary result = 34
	cudaErrorNoDevice    result = 100
)

// api is the driver's calls, which either binding fills in. All but loadModule
// and launch have the C signatures, with a uintptr for a size_t.
type api struct {
	init               func(flags uint32) result
	deviceGetCount     func(count *int32) result
	deviceGet          func(d *deviceID, ordinal int32) result
	deviceGetName      func(name []byte, length int32, d deviceID) result
	deviceTotalMem     func(bytes *uintptr, d deviceID) result
	deviceGetAttribute func(value *int32, what int32, d deviceID) result
	ctxCreate          func(c *contextID, flags uint32, d deviceID) result
	ctxDestroy         func(c contextID) result
	moduleGetFunction  func(f *functionID, m moduleID, name string) result
	funcGetAttribute   func(value *int32, what int32, f functionID) result
	memGetInfo         func(free, total *uintptr) result
	memAlloc           func(a *address, bytes uintptr) result
	memFree            func(a address) result
	memcpyHtoDAsync    func(dst address, src unsafe.Pointer, bytes uintptr, s streamID) result
	memcpyDtoHAsync    func(dst unsafe.Pointer, src address, bytes uintptr, s streamID) result
	memcpyDtoDAsync    func(dst, src address, bytes uintptr, s streamID) result
	streamCreate       func(s *streamID, flags uint32) result
	streamSynchronize  func(s streamID) result
	eventCreate        func(e *eventID, flags uint32) result
	eventRecord        func(e eventID, s streamID) result
	eventSynchronize   func(e eventID) result
	eventElapsedTime   func(milliseconds *float32, start, end eventID) result

	// loadModule is cuModuleLoadDataEx with a buffer for the compiler's errors.
	loadModule func(m *moduleID, ptx string, log []byte) result
	// launch is cuLaunchKernel in one dimension. Each parameter points to 8 bytes.
	launch func(f functionID, blocks, threads uint32, s streamID, params []unsafe.Pointer) result
}

var bound = sync.OnceValues(bind)

// load returns the initialised API.
func load() (*api, error) {
	cu, err := bound()
	if err != nil {
		return nil, err
	}
	switch r := cu.init(0); r {
	case 0:
		return cu, nil
	case cudaErrorNoDevice:
		return nil, errNoGPU
	case cudaErrorStubLibrary:
		return nil, gpu.Absent("the CUDA library is the toolkit's stub: install NVIDIA's driver")
	default:
		return nil, fmt.Errorf("%w: see whether nvidia-smi works, and restart the machine if the driver was updated", r.from("cuInit"))
	}
}

var errNoGPU = gpu.Absent("NVIDIA's driver finds no GPU: check nvidia-smi and CUDA_VISIBLE_DEVICES")

// result is a CUresult; 0 is success.
type result int32

var resultNames = map[result]string{
	1: "INVALID_VALUE", 2: "OUT_OF_MEMORY", 3: "NOT_INITIALIZED", 4: "DEINITIALIZED", 46: "DEVICE_UNAVAILABLE",
	101: "INVALID_DEVICE", 201: "INVALID_CONTEXT", 209: "NO_BINARY_FOR_GPU", 214: "ECC_UNCORRECTABLE",
	218: "INVALID_PTX", 221: "JIT_COMPILER_NOT_FOUND", 222: "UNSUPPORTED_PTX_VERSION", 304: "OPERATING_SYSTEM",
	400: "INVALID_HANDLE", 500: "NOT_FOUND", 700: "ILLEGAL_ADDRESS", 701: "LAUNCH_OUT_OF_RESOURCES",
	702: "LAUNCH_TIMEOUT", 719: "LAUNCH_FAILED", 802: "SYSTEM_NOT_READY", 803: "SYSTEM_DRIVER_MISMATCH",
	804: "COMPAT_NOT_SUPPORTED_ON_DEVICE", 999: "UNKNOWN",
}

// from returns nil for success, and else an error that names the call.
func (r result) from(call string) error {
	if r == 0 {
		return nil
	}
	if name, ok := resultNames[r]; ok {
		return fmt.Errorf("%s: CUDA_ERROR_%s", call, name)
	}
	return fmt.Errorf("%s: CUDA error %d", call, r)
}
