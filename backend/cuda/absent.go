//go:build nodevices || !(linux || darwin || windows) || !(amd64 || arm64)

package cuda

import (
	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// Devices lists the devices, or says why there are none and what to install.
func Devices() ([]backend.Description, error) { return nil, gpu.ErrNotBuilt }

// Installed reports whether the machine has NVIDIA's driver, and does not start that.
func Installed() bool { return false }

// Open opens a device that Devices lists, and tests it against the reference scan.
func Open(int) (backend.TriggerBackend, error) { return nil, gpu.ErrNotBuilt }
