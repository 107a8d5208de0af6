// Package cputime measures the processor time that stretches of code take.
//
// A wall clock would also count waits: for a disk, for a device, or for a core
// when there are more goroutines than cores. Linux has a clock for each thread,
// which counts none of them. Elsewhere the wall clock has to serve.
package cputime

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Stopwatch adds up stretches that do not overlap. The zero value is ready.
type Stopwatch struct {
	started time.Duration
	total   atomic.Int64
}

// Start begins a stretch, which the same goroutine ends with Stop.
func (s *Stopwatch) Start() {
	runtime.LockOSThread()
	s.started = threadTime()
}

// Stop ends a stretch.
func (s *Stopwatch) Stop() {
	s.Add(threadTime() - s.started)
	runtime.UnlockOSThread()
}

// Add counts time that was measured elsewhere.
func (s *Stopwatch) Add(d time.Duration) { s.total.Add(int64(d)) }

// Total returns the sum so far. It is safe at any time.
func (s *Stopwatch) Total() time.Duration { return time.Duration(s.total.Load()) }
