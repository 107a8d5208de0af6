package device

// This file tells from OpenCL's registered drivers (ICDs) whether OpenCL is worth loading.

import (
	"bytes"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"
)

// openCLLacksGPU reports whether OpenCL surely has no GPU here, without loading
// it. Loading PoCL, the usual driver of a machine with no GPU, maps a whole
// compiler and adds some 60 MiB to the process.
func openCLLacksGPU() bool {
	return runtime.GOOS == "linux" && onlyPoCLOnHost(os.DirFS("/"), os.Environ())
}

// onlyPoCLOnHost reports whether PoCL is the one registered driver, and has no
// GPU to drive. In any doubt it says no.
func onlyPoCLOnHost(root fs.FS, environment []string) bool {
	if slices.ContainsFunc(environment, steersOpenCL) {
		return false
	}
	for _, pattern := range []string{"dev/dri", "dev/nvidia*", "dev/nvhost*", "dev/nvgpu", "dev/mali*", "dev/kgsl*", "dev/dxg", "dev/kfd"} {
		if nodes, _ := fs.Glob(root, pattern); len(nodes) > 0 {
			return false
		}
	}
	drivers, _ := fs.Glob(root, "etc/OpenCL/vendors/*.icd")
	for _, name := range drivers {
		if library, err := fs.ReadFile(root, name); err != nil || !bytes.Contains(library, []byte("libpocl")) {
			return false
		}
	}
	return len(drivers) > 0
}

// steersOpenCL reports whether a variable may give the loader or PoCL other devices.
func steersOpenCL(variable string) bool {
	return slices.ContainsFunc([]string{"OCL_ICD_", "OPENCL_", "POCL_"}, func(prefix string) bool {
		return strings.HasPrefix(variable, prefix)
	})
}
