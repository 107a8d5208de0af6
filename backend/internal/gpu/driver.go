// Package gpu is the host's side of the kernels, written once for CUDA and
// OpenCL. Each of those supplies a Driver.
package gpu

import (
	"errors"
	"time"
)

// ErrAbsent marks the errors that only say that the machine has no such driver
// or no such device, as opposed to one that is there and does not work.
var ErrAbsent = errors.New("no device")

// ErrNotBuilt is the error of a build without the bindings.
var ErrNotBuilt = Absent("this build leaves the devices out: use a build for 64-bit Linux, macOS or Windows without the tag nodevices")

// Absent returns an error with the given text that is ErrAbsent.
func Absent(text string) error { return absentError(text) }

type absentError string

func (e absentError) Error() string      { return string(e) }
func (absentError) Is(target error) bool { return target == ErrAbsent }

// Kernel is an entry point of the kernel source.
type Kernel int

// The kernels.
const (
	KernelClear Kernel = iota
	KernelMark
	KernelPlace
	KernelStore
	KernelAggregate
	KernelScan
	KernelSettle
	Kernels // their number
)

// String returns the kernel's name in the source.
func (k Kernel) String() string {
	return [Kernels]string{
		"clear_tables", "mark_changes", "place_rows", "store_changes", "aggregate_changes",
		"scan_clauses", "settle_changes",
	}[k]
}

// Buffer is a driver's handle to device memory; 0 is none.
type Buffer uint64

// Arg is a kernel's argument: a Buffer, or else a 32-bit number.
type Arg struct {
	Value    uint64
	IsBuffer bool
}

// Launch is one run of a kernel over Blocks times Threads threads.
type Launch struct {
	Kernel          Kernel
	Blocks, Threads int
	Args            []Arg
}

// Limits is what a device and its compiled kernels allow.
type Limits struct {
	Threads     [Kernels]int // in a block; 0 if the kernel does not fit the device
	Blocks      int          // in a launch
	Resident    int          // threads that the device runs at once
	BufferBytes int64        // in one buffer
	Watchdog    bool         // the system may end a kernel that runs for seconds
}

// Identity tells one device from another within a process.
type Identity struct {
	API    string
	Handle uintptr
}

// Driver is an open device with the kernels loaded. Its calls come one at a time, from
// any goroutine. Sizes and offsets count 32-bit words, and no size is 0.
// An error for want of memory is backend.ErrMemory, and spoils nothing.
//
// Read, Copy, Launch and Mark join one queue, which the device works through in
// order. Only Wait, Finish and Time wait for it.
type Driver interface {
	Name() string
	Identity() Identity
	Limits() Limits
	// Within runs a function, which may make the calls from FreeBytes to Finish. It
	// leaves the calling thread as it found it.
	Within(calls func() error) error
	// FreeBytes returns the memory that Alloc can still have.
	FreeBytes() (int64, error)
	Alloc(words int) (Buffer, error)
	// Free frees a buffer that no queued work uses.
	Free(b Buffer) error
	// Pin returns host memory that the device can copy to and from by itself.
	Pin(words int) ([]uint32, error)
	// Unpin frees what Pin returned, which no queued work uses.
	Unpin(host []uint32) error
	// Write starts a copy from pinned memory beside the queue, so no queued work
	// may use dst. What joins the queue later waits for the copy.
	Write(dst Buffer, src []uint32) error
	// Read copies to pinned memory.
	Read(dst []uint32, src Buffer, at int) error
	Copy(dst Buffer, dstAt int, src Buffer, srcAt, words int) error
	Launch(l Launch) error
	// Time waits for the work that a function queues, and returns how long the device took.
	Time(queue func() error) (time.Duration, error)
	// Mark notes the queue's present end.
	Mark() error
	// Wait sleeps until the device has reached the last mark.
	Wait() error
	// Finish waits for all work, even after an error.
	Finish() error
	// Close frees all that is left, buffers too, even after an error.
	Close() error
}
