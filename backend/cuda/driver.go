//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

import (
	"cmp"
	"fmt"
	"runtime"
	"time"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// The compute capability that the PTX is for.
const leastMajor, leastMinor = 5, 2

// driver is a gpu.Driver. Its context owns all its other handles.
type driver struct {
	cu     *api
	device device
	limits gpu.Limits

	context   contextID
	work      streamID
	transfers streamID // for Write and Read, which go past work
	functions [gpu.Kernels]functionID
	marks     [gpu.Marks]eventID
	timers    [2]eventID // before and after a timed kernel
}

// start makes the context, which becomes the calling thread's, and all in it.
// The blocking flags are what keeps the driver's waits from spinning.
func (d *driver) start(ptx string) error {
	var major, minor, width, blocks int32
	if r := cmp.Or(
		d.cu.deviceGetAttribute(&major, cuDeviceAttributeComputeCapabilityMajor, d.device.id),
		d.cu.deviceGetAttribute(&minor, cuDeviceAttributeComputeCapabilityMinor, d.device.id),
		d.cu.deviceGetAttribute(&width, cuDeviceAttributeMaxBlockDimX, d.device.id),
		d.cu.deviceGetAttribute(&blocks, cuDeviceAttributeMaxGridDimX, d.device.id)); r != 0 {
		return r.from("cuDeviceGetAttribute")
	}
	if major < leastMajor || major == leastMajor && minor < leastMinor {
		return fmt.Errorf("its compute capability is %d.%d and the kernels need %d.%d: try the opencl backend", major, minor, leastMajor, leastMinor)
	}
	d.limits = gpu.Limits{Blocks: int(blocks), BufferBytes: d.device.Memory}
	var context contextID
	if r := d.cu.ctxCreate(&context, cuCtxSchedBlockingSync, d.device.id); r != 0 {
		return r.from("cuCtxCreate")
	}
	d.context = context
	if r := cmp.Or(d.cu.streamCreate(&d.work, cuStreamNonBlocking), d.cu.streamCreate(&d.transfers, cuStreamNonBlocking)); r != 0 {
		return r.from("cuStreamCreate")
	}
	var r result
	for i := range d.marks {
		r = cmp.Or(r, d.cu.eventCreate(&d.marks[i], cuEventBlockingSync|cuEventDisableTiming))
	}
	for i := range d.timers {
		r = cmp.Or(r, d.cu.eventCreate(&d.timers[i], cuEventBlockingSync))
	}
	if r != 0 {
		return r.from("cuEventCreate")
	}
	return d.loadKernels(ptx, width)
}

func (d *driver) loadKernels(ptx string, width int32) error {
	log := make([]byte, 4096)
	var pinner runtime.Pinner
	pinner.Pin(&log[0])
	defer pinner.Unpin()
	var module moduleID
	if err := d.cu.loadModule(&module, ptx, log).from("cuModuleLoadDataEx"); err != nil {
		if text := dynlib.Text(log); text != "" {
			return fmt.Errorf("%w; the build log:\n%s", err, text)
		}
		return err
	}
	for k := range gpu.Kernels {
		if r := d.cu.moduleGetFunction(&d.functions[k], module, k.String()); r != 0 {
			return r.from("cuModuleGetFunction")
		}
		// Unlike the device's limit, this one allows for the kernel's registers.
		var threads int32
		if r := d.cu.funcGetAttribute(&threads, cuFuncAttributeMaxThreadsPerBlock, d.functions[k]); r != 0 {
			return r.from("cuFuncGetAttribute")
		}
		d.limits.Threads[k] = int(min(threads, width))
	}
	return nil
}

func (d *driver) Name() string       { return d.device.Name }
func (d *driver) Limits() gpu.Limits { return d.limits }

func (d *driver) FreeBytes() (int64, error) {
	var free, total uintptr
	r := d.cu.memGetInfo(&free, &total)
	return int64(free), r.from("cuMemGetInfo")
}

func bytes(words int) uintptr                { return 4 * uintptr(words) }
func offset(b gpu.Buffer, words int) address { return address(b) + address(bytes(words)) }

func (d *driver) Alloc(words int) (gpu.Buffer, error) {
	var a address
	r := d.cu.memAlloc(&a, bytes(words))
	return gpu.Buffer(a), r.from("cuMemAlloc")
}

func (d *driver) Free(b gpu.Buffer) error { return d.cu.memFree(address(b)).from("cuMemFree") }

// Write does not use cuMemcpyHtoD, which may return before the data has
// reached the device, where another stream would then miss it.
func (d *driver) Write(dst gpu.Buffer, at int, src []uint32) error {
	return d.transfer("cuMemcpyHtoDAsync", src, func(host unsafe.Pointer) result {
		return d.cu.memcpyHtoDAsync(offset(dst, at), host, bytes(len(src)), d.transfers)
	})
}

func (d *driver) Read(dst []uint32, src gpu.Buffer, at int) error {
	return d.transfer("cuMemcpyDtoHAsync", dst, func(host unsafe.Pointer) result {
		return d.cu.memcpyDtoHAsync(host, offset(src, at), bytes(len(dst)), d.transfers)
	})
}

// transfer keeps the host's words in place until the copy is over.
func (d *driver) transfer(call string, words []uint32, start func(host unsafe.Pointer) result) error {
	var pinner runtime.Pinner
	pinner.Pin(&words[0])
	defer pinner.Unpin()
	if r := start(unsafe.Pointer(&words[0])); r != 0 {
		return r.from(call)
	}
	return d.cu.streamSynchronize(d.transfers).from("cuStreamSynchronize")
}

func (d *driver) Copy(dst gpu.Buffer, dstAt int, src gpu.Buffer, srcAt, words int) error {
	return d.cu.memcpyDtoDAsync(offset(dst, dstAt), offset(src, srcAt), bytes(words), d.work).from("cuMemcpyDtoDAsync")
}

// Launch points at 8 bytes for a number too. The driver reads the low half,
// which comes first on both architectures.
func (d *driver) Launch(l gpu.Launch) error {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	params := make([]unsafe.Pointer, len(l.Args))
	for i := range l.Args {
		params[i] = unsafe.Pointer(&l.Args[i].Value)
		pinner.Pin(params[i])
	}
	return d.cu.launch(d.functions[l.Kernel], uint32(l.Blocks), uint32(l.Threads), d.work, params).from("cuLaunchKernel")
}

func (d *driver) Time(l gpu.Launch) (time.Duration, error) {
	start, end := d.timers[0], d.timers[1]
	if err := cmp.Or(d.record(start), d.Launch(l), d.record(end), d.await(end)); err != nil {
		return 0, err
	}
	var milliseconds float32
	r := d.cu.eventElapsedTime(&milliseconds, start, end)
	return time.Duration(float64(milliseconds) * float64(time.Millisecond)), r.from("cuEventElapsedTime")
}

func (d *driver) record(e eventID) error { return d.cu.eventRecord(e, d.work).from("cuEventRecord") }
func (d *driver) await(e eventID) error  { return d.cu.eventSynchronize(e).from("cuEventSynchronize") }

func (d *driver) Mark(mark int) error { return d.record(d.marks[mark]) }
func (d *driver) Wait(mark int) error { return d.await(d.marks[mark]) }

// Close destroys the context, which frees all that is in it. After a kernel's
// fault that is the only call that still works.
func (d *driver) Close() error {
	context := d.context
	if d.context = 0; context == 0 {
		return nil
	}
	return d.cu.ctxDestroy(context).from("cuCtxDestroy")
}
