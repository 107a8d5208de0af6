//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

// What to tell a user whose machine is set up so that CUDA fails or does less.

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/support/host"
)

const (
	inContainer = "give the container the host's driver, as docker run --gpus all and apptainer --nv do"
	oldDriver   = "the kernels need a driver for CUDA 9 or later: update NVIDIA's driver"
)

// advice is by result.
var advice = map[result]string{
	cudaErrorECCUncorrectable:           "the GPU's memory is faulty: see nvidia-smi -q -d ECC",
	cudaErrorInvalidPTX:                 oldDriver, // what a driver says that is older than the next result
	cudaErrorUnsupportedPTXVersion:      oldDriver,
	cudaErrorJITCompilerNotFound:        "install the driver's libnvidia-ptxjitcompiler, or " + inContainer,
	cudaErrorJITCompilationDisabled:     "the driver has to compile the kernels: unset CUDA_DISABLE_PTX_JIT and CUDA_DISABLE_JIT",
	cudaErrorLaunchTimeout:              "the display's watchdog ended a kernel: choose a GPU that drives no display with --device",
	cudaErrorSystemNotReady:             "start the service nvidia-fabricmanager",
	cudaErrorSystemDriverMismatch:       "the library and the kernel module are of different drivers: restart the machine, or take a cuda-compat package off the library path",
	cudaErrorCompatNotSupportedOnDevice: "take the cuda-compat package off the library path",
}

// startAdvice is for the two calls in which the driver reserves its address space.
func startAdvice(r result) string {
	if r == cudaErrorOutOfMemory && host.LimitsAddressSpace() {
		return "ulimit -v counts the address space that the driver reserves, which is more than the GPU's memory: raise or lift that limit"
	}
	return advice[r]
}

// modeAdvice is by compute mode.
var modeAdvice = map[int32]string{
	cuComputeModeProhibited:       "its compute mode prohibits programs: choose another --device, or have nvidia-smi -c DEFAULT run",
	cuComputeModeExclusiveProcess: "in its exclusive compute mode it serves one process at a time: see nvidia-smi for which",
}

var errStub = gpu.Absent("the CUDA library is the toolkit's stub: take its stubs folder off the library path and install NVIDIA's driver, or " + inContainer)

func noGPU() error {
	if visible, set := os.LookupEnv("CUDA_VISIBLE_DEVICES"); set {
		return gpu.Absent(fmt.Sprintf("NVIDIA's driver finds no GPU with CUDA_VISIBLE_DEVICES=%q: unset it, or name what nvidia-smi -L lists", visible))
	}
	return gpu.Absent("NVIDIA's driver finds no GPU: check nvidia-smi -L; a GPU in MIG mode needs an instance, from nvidia-smi mig -cgi PROFILE -C")
}

// installAdvice says how the system at root gets a driver.
func installAdvice(root fs.FS) string {
	has := func(name string) bool {
		_, err := fs.Stat(root, name)
		return err == nil
	}
	release, _ := fs.ReadFile(root, "proc/sys/kernel/osrelease")
	switch {
	case has(".dockerenv"), has("run/.containerenv"), has(".singularity.d"):
		return "install NVIDIA's driver on the host, and " + inContainer
	case strings.Contains(strings.ToLower(string(release)), "microsoft"):
		return "install NVIDIA's driver for Windows, and none inside WSL"
	}
	return "install NVIDIA's driver"
}

// note says what is unusual about a device.
func (d *device) note() string {
	var notes []string
	if text := modeAdvice[d.computeMode]; text != "" {
		notes = append(notes, text)
	}
	if d.watchdog {
		notes = append(notes, "it has a display's watchdog, so launches are kept short")
	}
	if strings.Contains(d.Name, " MIG ") {
		notes = append(notes, "it is a MIG instance: choose another by its UUID in CUDA_VISIBLE_DEVICES")
	}
	if folder := jitCache(); folder != "" && !canWrite(folder) {
		notes = append(notes, fmt.Sprintf("%s cannot be written, so every run compiles the kernels: set CUDA_CACHE_PATH", folder))
	}
	return strings.Join(notes, "; ")
}

// jitCache returns where the driver keeps compiled kernels, or "" if it is to keep none.
func jitCache() string {
	usual := filepath.Join(os.Getenv("HOME"), ".nv", "ComputeCache")
	if runtime.GOOS == "windows" {
		usual = filepath.Join(os.Getenv("APPDATA"), "NVIDIA", "ComputeCache")
	}
	if os.Getenv("CUDA_CACHE_DISABLE") == "1" {
		return ""
	}
	return cmp.Or(os.Getenv("CUDA_CACHE_PATH"), usual)
}

// canWrite tries the folder, or the nearest above it that exists.
func canWrite(folder string) bool {
	f, err := os.CreateTemp(folder, ".trigsat")
	if parent := filepath.Dir(folder); os.IsNotExist(err) && parent != folder {
		return canWrite(parent)
	}
	if err == nil {
		_, _ = f.Close(), os.Remove(f.Name()) // It is empty.
	}
	return err == nil
}
