//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// start makes the context, the queues and the kernels.
func (d *driver) start(source string) error {
	var s status
	properties := []uintptr{clContextPlatform, uintptr(d.device.platform), 0}
	if d.context = d.cl.createContext(&properties[0], 1, &d.device.id, 0, 0, &s); s != 0 {
		return s.from("clCreateContext")
	}
	if d.work = d.cl.createCommandQueue(d.context, d.device.id, clQueueProfilingEnable, &s); s != 0 {
		return s.from("clCreateCommandQueue")
	}
	if d.transfers = d.cl.createCommandQueue(d.context, d.device.id, 0, &s); s != 0 {
		return s.from("clCreateCommandQueue")
	}
	if err := d.build(source); err != nil {
		return err
	}
	for k := range gpu.Kernels {
		if d.kernels[k] = d.cl.createKernel(d.program, k.String(), &s); s != 0 {
			return s.from("clCreateKernel")
		}
	}
	return d.readLimits()
}

func (d *driver) build(source string) error {
	text, length := unsafe.StringData(source), uintptr(len(source))
	var pinner runtime.Pinner
	pinner.Pin(text)
	defer pinner.Unpin()
	var s status
	if d.program = d.cl.createProgram(d.context, 1, &text, &length, &s); s != 0 {
		return s.from("clCreateProgramWithSource")
	}
	// With warnings on, some compilers print to standard error.
	err := d.cl.buildProgram(d.program, 1, &d.device.id, "-cl-std=CL1.2 -w", 0, 0).from("clBuildProgram")
	if err == nil {
		return nil
	}
	log, s := query(func(size uintptr, value unsafe.Pointer, needed *uintptr) status {
		return d.cl.getProgramBuildInfo(d.program, d.device.id, clProgramBuildLog, size, value, needed)
	})
	if s != 0 || dynlib.Text(log) == "" {
		return err
	}
	return fmt.Errorf("%w; the build log:\n%s", err, dynlib.Text(log))
}

// unitThreads is what a compute unit of today's GPUs runs at once. OpenCL does not tell.
const unitThreads = 2048

func (d *driver) readLimits() error {
	width, widthErr := d.cl.deviceNumber(d.device.id, clDeviceMaxWorkItemSizes)
	local, localErr := d.cl.deviceNumber(d.device.id, clDeviceLocalMemSize)
	largest, largestErr := d.cl.deviceNumber(d.device.id, clDeviceMaxMemAllocSize)
	units, unitsErr := d.cl.deviceNumber(d.device.id, clDeviceMaxComputeUnits)
	if err := cmp.Or(widthErr, localErr, largestErr, unitsErr); err != nil {
		return err
	}
	// OpenCL bounds only a launch's threads, by the device's size_t. It cannot tell
	// whether a GPU has a watchdog.
	d.limits = gpu.Limits{Blocks: math.MaxInt32, Resident: int(max(units, 1)) * unitThreads, BufferBytes: largest, Watchdog: d.device.GPU}
	for k, kernel := range d.kernels {
		var threads, needs int64
		s := cmp.Or(
			d.cl.getKernelWorkGroupInfo(kernel, d.device.id, clKernelWorkGroupSize, 8, unsafe.Pointer(&threads), nil),
			d.cl.getKernelWorkGroupInfo(kernel, d.device.id, clKernelLocalMemSize, 8, unsafe.Pointer(&needs), nil))
		if s != 0 {
			return s.from("clGetKernelWorkGroupInfo")
		}
		if needs <= local {
			d.limits.Threads[k] = int(min(threads, width))
		}
	}
	return nil
}
