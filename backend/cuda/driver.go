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

// driver is a gpu.Driver. It works in the device's primary context, which it shares with
// the host program's other users of CUDA, such as PyTorch or a second solver. So it leaves
// the context's flags alone, and frees each of its own handles.
type driver struct {
	cu     *api
	device device
	limits gpu.Limits

	context   contextID
	module    moduleID
	work      streamID
	transfers streamID // for Write, which goes beside work
	functions [gpu.Kernels]functionID
	mark      eventID
	written   eventID    // follows the last Write
	timers    [2]eventID // before and after timed work
	buffers   map[gpu.Buffer]bool
	// pinned has what Pin returned. A Pinner holds Go's memory, which serves where the
	// driver pins no more. The driver's own memory has nil.
	pinned map[*uint32]*runtime.Pinner
}

func (d *driver) start(ptx string) error {
	var major, minor, width, blocks, multiprocessors, resident int32
	if r := cmp.Or(
		d.cu.deviceGetAttribute(&major, cuDeviceAttributeComputeCapabilityMajor, d.device.id),
		d.cu.deviceGetAttribute(&minor, cuDeviceAttributeComputeCapabilityMinor, d.device.id),
		d.cu.deviceGetAttribute(&width, cuDeviceAttributeMaxBlockDimX, d.device.id),
		d.cu.deviceGetAttribute(&blocks, cuDeviceAttributeMaxGridDimX, d.device.id),
		d.cu.deviceGetAttribute(&multiprocessors, cuDeviceAttributeMultiprocessorCount, d.device.id),
		d.cu.deviceGetAttribute(&resident, cuDeviceAttributeMaxThreadsPerMultiprocessor, d.device.id)); r != 0 {
		return r.from("cuDeviceGetAttribute")
	}
	if major < leastMajor || major == leastMajor && minor < leastMinor {
		return fmt.Errorf("its compute capability is %d.%d and the kernels need %d.%d: try the opencl backend", major, minor, leastMajor, leastMinor)
	}
	d.limits = gpu.Limits{Blocks: int(blocks), Resident: int(multiprocessors * resident), BufferBytes: d.device.Memory, Watchdog: d.device.watchdog}
	var context contextID
	if r := d.cu.primaryCtxRetain(&context, d.device.id); r != 0 {
		return r.advised("cuDevicePrimaryCtxRetain", cmp.Or(modeAdvice[d.device.computeMode], startAdvice(r)))
	}
	d.context = context
	return d.Within(func() error {
		if err := d.createQueues(); err != nil {
			return err
		}
		return d.loadKernels(ptx, width)
	})
}

// createQueues makes the streams and events. Every wait is for an event, whose
// blocking flag keeps the driver from spinning.
func (d *driver) createQueues() error {
	if r := cmp.Or(d.cu.streamCreate(&d.work, cuStreamNonBlocking), d.cu.streamCreate(&d.transfers, cuStreamNonBlocking)); r != 0 {
		return r.from("cuStreamCreate")
	}
	return cmp.Or(
		d.cu.eventCreate(&d.mark, cuEventBlockingSync|cuEventDisableTiming),
		d.cu.eventCreate(&d.written, cuEventBlockingSync|cuEventDisableTiming),
		d.cu.eventCreate(&d.timers[0], cuEventBlockingSync),
		d.cu.eventCreate(&d.timers[1], cuEventBlockingSync)).from("cuEventCreate")
}

