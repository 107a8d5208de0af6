package backend

import "errors"

// MaxInFlight is the most rounds that may be launched and not yet collected.
const MaxInFlight = 2

// Errors for calls that break the order that TriggerBackend asks for.
var (
	ErrNotReset = errors.New("the backend has not been reset")
	ErrBusy     = errors.New("the backend has rounds in flight")
	ErrIdle     = errors.New("the backend has no round to collect")
	ErrClosed   = errors.New("the backend is closed")
)

// ErrMemory marks a failure for want of device memory, which may pass. Reset
// works after it, and plans for the memory that is free by then.
var ErrMemory = errors.New("out of device memory")

// TriggerBackend runs the trigger test. Its calls come one at a time, though
// not always from the same goroutine. After an error other than those of this
// package, only Close need work.
type TriggerBackend interface {
	// Info describes the backend.
	Info() Info
	// Reset forgets all clauses, snapshots and rounds in flight.
	Reset(shape Shape) error
	// Upload makes the store's present clauses those that later rounds test.
	// Its cost follows what was added since the last call, unless the
	// generation differs, which is ErrBusy while a round is in flight. The
	// backend may go on reading the store during its later calls. Between
	// calls the caller may add to the store. It may clear it only with no
	// round in flight, and then uploads before it launches.
	Upload(store *Store) error
	// Launch starts a round and need not wait for it. The caller leaves the
	// round untouched until it is collected. More than MaxInFlight is ErrBusy.
	Launch(round *Round) error
	// Collect waits, without spinning, for the oldest round in flight. It
	// appends the reports to buf[:0].
	Collect(buf []Report) (Outcome, error)
	// Close frees the backend. A second call does nothing.
	Close() error
}

// Info describes a backend.
type Info struct {
	Backend string // "cuda", "opencl", "cpu" or "reference"
	Device  string // the device's own name
	SIMD    string // the CPU backend's kernel; empty for the others
	// OnHost says that the scan runs inside Collect, on cycles that the
	// search could have had.
	OnHost bool
	// PoolBytes bounds Store.Bytes for the present shape; 0 is no bound.
	PoolBytes int64
	// Workers, if not 0, says that there is room for only so many of the present
	// shape's workers. Groups may then name only workers below it.
	Workers int
	// Devices lists the devices of a backend that is made of several, and is nil
	// for any other. The list is never changed: news comes in a new one.
	Devices []DeviceInfo
}

// Description is a device that can run the trigger test, as its driver lists it.
type Description struct {
	Index  int    `json:"index"` // among its backend's devices
	Name   string `json:"name"`
	Memory int64  `json:"memory_bytes"` // 0 for the CPU backend, which has none of its own
	GPU    bool   `json:"gpu"`          // false for a CPU or a simulator
	// Integrated says that a GPU's memory is the host's.
	Integrated bool `json:"integrated,omitempty"`
	// Note says what is unusual about the device's set-up, and what to do about it.
	Note string `json:"note,omitempty"`
}

// DeviceInfo describes one of a backend's several devices.
type DeviceInfo struct {
	Index   int // among its backend's devices
	Name    string
	Workers int // how many it serves
	// Lost says why the other devices have taken its workers, or is nil. A
	// device that was lost to ErrMemory is tried again at the next Reset.
	Lost error
}
