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
	moduleLoadDataEx func(m *moduleID, image string, n uint32, options []int32, values []uintptr) result                                                       `c:"cuModuleLoadDataEx"`
	launchKernel     func(f functionID, gridX, gridY, gridZ, blockX, blockY, blockZ, shared uint32, s streamID, params []unsafe.Pointer, extra uintptr) result `c:"cuLaunchKernel"`
}

// bindLibrary binds the first of the libraries that loads.
func bindLibrary(names ...string) (*api, error) {
	loaded, err := dynlib.Open(names...)
	if err != nil {
		return nil, gpu.Absent(fmt.Sprintf("no CUDA driver (%v): %s; the toolkit is not needed", err, installAdvice(os.DirFS("/"))))
	}
	cu := new(library)
	if err := loaded.Bind(cu); err != nil {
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
