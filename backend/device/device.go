// Package device finds and opens the device that runs the trigger test.
//
// The drivers are loaded at run time, so a program that imports this package
// also starts on a machine without them. The build tag nodevices leaves them
// out, for a static binary.
package device

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cuda"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/opencl"
)

// api is one way to reach devices.
type api struct {
	name    string
	devices func() ([]gpu.Description, error)
	open    func(index int) (backend.TriggerBackend, error)
	// lacksGPU, if set, may rule a GPU out before the driver is loaded.
	lacksGPU func() bool
}

// apis is in the order of preference.
var apis = []api{{"cuda", cuda.Devices, cuda.Open, nil}, {"opencl", opencl.Devices, opencl.Open, openCLLacksGPU}}

// Auto opens the best GPU. It returns nil, nil if the machine has none, and an
// error if it has one and none could start.
func Auto() (backend.TriggerBackend, error) { return Open("auto", -1) }

// Open opens a device, which has then passed a test against the reference scan.
//
// The name is "cuda", "opencl" or "auto". The index is one that List gives, or
// -1 for the device with most memory, a GPU before any other. "auto" takes a
// CUDA GPU, else an OpenCL GPU, and otherwise returns as Auto does.
func Open(name string, index int) (backend.TriggerBackend, error) {
	return open(apis, name, index)
}

func open(apis []api, name string, index int) (backend.TriggerBackend, error) {
	if index < -1 {
		return nil, fmt.Errorf("there is no device %d: devices count from 0", index)
	}
	if name == "auto" {
		return openAuto(apis, index)
	}
	for _, a := range apis {
		if a.name == name {
			b, err := a.openNamed(index)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			return b, nil
		}
	}
	return nil, fmt.Errorf("unknown device backend %q: use auto, cuda or opencl", name)
}

func (a api) openNamed(index int) (backend.TriggerBackend, error) {
	devices, err := a.devices()
	if err != nil {
		return nil, err
	}
	chosen, err := rank(devices, index)
	if err != nil {
		return nil, err
	}
	return a.openDevice(chosen[0])
}

func (a api) openDevice(d gpu.Description) (backend.TriggerBackend, error) {
	b, err := a.open(d.Index)
	if err != nil {
		return nil, fmt.Errorf("device %d (%s) cannot start: %w", d.Index, d.Name, err)
	}
	return b, nil
}

func openAuto(apis []api, index int) (backend.TriggerBackend, error) {
	var failures error
	for _, a := range apis {
		b, err := a.openGPU(index)
		if b != nil {
			return b, nil
		}
		if err != nil {
			failures = join(failures, fmt.Errorf("%s: %w", a.name, err))
		}
	}
	return nil, failures
}

// openGPU opens the best GPU that starts. With no GPU it returns nil, nil.
func (a api) openGPU(index int) (backend.TriggerBackend, error) {
	if a.lacksGPU != nil && a.lacksGPU() {
		return nil, nil
	}
	devices, err := a.devices()
	if err != nil && !errors.Is(err, gpu.ErrAbsent) {
		return nil, err
	}
	devices = slices.DeleteFunc(devices, func(d gpu.Description) bool { return !d.GPU })
	if len(devices) == 0 {
		return nil, nil
	}
	if devices, err = rank(devices, index); err != nil {
		return nil, err
	}
	var failures error
	for _, d := range devices {
		b, err := a.openDevice(d)
		if err == nil {
			return b, nil
		}
		failures = join(failures, err)
	}
	return nil, failures
}

// rank returns the devices that an index allows, best first.
func rank(devices []gpu.Description, index int) ([]gpu.Description, error) {
	if index < 0 {
		slices.SortStableFunc(devices, func(a, b gpu.Description) int {
			switch {
			case a.GPU == b.GPU:
				return cmp.Compare(b.Memory, a.Memory)
			case a.GPU:
				return -1
			}
			return 1
		})
		return devices, nil
	}
	var choices []string
	for _, d := range devices {
		if d.Index == index {
			return []gpu.Description{d}, nil
		}
		choices = append(choices, fmt.Sprintf("%d (%s)", d.Index, d.Name))
	}
	return nil, fmt.Errorf("there is no device %d: choose %s", index, strings.Join(choices, " or "))
}

// join is errors.Join on one line.
func join(first, next error) error {
	if first == nil {
		return next
	}
	return fmt.Errorf("%w; %w", first, next)
}
