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
	transfers queueID // for Write and Read, which go past work
	program   programID
	kernels   [gpu.Kernels]kernelID
	marks     [gpu.Marks]eventID
	timed     eventID            // of the last call of Time
	buffers   map[memoryID]int64 // and their bytes
}

func (d *driver) Name() string       { return d.device.Name }
func (d *driver) Limits() gpu.Limits { return d.limits }

// FreeBytes leaves a quarter to other programs, since OpenCL 1.2 cannot tell
// what they use.
func (d *driver) FreeBytes() (int64, error) {
	free := d.device.Memory / 4 * 3
	for _, bytes := range d.buffers {
		free -= bytes
	}
	return max(free, 0), nil
}

func bytes(words int) uintptr { return 4 * uintptr(words) }

func (d *driver) Alloc(words int) (gpu.Buffer, error) {
	var s status
	m := d.cl.createBuffer(d.context, clMemReadWrite, bytes(words), 0, &s)
	if s != 0 {
		return 0, s.from("clCreateBuffer")
	}
	d.buffers[m] = int64(bytes(words))
	return gpu.Buffer(m), nil
}

func (d *driver) Free(b gpu.Buffer) error {
	delete(d.buffers, memoryID(b))
	return d.cl.releaseMemObject(memoryID(b)).from("clReleaseMemObject")
}

// Write also finishes its queue: a blocking write promises only that src can
// be used again, not that another queue sees the data.
func (d *driver) Write(dst gpu.Buffer, at int, src []uint32) error {
	if s := d.cl.enqueueWriteBuffer(d.transfers, memoryID(dst), clTrue, bytes(at), bytes(len(src)), &src[0], 0, nil, nil); s != 0 {
		return s.from("clEnqueueWriteBuffer")
	}
	return d.cl.finish(d.transfers).from("clFinish")
}

func (d *driver) Read(dst []uint32, src gpu.Buffer, at int) error {
	return d.cl.enqueueReadBuffer(d.transfers, memoryID(src), clTrue, bytes(at), bytes(len(dst)), &dst[0], 0, nil, nil).from("clEnqueueReadBuffer")
}

func (d *driver) Copy(dst gpu.Buffer, dstAt int, src gpu.Buffer, srcAt, words int) error {
	return d.cl.enqueueCopyBuffer(d.work, memoryID(src), memoryID(dst), bytes(srcAt), bytes(dstAt), bytes(words), 0, nil, nil).from("clEnqueueCopyBuffer")
}

func (d *driver) Launch(l gpu.Launch) error { return d.enqueue(l, nil) }

func (d *driver) enqueue(l gpu.Launch, event *eventID) error {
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
	return d.cl.enqueueNDRangeKernel(d.work, kernel, 1, nil, &global, &local, 0, nil, event).from("clEnqueueNDRangeKernel")
}

func (d *driver) Time(l gpu.Launch) (time.Duration, error) {
	if err := d.record(&d.timed, func() error { return d.enqueue(l, &d.timed) }); err != nil {
		return 0, err
	}
	if err := d.await(d.timed); err != nil {
		return 0, err
	}
	var start, end uint64
	s := cmp.Or(
		d.cl.getEventProfilingInfo(d.timed, clProfilingCommandStart, 8, unsafe.Pointer(&start), nil),
		d.cl.getEventProfilingInfo(d.timed, clProfilingCommandEnd, 8, unsafe.Pointer(&end), nil))
	return time.Duration(end - start), s.from("clGetEventProfilingInfo")
}

func (d *driver) Mark(mark int) error {
	event := &d.marks[mark]
	return d.record(event, func() error { return d.cl.enqueueMarker(d.work, 0, nil, event).from("clEnqueueMarkerWithWaitList") })
}

// record replaces an event with the one that enqueue sets, and sends the queue
// to the device, which need not start before that.
func (d *driver) record(event *eventID, enqueue func() error) error {
	if err := release(event, d.cl.releaseEvent, "clReleaseEvent"); err != nil {
		return err
	}
	if err := enqueue(); err != nil {
		return err
	}
	return d.cl.flush(d.work).from("clFlush")
}

func (d *driver) Wait(mark int) error { return d.await(d.marks[mark]) }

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
			return state.from("running a kernel")
		}
		if state == clComplete {
			break
		}
	}
	return d.cl.waitForEvents(1, &event).from("clWaitForEvents")
}

func (d *driver) Close() error {
	defer d.handlers.restore()
	var errs []error
	if d.work != 0 {
		errs = append(errs, d.cl.finish(d.work).from("clFinish"))
	}
	errs = append(errs, release(&d.timed, d.cl.releaseEvent, "clReleaseEvent"))
	for i := range d.marks {
		errs = append(errs, release(&d.marks[i], d.cl.releaseEvent, "clReleaseEvent"))
	}
	for m := range d.buffers {
		errs = append(errs, d.Free(gpu.Buffer(m)))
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
