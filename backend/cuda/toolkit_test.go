//go:build !gorgonia && !nodevices && linux && (amd64 || arm64)

package cuda

import (
	"flag"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
)

var toolkitFlag = flag.String("toolkit", "", "a folder with the CUDA toolkit's include/cuda.h and lib/stubs/libcuda.so")

func toolkit(t *testing.T, path string) string {
	t.Helper()
	if *toolkitFlag == "" {
		t.Skip("it runs with the flag -toolkit, which .ci/devices gives")
	}
	return filepath.Join(*toolkitFlag, path)
}

func TestToolkitHeader(t *testing.T) {
	results := map[string]int{}
	for r, name := range resultNames {
		results["CUDA_ERROR_"+name] = int(r)
	}
	gputest.Header{
		// The macro makes the header declare each function under its symbol's own name.
		Include: "#define __CUDA_API_VERSION_INTERNAL\n#include <cuda.h>\n", Flags: []string{"-I", toolkit(t, "include")},
		Symbols: dynlib.Symbols(new(library)), Constants: regexp.MustCompile(`^(cu|cudaError)[A-Z]`), Values: results,
	}.Check(t)
}

// NVIDIA's stub has every symbol of the driver, and refuses every call.
func TestToolkitStub(t *testing.T) {
	cu, err := bindLibrary(toolkit(t, "lib/stubs/libcuda.so"))
	require.NoError(t, err)
	if r := cu.init(0); r != cudaErrorStubLibrary {
		t.Errorf("cuInit gives %d", r)
	}
}
