//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"cmp"
	"fmt"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/kernels"
)

// Devices lists the devices, or says why there are none and what to install.
func Devices() ([]backend.Description, error) {
	cl, err := load()
	if err != nil {
		return nil, err
	}
	devices, err := cl.devices()
	var descriptions []backend.Description
	for _, d := range devices {
		descriptions = append(descriptions, d.Description)
	}
	return descriptions, err
}

// Open opens a device that Devices lists, and tests it against the reference scan.
func Open(index int) (backend.TriggerBackend, error) {
	cl, err := load()
	if err != nil {
		return nil, err
	}
	return gpu.Open("opencl", func() (gpu.Driver, error) { return cl.open(index, kernels.Source()) })
}

type device struct {
	backend.Description
	platform platformID
	id       deviceID
}

// devices lists all platforms' devices. One broken platform hides no other.
func (cl *api) devices() ([]device, error) {
	defer saveHandlers().restore()
	platforms, s := enumerate(cl.getPlatformIDs)
	if s != 0 && s != clPlatformNotFoundKHR {
		return nil, s.from("clGetPlatformIDs")
	}
	var devices []device
	var failure error
	for _, p := range platforms {
		ids, s := enumerate(func(n uint32, ids *deviceID, count *uint32) status {
			return cl.getDeviceIDs(p, clDeviceTypeAll, n, ids, count)
		})
		if s != clDeviceNotFound {
			failure = cmp.Or(failure, s.from("clGetDeviceIDs"))
		}
		for _, id := range ids {
			description, err := cl.describe(id, len(devices))
			if failure = cmp.Or(failure, err); err == nil {
				devices = append(devices, device{description, p, id})
			}
		}
	}
	if len(devices) == 0 {
		return nil, cmp.Or(failure, gpu.Absent("the OpenCL loader finds no device: "+advice("")))
	}
	return devices, nil
}

// enumerate asks for a list's length and then for the list.
func enumerate[T platformID | deviceID](get func(n uint32, ids *T, count *uint32) status) ([]T, status) {
	var count uint32
	if s := get(0, nil, &count); s != 0 || count == 0 {
		return nil, s
	}
	ids := make([]T, count)
	if s := get(count, &ids[0], nil); s != 0 {
		return nil, s
	}
	return ids, 0
}

func (cl *api) describe(id deviceID, index int) (backend.Description, error) {
	name, nameErr := cl.deviceInfo(id, clDeviceName)
	kind, kindErr := cl.deviceNumber(id, clDeviceType)
	memory, memoryErr := cl.deviceNumber(id, clDeviceGlobalMemSize)
	unified, _ := cl.deviceNumber(id, clDeviceHostUnifiedMemory) // OpenCL 2 has deprecated the question.
	// A simulator claims to be of every type.
	isGPU := kind&(clDeviceTypeGPU|clDeviceTypeCPU) == clDeviceTypeGPU
	description := backend.Description{Index: index, Name: dynlib.Text(name), Memory: memory, GPU: isGPU, Integrated: isGPU && unified != 0}
	return description, cmp.Or(nameErr, kindErr, memoryErr)
}

func (cl *api) open(index int, source string) (gpu.Driver, error) {
	devices, err := cl.devices()
	if err != nil {
		return nil, err
	}
	if index < 0 || index >= len(devices) {
		return nil, fmt.Errorf("there is no device %d among %d", index, len(devices))
	}
	d := &driver{cl: cl, device: devices[index], handlers: saveHandlers(), buffers: map[memoryID]int64{}, pinned: map[*uint32]memoryID{}}
	d.allowance = d.device.Memory / 4 * 3
	defer d.handlers.restore()
	if err := d.start(source); err != nil {
		_ = d.Close() // The first error is the cause.
		return nil, err
	}
	return d, nil
}
