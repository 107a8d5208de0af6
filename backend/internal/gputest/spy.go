package gputest

import (
	"testing"

	"github.com/trigsat/trigsat/backend/internal/gpu"
)

// Spy is a driver that watches another, and can bend its answers.
type Spy struct {
	gpu.Driver
	Written  int64 // bytes
	Launches []gpu.Launch
	Waits    int
	Buffers  int // that are allocated
	Allocs   int // ever

	OnRead func(words []uint32) // if not nil, may change what was read
	Limit  func(*gpu.Limits)    // if not nil, may change the limits

	read []uint32
}

// Backend returns a backend on the spy, which closes when the test ends.
func (s *Spy) Backend(t testing.TB, open func() (gpu.Driver, error)) *gpu.Backend {
	t.Helper()
	b, err := gpu.New("test", s.Over(open))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	return b
}

// Over returns open with the spy in front of its driver.
func (s *Spy) Over(open func() (gpu.Driver, error)) func() (gpu.Driver, error) {
	return func() (_ gpu.Driver, err error) {
		s.Driver, err = open()
		return s, err
	}
}

// Count returns the number of a kernel's launches.
func (s *Spy) Count(k gpu.Kernel) (n int) {
	for _, l := range s.Launches {
		if l.Kernel == k {
			n++
		}
	}
	return n
}

// Alloc implements gpu.Driver.
func (s *Spy) Alloc(words int) (gpu.Buffer, error) {
	b, err := s.Driver.Alloc(words)
	if err == nil {
		s.Buffers++
		s.Allocs++
	}
	return b, err
}

// Free implements gpu.Driver.
func (s *Spy) Free(b gpu.Buffer) error {
	s.Buffers--
	return s.Driver.Free(b)
}

// Write implements gpu.Driver.
func (s *Spy) Write(dst gpu.Buffer, src []uint32) error {
	s.Written += 4 * int64(len(src))
	return s.Driver.Write(dst, src)
}

// Read implements gpu.Driver.
func (s *Spy) Read(dst []uint32, src gpu.Buffer, at int) error {
	s.read = dst
	return s.Driver.Read(dst, src, at)
}

// Wait implements gpu.Driver.
func (s *Spy) Wait() error {
	s.Waits++
	err := s.Driver.Wait()
	if s.OnRead != nil {
		s.OnRead(s.read)
	}
	return err
}

// Finish implements gpu.Driver.
func (s *Spy) Finish() error {
	s.Waits++
	return s.Driver.Finish()
}

// Limits implements gpu.Driver.
func (s *Spy) Limits() gpu.Limits {
	limits := s.Driver.Limits()
	if s.Limit != nil {
		s.Limit(&limits)
	}
	return limits
}

// Launch implements gpu.Driver.
func (s *Spy) Launch(l gpu.Launch) error {
	s.Launches = append(s.Launches, l)
	return s.Driver.Launch(l)
}
