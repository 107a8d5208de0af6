//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"cmp"
	"time"
	"unsafe"

	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// The bounds of a sleep between two looks at an event.
const (
	shortestNap = 20 * time.Microsecond
	longestNap  = 2 * time.Millisecond
)

// driver is a gpu.Driver.
type driver struct {
	cl       *api
	device   device
	limits   gpu.Limits
	handlers *handlers

	context   contextID
	work      queueID
	transfers queueID // for Write, which goes beside work
	program   programID
	kernels   [gpu.Kernels]kernelID
	mark      eventID
	written   eventID    // of the last Write
	timers    [2]eventID // before and after timed work

	buffers   map[memoryID]int64 // and their bytes
	pinned    map[*uint32]memoryID
	allowance int64 // the bytes that count as this program's
	short     bool  // a call has failed for want of memory since FreeBytes
}

func (d *driver) Name() string       { return d.device.Name }
func (d *driver) Limits() gpu.Limits { return d.limits }

func (d *driver) Identity() gpu.Identity {
	return gpu.Identity{API: "opencl", Handle: uintptr(d.device.id)}
}

// Within has nothing to do, since OpenCL's handles work on any thread.
func (d *driver) Within(calls func() error) error { return calls() }

// Write flushes its queue, as one whose event another queue waits for must.
func (d *driver) Write(dst gpu.Buffer, src []uint32) error {
	if err := d.record(d.transfers, &d.written, func() error {
		return d.check(d.cl.enqueueWriteBuffer(d.transfers, memoryID(dst), clFalse, 0, bytes(len(src)), &src[0], 0, nil, &d.written), "clEnqueueWriteBuffer")
	}); err != nil {
		return err
	}
	return d.check(d.cl.enqueueBarrier(d.work, 1, &d.written, nil), "clEnqueueBarrierWithWaitList")
}

func (d *driver) Read(dst []uint32, src gpu.Buffer, at int) error {
	return d.check(d.cl.enqueueReadBuffer(d.work, memoryID(src), clFalse, bytes(at), bytes(len(dst)), &dst[0], 0, nil, nil), "clEnqueueReadBuffer")
}

func (d *driver) Copy(dst gpu.Buffer, dstAt int, src gpu.Buffer, srcAt, words int) error {
	return d.check(d.cl.enqueueCopyBuffer(d.work, memoryID(src), memoryID(dst), bytes(srcAt), bytes(dstAt), bytes(words), 0, nil, nil), "clEnqueueCopyBuffer")
}

func (d *driver) Launch(l gpu.Launch) error {
	kernel := d.kernels[l.Kernel]
	for i := range l.Args {
		// A number is the low half of the value, which comes first on both architectures.
		size := uintptr(4)
		if l.Args[i].IsBuffer {
			size = unsafe.Sizeof(memoryID(0))
		}
		if s := d.cl.setKernelArg(kernel, uint32(i), size, unsafe.Pointer(&l.Args[i].Value)); s != 0 {
			return s.from("clSetKernelArg")
		}
	}
	global, local := uintptr(l.Blocks*l.Threads), uintptr(l.Threads)
	return d.check(d.cl.enqueueNDRangeKernel(d.work, kernel, 1, nil, &global, &local, 0, nil, nil), "clEnqueueNDRangeKernel")
}

func (d *driver) Time(queue func() error) (time.Duration, error) {
	if err := cmp.Or(d.marker(&d.timers[0]), queue(), d.marker(&d.timers[1])); err != nil {
		return 0, err
	}
	if err := d.await(d.timers[1]); err != nil {
		return 0, err
	}
	var start, end uint64
	s := cmp.Or(
		d.cl.getEventProfilingInfo(d.timers[0], clProfilingCommandEnd, 8, unsafe.Pointer(&start), nil),
		d.cl.getEventProfilingInfo(d.timers[1], clProfilingCommandEnd, 8, unsafe.Pointer(&end), nil))
	if s != 0 {
		return 0, s.from("clGetEventProfilingInfo")
	}
	return time.Duration(end - start), nil
}

func (d *driver) Mark() error { return d.marker(&d.mark) }

// marker replaces an event with one at the present end of the work.
func (d *driver) marker(event *eventID) error {
	return d.record(d.work, event, func() error { return d.cl.enqueueMarker(d.work, 0, nil, event).from("clEnqueueMarkerWithWaitList") })
}

// record replaces an event with the one that enqueue sets, and sends the queue
// to the device, which need not start before that.
func (d *driver) record(q queueID, event *eventID, enqueue func() error) error {
	if err := release(event, d.cl.releaseEvent, "clReleaseEvent"); err != nil {
		return err
	}
	if err := enqueue(); err != nil {
		return err
	}
	return d.cl.flush(q).from("clFlush")
}

func (d *driver) Wait() error { return d.await(d.mark) }

func (d *driver) Finish() (err error) {
	defer d.handlers.check()
	for _, q := range []queueID{d.transfers, d.work} {
		if q != 0 {
			err = cmp.Or(err, d.cl.finish(q).from("clFinish"))
		}
	}
	return err
}

// await waits for an event. Some GPU drivers spin in clWaitForEvents and have
// no switch for it, so on a GPU it first sleeps until the event is over, each
// time for an eighth of the wait so far.
func (d *driver) await(event eventID) error {
	defer d.handlers.check() // A driver may put off compiling until a launch.
	for start := time.Now(); d.device.GPU; time.Sleep(min(max(time.Since(start)/8, shortestNap), longestNap)) {
		var state status // positive while it is pending
		if s := d.cl.getEventInfo(event, clEventCommandExecutionStatus, 4, unsafe.Pointer(&state), nil); s != 0 {
			return s.from("clGetEventInfo")
		}
		if state < clComplete {
			return d.check(state, "running a kernel")
		}
		if state == clComplete {
			break
		}
	}
	return d.cl.waitForEvents(1, &event).from("clWaitForEvents")
}

func (d *driver) Close() error {
	defer d.handlers.restore()
	errs := []error{d.freeAll()}
	for _, event := range []*eventID{&d.timers[0], &d.timers[1], &d.written, &d.mark} {
		errs = append(errs, release(event, d.cl.releaseEvent, "clReleaseEvent"))
	}
	for i := range d.kernels {
		errs = append(errs, release(&d.kernels[i], d.cl.releaseKernel, "clReleaseKernel"))
	}
	return cmp.Or(append(errs,
		release(&d.program, d.cl.releaseProgram, "clReleaseProgram"),
		release(&d.transfers, d.cl.releaseCommandQueue, "clReleaseCommandQueue"),
		release(&d.work, d.cl.releaseCommandQueue, "clReleaseCommandQueue"),
		release(&d.context, d.cl.releaseContext, "clReleaseContext"))...)
}

// release frees a handle, if there is one, and forgets it.
func release[T ~uintptr](handle *T, free func(T) status, call string) error {
	old := *handle
	if *handle = 0; old == 0 {
		return nil
	}
	return free(old).from(call)
}
