//go:build !gorgonia && !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"fmt"
	"os"
	"runtime"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

const (
	cuJITErrorLogBuffer          = 5
	cuJITErrorLogBufferSizeBytes = 6
)

// wslLibrary is where WSL 2 puts the Windows driver's library. Not every
// distribution's loader looks there.
const wslLibrary = "/usr/lib/wsl/lib/libcuda.so.1"

func bind() (*api, error) {
	switch runtime.GOOS {
	case "darwin":
		return nil, gpu.Absent("macOS has no CUDA driver: use opencl")
	case "windows":
		return bindLibrary("nvcuda.dll")
	}
	return bindLibrary("libcuda.so.1", wslLibrary)
}

// library is the driver's calls as C has them.
type library struct {
	api
	moduleLoadDataEx func(m *moduleID, image string, n uint32, options []int32, values []uintptr) result
	launchKernel     func(f functionID, gridX, gridY, gridZ, blockX, blockY, blockZ, shared uint32, s streamID, params []unsafe.Pointer, extra uintptr) result
}

// symbols takes the names with _v2 where the plain ones are the calls of the 32-bit API.
func (cu *library) symbols() dynlib.Symbols {
	return dynlib.Symbols{
		"cuInit":                    &cu.init,
		"cuDeviceGetCount":          &cu.deviceGetCount,
		"cuDeviceGet":               &cu.deviceGet,
		"cuDeviceGetName":           &cu.deviceGetName,
		"cuDeviceTotalMem_v2":       &cu.deviceTotalMem,
		"cuDeviceGetAttribute":      &cu.deviceGetAttribute,
		"cuDevicePrimaryCtxRetain":  &cu.primaryCtxRetain,
		"cuDevicePrimaryCtxRelease": &cu.primaryCtxRelease, // A driver before CUDA 11 has no _v2.
		"cuCtxPushCurrent_v2":       &cu.ctxPushCurrent,
		"cuCtxPopCurrent_v2":        &cu.ctxPopCurrent,
		"cuModuleUnload":            &cu.moduleUnload,
		"cuModuleLoadDataEx":        &cu.moduleLoadDataEx,
		"cuModuleGetFunction":       &cu.moduleGetFunction,
		"cuFuncGetAttribute":        &cu.funcGetAttribute,
		"cuMemGetInfo_v2":           &cu.memGetInfo,
		"cuMemAlloc_v2":             &cu.memAlloc,
		"cuMemFree_v2":              &cu.memFree,
		"cuMemAllocHost_v2":         &cu.memAllocHost,
		"cuMemFreeHost":             &cu.memFreeHost,
		"cuMemcpyHtoDAsync_v2":      &cu.memcpyHtoDAsync,
		"cuMemcpyDtoHAsync_v2":      &cu.memcpyDtoHAsync,
		"cuMemcpyDtoDAsync_v2":      &cu.memcpyDtoDAsync,
		"cuStreamCreate":            &cu.streamCreate,
		"cuStreamDestroy_v2":        &cu.streamDestroy,
		"cuStreamWaitEvent":         &cu.streamWaitEvent,
		"cuEventCreate":             &cu.eventCreate,
		"cuEventDestroy_v2":         &cu.eventDestroy,
		"cuEventRecord":             &cu.eventRecord,
		"cuEventSynchronize":        &cu.eventSynchronize,
		"cuEventElapsedTime":        &cu.eventElapsedTime,
		"cuLaunchKernel":            &cu.launchKernel,
	}
}

// bindLibrary binds the first of the libraries that loads.
func bindLibrary(names ...string) (*api, error) {
	loaded, err := dynlib.Open(names...)
	if err != nil {
		return nil, gpu.Absent(fmt.Sprintf("no CUDA driver (%v): %s; the toolkit is not needed", err, installAdvice(os.DirFS("/"))))
	}
	cu := new(library)
	if err := loaded.Bind(cu.symbols()); err != nil {
		return nil, fmt.Errorf("%w: update NVIDIA's driver", err)
	}
	cu.loadModule = func(m *moduleID, ptx string, log []byte) result {
		values := []uintptr{uintptr(unsafe.Pointer(&log[0])), uintptr(len(log))} // The caller has pinned log.
		return cu.moduleLoadDataEx(m, ptx, 2, []int32{cuJITErrorLogBuffer, cuJITErrorLogBufferSizeBytes}, values)
	}
	cu.launch = func(f functionID, blocks, threads uint32, s streamID, params []unsafe.Pointer) result {
		return cu.launchKernel(f, blocks, 1, 1, threads, 1, 1, 0, s, params, 0)
	}
	return &cu.api, nil
}
