//go:build !gorgonia && !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"fmt"
	"runtime"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

const (
	cuJITErrorLogBuffer          = 5
	cuJITErrorLogBufferSizeBytes = 6
)

func bind() (*api, error) {
	switch runtime.GOOS {
	case "darwin":
		return nil, gpu.Absent("macOS has no CUDA driver: use opencl")
	case "windows":
		return bindLibrary("nvcuda.dll")
	}
	return bindLibrary("libcuda.so.1")
}

// bindLibrary takes the names with _v2 where there are two: the plain ones are
// the calls of the 32-bit API.
func bindLibrary(name string) (*api, error) {
	library, err := dynlib.Open(name)
	if err != nil {
		return nil, gpu.Absent(fmt.Sprintf("no CUDA driver (%v): install NVIDIA's driver; the toolkit is not needed", err))
	}
	var (
		cu               api
		moduleLoadDataEx func(m *moduleID, image string, n uint32, options []int32, values []uintptr) result
		launchKernel     func(f functionID, gridX, gridY, gridZ, blockX, blockY, blockZ, shared uint32, s streamID, params []unsafe.Pointer, extra uintptr) result
	)
	err = library.Bind(dynlib.Symbols{
		"cuInit":               &cu.init,
		"cuDeviceGetCount":     &cu.deviceGetCount,
		"cuDeviceGet":          &cu.deviceGet,
		"cuDeviceGetName":      &cu.deviceGetName,
		"cuDeviceTotalMem_v2":  &cu.deviceTotalMem,
		"cuDeviceGetAttribute": &cu.deviceGetAttribute,
		"cuCtxCreate_v2":       &cu.ctxCreate,
		"cuCtxDestroy_v2":      &cu.ctxDestroy,
		"cuModuleLoadDataEx":   &moduleLoadDataEx,
		"cuModuleGetFunction":  &cu.moduleGetFunction,
		"cuFuncGetAttribute":   &cu.funcGetAttribute,
		"cuMemGetInfo_v2":      &cu.memGetInfo,
		"cuMemAlloc_v2":        &cu.memAlloc,
		"cuMemFree_v2":         &cu.memFree,
		"cuMemcpyHtoDAsync_v2": &cu.memcpyHtoDAsync,
		"cuMemcpyDtoHAsync_v2": &cu.memcpyDtoHAsync,
		"cuMemcpyDtoDAsync_v2": &cu.memcpyDtoDAsync,
		"cuStreamCreate":       &cu.streamCreate,
		"cuStreamSynchronize":  &cu.streamSynchronize,
		"cuEventCreate":        &cu.eventCreate,
		"cuEventRecord":        &cu.eventRecord,
		"cuEventSynchronize":   &cu.eventSynchronize,
		"cuEventElapsedTime":   &cu.eventElapsedTime,
		"cuLaunchKernel":       &launchKernel,
	})
	if err != nil {
		return nil, fmt.Errorf("%w: update NVIDIA's driver", err)
	}
	cu.loadModule = func(m *moduleID, ptx string, log []byte) result {
		values := []uintptr{uintptr(unsafe.Pointer(&log[0])), uintptr(len(log))} // The caller has pinned log.
		return moduleLoadDataEx(m, ptx, 2, []int32{cuJITErrorLogBuffer, cuJITErrorLogBufferSizeBytes}, values)
	}
	cu.launch = func(f functionID, blocks, threads uint32, s streamID, params []unsafe.Pointer) result {
		return launchKernel(f, blocks, 1, 1, threads, 1, 1, 0, s, params, 0)
	}
	return &cu, nil
}
