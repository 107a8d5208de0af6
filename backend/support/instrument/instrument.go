// Package instrument is what the CUDA and OpenCL backends offer the benchmarks,
// beside backend.TriggerBackend.
package instrument

import "time"

// Device is a backend on one device.
type Device interface {
	// Tighten gives buffers no spare room from the next reset on, so that a memory
	// checker sees a kernel that reaches past its data.
	Tighten()
	// Time returns the device's time for the backend's calls that a function makes.
	// Each copy and kernel is waited for, so the calls themselves take longer than usual.
	Time(calls func() error) (Times, error)
	// Bandwidth measures the bytes that a copy within the device reads and writes in
	// a second.
	Bandwidth() (float64, error)
}

// Times is a device's time by its own clock.
type Times struct {
	Copies time.Duration // to, from and within the device
	Tables time.Duration // the kernels that apply a round's changes
	Scan   time.Duration
}

// Total returns the sum of the parts.
func (t Times) Total() time.Duration { return t.Copies + t.Tables + t.Scan }