func (d *driver) loadKernels(ptx string, width int32) error {
	log := make([]byte, 4096)
	var pinner runtime.Pinner
	pinner.Pin(&log[0])
	defer pinner.Unpin()
	if err := d.cu.loadModule(&d.module, ptx, log).from("cuModuleLoadDataEx"); err != nil {
		if text := dynlib.Text(log); text != "" {
			return fmt.Errorf("%w; the build log:\n%s", err, text)
		}
		return err
	}
	for k := range gpu.Kernels {
		if r := d.cu.moduleGetFunction(&d.functions[k], d.module, k.String()); r != 0 {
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

func (d *driver) Identity() gpu.Identity {
	return gpu.Identity{API: "cuda", Handle: uintptr(d.device.id)}
}

// Within makes the context the thread's for the length of the calls.
func (d *driver) Within(calls func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if r := d.cu.ctxPushCurrent(d.context); r != 0 {
		return r.from("cuCtxPushCurrent")
	}
	return cmp.Or(calls(), d.cu.ctxPopCurrent(new(contextID)).from("cuCtxPopCurrent"))
}

func (d *driver) FreeBytes() (int64, error) {
	var free, total uintptr
	r := d.cu.memGetInfo(&free, &total)
	return int64(free), r.from("cuMemGetInfo")
}

func bytes(words int) uintptr                { return 4 * uintptr(words) }
func offset(b gpu.Buffer, words int) address { return address(b) + address(bytes(words)) }

func (d *driver) Alloc(words int) (gpu.Buffer, error) {
	var a address
	if r := d.cu.memAlloc(&a, bytes(words)); r != 0 {
		return 0, r.from("cuMemAlloc")
	}
	d.buffers[gpu.Buffer(a)] = true
	return gpu.Buffer(a), nil
}

func (d *driver) Free(b gpu.Buffer) error {
	delete(d.buffers, b)
	return d.cu.memFree(address(b)).from("cuMemFree")
}

// Pin falls back on pageable memory, as WSL 2 lets little be pinned. The copies
// then work as before, but wait for the device.
func (d *driver) Pin(words int) ([]uint32, error) {
	var host unsafe.Pointer
	r := d.cu.memAllocHost(&host, bytes(words))
	switch r {
	case 0:
		d.pinned[(*uint32)(host)] = nil
		return unsafe.Slice((*uint32)(host), words), nil // The driver has given that many.
	case cudaErrorOutOfMemory, cudaErrorInvalidValue, cudaErrorNotSupported:
		pageable, pinner := make([]uint32, words), new(runtime.Pinner)
		pinner.Pin(&pageable[0])
		d.pinned[&pageable[0]] = pinner
		return pageable, nil
	}
	return nil, r.from("cuMemAllocHost")
}

func (d *driver) Unpin(host []uint32) error { return d.unpin(&host[0]) }

func (d *driver) unpin(host *uint32) error {
	pinner := d.pinned[host]
	delete(d.pinned, host)
	if pinner == nil {
		return d.cu.memFreeHost(unsafe.Pointer(host)).from("cuMemFreeHost")
	}
	pinner.Unpin()
	return nil
}

func (d *driver) Write(dst gpu.Buffer, src []uint32) error {
	if r := d.cu.memcpyHtoDAsync(address(dst), unsafe.Pointer(&src[0]), bytes(len(src)), d.transfers); r != 0 {
		return r.from("cuMemcpyHtoDAsync")
	}
	if err := d.record(d.written, d.transfers); err != nil {
		return err
	}
	return d.cu.streamWaitEvent(d.work, d.written, 0).from("cuStreamWaitEvent")
}

func (d *driver) Read(dst []uint32, src gpu.Buffer, at int) error {
	return d.cu.memcpyDtoHAsync(unsafe.Pointer(&dst[0]), offset(src, at), bytes(len(dst)), d.work).from("cuMemcpyDtoHAsync")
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

func (d *driver) Time(queue func() error) (time.Duration, error) {
	start, end := d.timers[0], d.timers[1]
	if err := cmp.Or(d.record(start, d.work), queue(), d.record(end, d.work), d.await(end)); err != nil {
		return 0, err
	}
	var milliseconds float32
	if r := d.cu.eventElapsedTime(&milliseconds, start, end); r != 0 {
		return 0, r.from("cuEventElapsedTime")
	}
	return time.Duration(float64(milliseconds) * float64(time.Millisecond)), nil
}

func (d *driver) record(e eventID, s streamID) error {
	return d.cu.eventRecord(e, s).from("cuEventRecord")
}

func (d *driver) await(e eventID) error { return d.cu.eventSynchronize(e).from("cuEventSynchronize") }

func (d *driver) Mark() error { return d.record(d.mark, d.work) }
func (d *driver) Wait() error { return d.await(d.mark) }

// Finish moves the mark, which does no harm once all work is over.
func (d *driver) Finish() error {
	return cmp.Or(d.record(d.written, d.transfers), d.Mark(), d.await(d.written), d.Wait())
}

// Close releases the context whatever else fails. After a kernel's fault that is the
// only call that still works, and the last release frees all that is in the context.
func (d *driver) Close() error {
	if d.context == 0 {
		return nil
	}
	err := cmp.Or(d.Within(d.freeAll), d.cu.primaryCtxRelease(d.device.id).from("cuDevicePrimaryCtxRelease"))
	d.context = 0
	for _, pinner := range d.pinned { // Some are left if the context could not be entered.
		if pinner != nil {
			pinner.Unpin()
		}
	}
	return err
}

// freeAll waits for all work, and frees whatever has been created.
func (d *driver) freeAll() (err error) {
	if len(d.buffers) > 0 {
		err = d.Finish()
	}
	for host := range d.pinned {
		err = cmp.Or(err, d.unpin(host))
	}
	for b := range d.buffers {
		err = cmp.Or(err, d.Free(b))
	}
	return cmp.Or(err,
		destroy(d.cu.eventDestroy, d.mark, d.written, d.timers[0], d.timers[1]).from("cuEventDestroy"),
		destroy(d.cu.streamDestroy, d.work, d.transfers).from("cuStreamDestroy"),
		destroy(d.cu.moduleUnload, d.module).from("cuModuleUnload"))
}

// destroy frees those of the handles that are not 0, and returns the first failure.
func destroy[H ~uintptr](free func(H) result, handles ...H) (r result) {
	for _, h := range handles {
		if h != 0 {
			r = cmp.Or(r, free(h))
		}
	}
	return r
}
