//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"cmp"
	"sync"
	"unsafe"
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
	cuStreamNonBlocking  = 1
	cuEventBlockingSync  = 1
	cuEventDisableTiming = 2

	cuDeviceAttributeMaxBlockDimX                = 2
	cuDeviceAttributeMaxGridDimX                 = 5
	cuDeviceAttributeMultiprocessorCount         = 16
	cuDeviceAttributeKernelExecTimeout           = 17
	cuDeviceAttributeIntegrated                  = 18
	cuDeviceAttributeComputeMode                 = 20
	cuDeviceAttributeMaxThreadsPerMultiprocessor = 39
	cuDeviceAttributeComputeCapabilityMajor      = 75
	cuDeviceAttributeComputeCapabilityMinor      = 76
	cuFuncAttributeMaxThreadsPerBlock            = 0

	cuComputeModeProhibited       = 2
	cuComputeModeExclusiveProcess = 3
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
	primaryCtxRetain   func(c *contextID, d deviceID) result
	primaryCtxRelease  func(d deviceID) result
	ctxPushCurrent     func(c contextID) result
	ctxPopCurrent      func(c *contextID) result
	moduleUnload       func(m moduleID) result
	moduleGetFunction  func(f *functionID, m moduleID, name string) result
	funcGetAttribute   func(value *int32, what int32, f functionID) result
	memGetInfo         func(free, total *uintptr) result
	memAlloc           func(a *address, bytes uintptr) result
	memFree            func(a address) result
	memAllocHost       func(host *unsafe.Pointer, bytes uintptr) result
	memFreeHost        func(host unsafe.Pointer) result
	memcpyHtoDAsync    func(dst address, src unsafe.Pointer, bytes uintptr, s streamID) result
	memcpyDtoHAsync    func(dst unsafe.Pointer, src address, bytes uintptr, s streamID) result
	memcpyDtoDAsync    func(dst, src address, bytes uintptr, s streamID) result
	streamCreate       func(s *streamID, flags uint32) result
	streamDestroy      func(s streamID) result
	streamWaitEvent    func(s streamID, e eventID, flags uint32) result
	eventCreate        func(e *eventID, flags uint32) result
	eventDestroy       func(e eventID) result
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
		return nil, noGPU()
	case cudaErrorStubLibrary:
		return nil, errStub
	default:
		return nil, r.advised("cuInit", cmp.Or(startAdvice(r), "see whether nvidia-smi works, and restart the machine if the driver was updated"))
	}
}
