package gpu

// This file lets the benchmarks look inside a round. The solver uses none of it.

import (
	"time"

	"github.com/trigsat/trigsat/backend/support/instrument"
)

var _ instrument.Device = (*Backend)(nil)

// Tighten implements instrument.Device.
func (b *Backend) Tighten() { b.engine.q.tight = true }

// Time implements instrument.Device.
func (b *Backend) Time(calls func() error) (instrument.Times, error) {
	watch := &stopwatch{Driver: b.driver}
	b.engine.q.driver = watch
	defer func() { b.engine.q.driver = watch.Driver }()
	err := calls()
	return watch.times, err
}

// stopwatch is a Driver that times each copy and kernel by the device's clock.
type stopwatch struct {
	Driver
	times instrument.Times
}

func (s *stopwatch) add(total *time.Duration, work func() error) error {
	took, err := s.Time(work)
	*total += took
	return err
}

func (s *stopwatch) Write(dst Buffer, src []uint32) error {
	return s.add(&s.times.Copies, func() error { return s.Driver.Write(dst, src) })
}

func (s *stopwatch) Read(dst []uint32, src Buffer, at int) error {
	return s.add(&s.times.Copies, func() error { return s.Driver.Read(dst, src, at) })
}

func (s *stopwatch) Copy(dst Buffer, dstAt int, src Buffer, srcAt, words int) error {
	return s.add(&s.times.Copies, func() error { return s.Driver.Copy(dst, dstAt, src, srcAt, words) })
}

func (s *stopwatch) Launch(l Launch) error {
	total := &s.times.Tables
	if l.Kernel == KernelScan {
		total = &s.times.Scan
	}
	return s.add(total, func() error { return s.Driver.Launch(l) })
}

// bandwidthWords is several times the largest cache of today's GPUs.
const bandwidthWords = 64 << 20

// Bandwidth implements instrument.Device. It takes the best of three copies.
func (b *Backend) Bandwidth() (bytesPerSecond float64, err error) {
	q := &b.engine.q
	err = b.do(func() error {
		words := min(bandwidthWords, int(q.freeBytes()/16), q.limits.words())
		from, to := q.alloc(words), q.alloc(words)
		for range 3 {
			q.do(func() error {
				took, err := q.driver.Time(func() error { return q.driver.Copy(to.handle, 0, from.handle, 0, words) })
				bytesPerSecond = max(bytesPerSecond, 2*4*float64(words)/max(took, 1).Seconds())
				return err
			})
		}
		q.free(&from, &to)
		return q.err
	})
	return bytesPerSecond, err
}
