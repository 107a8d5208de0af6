// Package failover hides a device's life from the solver: its slow start, and
// any error, panic or hang afterwards.
//
// One backend serves at a time, the device or the host. The journal holds all
// that the other would need to take over, so the reports are the same
// whenever a switch happens.
package failover

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend"
)

const (
	defaultTimeout = 30 * time.Second
	// openTimeouts is how many timeouts a device gets to open: it compiles kernels.
	openTimeouts = 4
	// closeTimeout bounds the wait in Close, which holds up the answer.
	closeTimeout = 2 * time.Second
)

// Config says which backends there are. The Backend closes them all.
type Config struct {
	// Host makes the CPU backend, whenever that is needed.
	Host func() (backend.TriggerBackend, error)
	// Device is a device that is already open, or nil.
	Device backend.TriggerBackend
	// Open, if there is no Device, runs in the background from the first Reset
	// while the host serves. It returns nil, nil if there is no device.
	Open func() (backend.TriggerBackend, error)
	// Warn, if not nil, is called at most once, from within New or a call to
	// the Backend, when the device is lost or cannot open.
	Warn func(error)
	// Timeout is how long one call may wait for the device; 0 is the default.
	Timeout time.Duration
}

// Backend is a backend.TriggerBackend that fails only if the host does, or on
// a wrong call. Info, Fallback and Abandon are safe from any goroutine.
type Backend struct {
	cfg     Config
	journal journal
	closed  bool

	host    backend.TriggerBackend // serves if device is nil; made on need
	device  *guard                 // the device while it serves
	opening *guard                 // the device until Open returns
	lost    *guard                 // the device after it failed, closing itself

	abandoned chan struct{}
	abandon   sync.Once

	mu       sync.Mutex // guards the fields below
	info     backend.Info
	fallback string
}

// New returns a backend that is ready for Reset.
func New(cfg Config) *Backend {
	cfg.Timeout = cmp.Or(cfg.Timeout, defaultTimeout)
	b := &Backend{cfg: cfg, abandoned: make(chan struct{})}
	if cfg.Device != nil {
		b.cfg.Open = nil
		b.device = newGuard(cfg.Device, cfg.Timeout, b.abandoned)
		err := b.device.describe()
		if err == nil {
			b.publish()
			return b
		}
		b.drop(b.device, err)
	}
	_ = b.startHost() // Reset tries again, and can return the error.
	return b
}

// Info describes whichever backend serves now.
func (b *Backend) Info() backend.Info {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.info
}

// Fallback says why the run left its device or could not open it, or is empty.
func (b *Backend) Fallback() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.fallback
}

// Abandon sends a call that waits on the device, and all later ones, to the
// host, with no warning. It is for ending a run promptly.
func (b *Backend) Abandon() { b.abandon.Do(func() { close(b.abandoned) }) }

// Reset implements backend.TriggerBackend.
func (b *Backend) Reset(shape backend.Shape) error {
	if b.closed {
		return backend.ErrClosed
	}
	if err := shape.Check(); err != nil {
		return err
	}
	if b.cfg.Open != nil && !isClosed(b.abandoned) {
		b.opening = openGuard(b.cfg.Open, b.cfg.Timeout, b.abandoned)
		b.cfg.Open = nil
	}
	b.journal.reset(shape)
	if b.adopt() {
		return nil
	}
	defer b.publish()
	return b.serve(func(to backend.TriggerBackend) error { return to.Reset(shape) })
}

// Upload implements backend.TriggerBackend.
func (b *Backend) Upload(store *backend.Store) error {
	if err := b.ready(); err != nil {
		return err
	}
	if store.Generation() != b.journal.generation && len(b.journal.inFlight) > 0 {
		return backend.ErrBusy
	}
	b.journal.upload(store)
	defer b.publish()
	return b.serve(func(to backend.TriggerBackend) error { return to.Upload(store) })
}

// Launch implements backend.TriggerBackend.
func (b *Backend) Launch(round *backend.Round) error {
	if err := b.ready(); err != nil {
		return err
	}
	if len(b.journal.inFlight) == backend.MaxInFlight {
		return backend.ErrBusy
	}
	if err := round.Check(b.journal.shape); err != nil {
		return err
	}
	b.adopt()
	if err := b.serve(func(to backend.TriggerBackend) error { return to.Launch(round) }); err != nil {
		return err
	}
	b.journal.launch(round)
	return nil
}

