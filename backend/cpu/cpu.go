// Package cpu runs the trigger test on the host's processor.
package cpu

import (
	"fmt"

	"github.com/trigsat/trigsat/backend"
)

// Options configures a Backend.
type Options struct {
	// SIMD names the kernel: "avx512", "avx2" or "generic". With "" or "auto"
	// it is the best that runs here.
	SIMD string
	// Threads is the most goroutines that a large round may use. With 0 or 1
	// it uses only the caller's.
	Threads int
}

// Backend is a backend.TriggerBackend whose scan runs inside Collect.
type Backend struct{ backend.Reference }

// Kernels returns the names of the kernels that run here, best first.
func Kernels() []string { return []string{"generic"} }

// New returns a backend that is ready for Reset.
func New(o Options) (*Backend, error) {
	if o.SIMD != "" && o.SIMD != "auto" && o.SIMD != "generic" {
		return nil, fmt.Errorf("the %s kernel does not run here; use generic", o.SIMD)
	}
	return &Backend{}, nil
}

// Info implements backend.TriggerBackend.
func (*Backend) Info() backend.Info {
	return backend.Info{Backend: "cpu", SIMD: "generic", OnHost: true}
}
