//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"cmp"
	"os"
	"runtime"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/kernels"
)

// Devices lists the devices, or says why there are none and what to install.
func Devices() ([]backend.Description, error) {
	cu, err := load()
	if err != nil {
		return nil, err
	}
	var count int32
	if r := cu.deviceGetCount(&count); r != 0 {
		return nil, r.from("cuDeviceGetCount")
	}
	var devices []backend.Description
	var failure error
	for index := range int(count) {
		// One broken GPU hides no other.
		d, err := cu.device(index)
		if failure = cmp.Or(failure, err); err == nil {
			d.Note = d.note()
			devices = append(devices, d.Description)
		}
	}
	if len(devices) == 0 {
		return nil, cmp.Or(failure, noGPU())
	}
	return devices, nil
}

// Installed reports whether the machine has NVIDIA's driver and has not hidden all GPUs from
// the process. It does not start the driver.
func Installed() bool {
	if visible, set := os.LookupEnv("CUDA_VISIBLE_DEVICES"); set && (visible == "" || visible[0] == '-') {
		return false
	}
	_, err := bound()
	return err == nil
}

// Open opens a device that Devices lists, and tests it against the reference scan.
func Open(index int) (backend.TriggerBackend, error) {
	return gpu.Open("cuda", func() (gpu.Driver, error) { return open(index, kernels.PTX()) })
}

type device struct {
	backend.Description
	id          deviceID
	computeMode int32
	watchdog    bool
}

func (cu *api) device(index int) (device, error) {
	var id deviceID
	if r := cu.deviceGet(&id, int32(index)); r != 0 {
		return device{}, r.from("cuDeviceGet")
	}
	name := make([]byte, 256)
	var memory uintptr
	var integrated, mode, watchdog int32
	err := cmp.Or(
		cu.deviceGetName(name, int32(len(name)), id).from("cuDeviceGetName"),
		cu.deviceTotalMem(&memory, id).from("cuDeviceTotalMem"),
		cmp.Or(
			cu.deviceGetAttribute(&integrated, cuDeviceAttributeIntegrated, id),
			cu.deviceGetAttribute(&mode, cuDeviceAttributeComputeMode, id),
			cu.deviceGetAttribute(&watchdog, cuDeviceAttributeKernelExecTimeout, id)).from("cuDeviceGetAttribute"))
	description := backend.Description{Index: index, Name: dynlib.Text(name), Memory: int64(memory), GPU: true, Integrated: integrated != 0}
	return device{description, id, mode, watchdog != 0}, err
}

func open(index int, ptx string) (gpu.Driver, error) {
	cu, err := load()
	if err != nil {
		return nil, err
	}
	d := &driver{cu: cu, buffers: map[gpu.Buffer]bool{}, pinned: map[*uint32]*runtime.Pinner{}}
	if d.device, err = cu.device(index); err != nil {
		return nil, err
	}
	if err := d.start(ptx); err != nil {
		_ = d.Close() // The first error is the cause.
		return nil, err
	}
	return d, nil
}
