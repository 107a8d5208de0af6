// Package device finds and opens the device that runs the trigger test.
//
// The drivers are loaded at run time, so a program that imports this package
// also starts on a machine without them. The build tag nodevices leaves them
// out, for a static binary.
package device

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cuda"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/multi"
	"github.com/trigsat/trigsat/backend/opencl"
	"github.com/trigsat/trigsat/backend/support/host"
)

// api is one way to reach devices.
type api struct {
	name    string
	devices func() ([]backend.Description, error)
	open    func(index int) (backend.TriggerBackend, error)
	// lacksGPU, if set, may rule a GPU out before the driver is loaded.
	lacksGPU func() bool
}

// apis lists the device backends, in the order of preference. A new backend is added here alone.
var apis = []api{{"cuda", cuda.Devices, cuda.Open, nil}, {"opencl", opencl.Devices, opencl.Open, openCLLacksGPU}}

// Names returns what a user may give as a backend: "auto", each device backend, and "cpu".
func Names() []string {
	names := []string{"auto"}
	for _, a := range apis {
		names = append(names, a.name)
	}
	return append(names, "cpu")
}

// Choices returns Names in words, for a message.
func Choices() string { return oneOf(Names()) }

func oneOf(names []string) string {
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// errAddressSpace keeps "auto" from starting NVIDIA's driver beside a search, whose
// memory has been planned without it.
var errAddressSpace = errors.New("ulimit -v is set, and NVIDIA's driver would take more address space than the GPU has memory: lift that limit, or name the backend cuda")

// Auto opens the best GPU. It returns nil, nil if the machine has none, and an
// error if it has one and none could start.
func Auto() (backend.TriggerBackend, error) { return OpenSelection("auto", Selection{}) }

// OpenSelection opens some of a backend's devices, which have then passed a test against the
// reference scan. The name is one of Names, other than "cpu".
//
// The best device is a discrete GPU, else an integrated one, else any other, and of those the
// one with most memory. "auto" takes only a GPU, by CUDA before OpenCL, and otherwise returns
// as Auto does.
//
// Several devices make one backend, which divides the workers among them, and whose Info lists
// them. If one fails, the others take its workers.
//
// A device that is given by its index has to start. With All, one that does not
// is listed as lost, as long as another does.
func OpenSelection(name string, which Selection) (backend.TriggerBackend, error) {
	if name == "auto" && host.LimitsAddressSpace() && cuda.Installed() {
		return nil, errAddressSpace
	}
	return open(apis, name, which)
}

func open(apis []api, name string, which Selection) (backend.TriggerBackend, error) {
	for i, index := range which.Indices {
		if index < 0 {
			return nil, fmt.Errorf("there is no device %d: devices count from 0", index)
		}
		if slices.Contains(which.Indices[:i], index) {
			return nil, fmt.Errorf("device %d is given twice", index)
		}
	}
	if name == "auto" {
		return openAuto(apis, which)
	}
	for _, a := range apis {
		if a.name == name {
			b, err := a.openNamed(which)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			return b, nil
		}
	}
	return nil, fmt.Errorf("unknown device backend %q: use %s", name, oneOf(Names()[:len(Names())-1]))
}

func (a api) openNamed(which Selection) (backend.TriggerBackend, error) {
	devices, err := a.devices()
	if err != nil {
		return nil, err
	}
	return a.openAmong(devices, which)
}

// openAmong opens what is selected of the devices.
func (a api) openAmong(devices []backend.Description, which Selection) (backend.TriggerBackend, error) {
	chosen, err := choose(devices, which)
	if err != nil {
		return nil, err
	}
	members := make([]multi.Device, len(chosen))
	var opening sync.WaitGroup
	for i, d := range chosen {
		members[i] = multi.Device{Index: d.Index, Name: d.Name}
		opening.Go(func() { members[i].TriggerBackend, members[i].Lost = a.open(d.Index) })
	}
	opening.Wait()
	var failures error
	var started []backend.TriggerBackend
	for _, m := range members {
		if m.Lost != nil {
			failures = join(failures, fmt.Errorf("device %d (%s) cannot start: %w", m.Index, m.Name, m.Lost))
		} else {
			started = append(started, m.TriggerBackend)
		}
	}
	switch {
	case len(started) == 0 || failures != nil && len(which.Indices) > 0:
		for _, b := range started {
			_ = b.Close() // The first error is the cause.
		}
		return nil, failures
	case len(members) == 1:
		return started[0], nil
	}
	return multi.New(a.name, members), nil
}

// openAuto opens the best GPU that starts, or the selected GPUs of the first
// backend on which they start. With no GPU it returns nil, nil.
func openAuto(apis []api, which Selection) (backend.TriggerBackend, error) {
	var failures error
	try := func(a api, devices []backend.Description) backend.TriggerBackend {
		b, err := a.openAmong(devices, which)
		if err != nil {
			failures = join(failures, fmt.Errorf("%s: %w", a.name, err))
		}
		return b
	}
	var integrated []func() backend.TriggerBackend // They wait for every backend's discrete GPUs.
	for _, a := range apis {
		devices, err := a.gpus()
		if err != nil {
			failures = join(failures, fmt.Errorf("%s: %w", a.name, err))
		}
		tries := [][]backend.Description{devices}
		if which.IsBest() || len(devices) == 0 {
			tries = slices.Collect(slices.Chunk(rank(devices), 1))
		}
		for _, devices := range tries {
			if which.IsBest() && devices[0].Integrated {
				integrated = append(integrated, func() backend.TriggerBackend { return try(a, devices) })
			} else if b := try(a, devices); b != nil {
				return b, nil
			}
		}
	}
	for _, open := range integrated {
		if b := open(); b != nil {
			return b, nil
		}
	}
	return nil, failures
}

// gpus takes the lack of a driver or a device for no error.
func (a api) gpus() ([]backend.Description, error) {
	if a.lacksGPU != nil && a.lacksGPU() {
		return nil, nil
	}
	devices, err := a.devices()
	if errors.Is(err, gpu.ErrAbsent) {
		err = nil
	}
	return onlyGPUs(devices), err
}

// join is errors.Join on one line.
func join(first, next error) error {
	if first == nil {
		return next
	}
	return fmt.Errorf("%w; %w", first, next)
}
