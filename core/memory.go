package core

// This file lets a program share its memory among solvers, and with its own growing needs.

import "fmt"

// SetMemory replaces Options.Memory. It is safe at any time, also in a callback. A search
// that holds more than the new limit shrinks as it does at any other.
func (s *Solver) SetMemory(bytes int64) error {
	workers := s.workers.Load()
	switch {
	case workers == nil:
		return ErrClosed
	case bytes < 0:
		return fmt.Errorf("the memory limit %d is negative", bytes)
	}
	workers.SetMemory(bytes)
	return nil
}

// HeldMemory returns about how many bytes count against the memory limit. It is safe at any time.
func (s *Solver) HeldMemory() int64 {
	if workers := s.workers.Load(); workers != nil {
		return workers.HeldMemory()
	}
	return 0
}
