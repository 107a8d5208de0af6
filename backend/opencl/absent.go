//go:build nodevices || !(linux || darwin || windows) || !(amd64 || arm64)

package opencl

import (
	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// Devices lists the devices, or says why there are none and what to install.
func Devices() ([]backend.Description, error) { return nil, gpu.ErrNotBuilt }

// Open opens a device that Devices lists, and tests it against the reference scan.
func Open(int) (backend.TriggerBackend, error) { return nil, gpu.ErrNotBuilt }