// Collect implements backend.TriggerBackend.
func (b *Backend) Collect(buf []backend.Report) (backend.Outcome, error) {
	if err := b.ready(); err != nil {
		return backend.Outcome{}, err
	}
	if len(b.journal.inFlight) == 0 {
		return backend.Outcome{}, backend.ErrIdle
	}
	var out backend.Outcome
	err := b.serve(func(to backend.TriggerBackend) (err error) {
		out, err = to.Collect(buf)
		return err
	})
	if err != nil {
		return backend.Outcome{}, err
	}
	oldest := b.journal.collect(b.device != nil || b.opening != nil)
	if oldest.clauses < b.journal.replayed {
		out.Reports = slices.DeleteFunc(out.Reports, func(r backend.Report) bool { return int(r.Clause) >= oldest.clauses })
	}
	return out, nil
}

// Close implements backend.TriggerBackend. A device that is still opening, or
// that hangs, closes itself when it returns.
func (b *Backend) Close() error {
	if b.closed {
		return nil
	}
	b.closed, b.journal = true, journal{}
	if g := b.opened(); g != nil {
		b.device = g
	}
	if b.opening != nil {
		b.opening.release()
	}
	if b.lost != nil {
		_ = b.lost.Close() // Its first failure has been told.
	}
	if b.device != nil {
		if err := b.device.Close(); err != nil {
			b.drop(b.device, err)
		}
	}
	if b.host != nil {
		return b.host.Close()
	}
	return nil
}

func (b *Backend) ready() error {
	switch {
	case b.closed:
		return backend.ErrClosed
	case b.journal.shape.Workers == 0:
		return backend.ErrNotReset
	}
	return nil
}

// serve makes a call on the device, or failing that on the host.
func (b *Backend) serve(call func(backend.TriggerBackend) error) error {
	if b.device != nil {
		err := call(b.device)
		if err == nil {
			return nil
		}
		b.drop(b.device, err)
	}
	if b.host == nil {
		if err := b.startHost(); err != nil {
			return err
		}
		if err := b.journal.replay(b.host); err != nil {
			return err
		}
		b.publish()
	}
	return call(b.host)
}

func (b *Backend) startHost() error {
	host, err := b.cfg.Host()
	if err != nil {
		return fmt.Errorf("starting the CPU backend: %w", err)
	}
	b.host = host
	b.publish()
	return nil
}

// opened returns the device, once, when it has finished opening.
func (b *Backend) opened() *guard {
	g := b.opening
	if g == nil {
		return nil
	}
	done, err := g.poll()
	switch {
	case !done:
		return nil
	case err != nil:
		b.drop(g, err)
		return nil
	}
	b.opening = nil
	return g
}

// adopt moves to a device that has finished opening, and reports whether it did.
func (b *Backend) adopt() bool {
	g := b.opened()
	if g == nil {
		return false
	}
	if err := b.journal.replay(g); err != nil {
		b.drop(g, err)
		return false
	}
	if b.host != nil {
		_ = b.host.Close() // Nothing depends on it any more.
	}
	b.host, b.device = nil, g
	b.publish()
	return true
}

// drop gives up the device for good.
func (b *Backend) drop(g *guard, why error) {
	g.release()
	b.device, b.opening, b.lost = nil, nil, g
	if errors.Is(why, errNoDevice) || isClosed(b.abandoned) {
		return
	}
	if g.info.Backend != "" {
		why = fmt.Errorf("%s device %q: %w", g.info.Backend, g.info.Device, why)
	}
	b.mu.Lock()
	b.fallback = why.Error()
	b.mu.Unlock()
	if b.cfg.Warn != nil {
		b.cfg.Warn(why)
	}
}

func (b *Backend) publish() {
	var info backend.Info
	switch {
	case b.device != nil:
		info = b.device.Info()
	case b.host != nil:
		info = b.host.Info()
	}
	b.mu.Lock()
	b.info = info
	b.mu.Unlock()
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
