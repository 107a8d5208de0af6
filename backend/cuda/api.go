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
// and launch have the C signatures, with a uintptr for a size_t. The tags give the
// driver's symbols: those with _v2 where the plain ones are the calls of the 32-bit API,
// except for cuDevicePrimaryCtxRelease, which has no _v2 before CUDA 11.
type api struct {
	init               func(flags uint32) result                                               `c:"cuInit"`
	deviceGetCount     func(count *int32) result                                               `c:"cuDeviceGetCount"`
	deviceGet          func(d *deviceID, ordinal int32) result                                 `c:"cuDeviceGet"`
	deviceGetName      func(name []byte, length int32, d deviceID) result                      `c:"cuDeviceGetName"`
	deviceTotalMem     func(bytes *uintptr, d deviceID) result                                 `c:"cuDeviceTotalMem_v2"`
	deviceGetAttribute func(value *int32, what int32, d deviceID) result                       `c:"cuDeviceGetAttribute"`
	primaryCtxRetain   func(c *contextID, d deviceID) result                                   `c:"cuDevicePrimaryCtxRetain"`
	primaryCtxRelease  func(d deviceID) result                                                 `c:"cuDevicePrimaryCtxRelease"`
	ctxPushCurrent     func(c contextID) result                                                `c:"cuCtxPushCurrent_v2"`
	ctxPopCurrent      func(c *contextID) result                                               `c:"cuCtxPopCurrent_v2"`
	moduleUnload       func(m moduleID) result                                                 `c:"cuModuleUnload"`
	moduleGetFunction  func(f *functionID, m moduleID, name string) result                     `c:"cuModuleGetFunction"`
	funcGetAttribute   func(value *int32, what int32, f functionID) result                     `c:"cuFuncGetAttribute"`
	memGetInfo         func(free, total *uintptr) result                                       `c:"cuMemGetInfo_v2"`
	memAlloc           func(a *address, bytes uintptr) result                                  `c:"cuMemAlloc_v2"`
	memFree            func(a address) result                                                  `c:"cuMemFree_v2"`
	memAllocHost       func(host *unsafe.Pointer, bytes uintptr) result                        `c:"cuMemAllocHost_v2"`
	memFreeHost        func(host unsafe.Pointer) result                                        `c:"cuMemFreeHost"`
	memcpyHtoDAsync    func(dst address, src unsafe.Pointer, bytes uintptr, s streamID) result `c:"cuMemcpyHtoDAsync_v2"`
	memcpyDtoHAsync    func(dst unsafe.Pointer, src address, bytes uintptr, s streamID) result `c:"cuMemcpyDtoHAsync_v2"`
	memcpyDtoDAsync    func(dst, src address, bytes uintptr, s streamID) result                `c:"cuMemcpyDtoDAsync_v2"`
	streamCreate       func(s *streamID, flags uint32) result                                  `c:"cuStreamCreate"`
	streamDestroy      func(s streamID) result                                                 `c:"cuStreamDestroy_v2"`
	streamWaitEvent    func(s streamID, e eventID, flags uint32) result                        `c:"cuStreamWaitEvent"`
	eventCreate        func(e *eventID, flags uint32) result                                   `c:"cuEventCreate"`
	eventDestroy       func(e eventID) result                                                  `c:"cuEventDestroy_v2"`
	eventRecord        func(e eventID, s streamID) result                                      `c:"cuEventRecord"`
	eventSynchronize   func(e eventID) result                                                  `c:"cuEventSynchronize"`
	eventElapsedTime   func(milliseconds *float32, start, end eventID) result                  `c:"cuEventElapsedTime"`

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
