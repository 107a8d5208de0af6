// Package kernels holds the device code of the trigger test. It serves this
// module's CUDA and OpenCL backends: the entry points and their arguments
// change with them.
package kernels

import _ "embed"

//go:generate clang-19 -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-path=none --cuda-gpu-arch=sm_52 --cuda-feature=+ptx60 -Wall -Wextra -Werror -O3 -S -o trigger.ptx trigger.cl

var (
	//go:embed trigger.cl
	source string
	//go:embed trigger.ptx
	ptx string
)

// Source returns the kernels' source, which is both OpenCL C 1.2 and CUDA.
func Source() string { return source }

// PTX returns the source compiled for NVIDIA GPUs of compute capability 5.2
// and later.
func PTX() string { return ptx }
