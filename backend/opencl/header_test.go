//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"regexp"
	"testing"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gputest"
)

func TestKhronosHeader(t *testing.T) {
	if !*gputest.Thorough {
		t.Skip("it runs with the flag -thorough")
	}
	statuses := map[string]int{}
	for s, name := range statusNames {
		statuses[name] = int(s)
	}
	gputest.Header{
		Include: "#define CL_TARGET_OPENCL_VERSION 120\n#include <CL/cl_ext.h>\n",
		Symbols: dynlib.Symbols(new(api)), Constants: regexp.MustCompile(`^cl[A-Z]`), Values: statuses,
	}.Check(t)
}
