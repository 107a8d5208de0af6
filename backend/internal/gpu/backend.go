package gpu

import (
	"fmt"
	"runtime"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/panics"
)

// Backend is a backend.TriggerBackend on a Driver. It calls the driver on its
// caller's own thread. Handing each call to another thread would wait for a core,
// and the workers keep those busy.
type Backend struct {
	info   backend.Info
	driver Driver // nil once closed
	engine *engine
}

// Open opens a driver and tests it against the reference scan. The name is the
// backend's, for Info.
func Open(name string, open func() (Driver, error)) (backend.TriggerBackend, error) {
	b, err := New(name, open)
	if err != nil {
		return nil, err
	}
	if err := b.selfTest(); err != nil {
		_ = b.Close() // The first error is the cause.
		return nil, fmt.Errorf("self-test: %w", err)
	}
	return b, nil
}

// New is Open with no test.
func New(name string, open func() (Driver, error)) (*Backend, error) {
	driver, err := openApart(open)
	if err != nil {
		return nil, err
	}
	b := &Backend{info: backend.Info{Backend: name, Device: driver.Name()}, driver: driver}
	if b.engine, err = newEngine(driver); err != nil {
		_ = b.Close() // The first error is the cause.
		return nil, err
	}
	return b, nil
}

// openApart opens a driver on a thread that ends afterwards, since a kernel compiler
// may leave a signal stack of its own on the thread that called it.
func openApart(open func() (Driver, error)) (driver Driver, err error) {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		done <- panics.AsError(func() (err error) {
			driver, err = open()
			return err
		})
	}()
	err = <-done
	return driver, err
}

// do runs a function that calls the driver.
func (b *Backend) do(call func() error) error {
	if b.driver == nil {
		return backend.ErrClosed
	}
	return b.driver.Within(func() error { return panics.AsError(call) })
}

// Info implements backend.TriggerBackend.
func (b *Backend) Info() backend.Info {
	info := b.info
	info.PoolBytes = b.engine.poolBytes()
	return info
}

// Reset implements backend.TriggerBackend.
func (b *Backend) Reset(shape backend.Shape) error {
	err := b.do(func() error { return b.engine.reset(shape) })
	b.info.Workers = 0
	if err == nil && b.engine.plan.Workers < shape.Workers {
		b.info.Workers = b.engine.plan.Workers
	}
	return err
}

// Upload implements backend.TriggerBackend. It makes no call of the driver's.
func (b *Backend) Upload(store *backend.Store) error {
	if b.driver == nil {
		return backend.ErrClosed
	}
	return b.engine.upload(store)
}

// Launch implements backend.TriggerBackend.
func (b *Backend) Launch(round *backend.Round) error {
	return b.do(func() error { return b.engine.launch(round) })
}

// Collect implements backend.TriggerBackend.
func (b *Backend) Collect(buf []backend.Report) (out backend.Outcome, err error) {
	err = b.do(func() (err error) {
		out, err = b.engine.collect(buf)
		return err
	})
	return out, err
}

// Close implements backend.TriggerBackend.
func (b *Backend) Close() error {
	driver := b.driver
	if driver == nil {
		return nil
	}
	b.driver = nil
	b.engine.q.tenant.leave()
	return panics.AsError(driver.Close)
}
