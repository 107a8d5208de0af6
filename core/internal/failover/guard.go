package failover

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/trigsat/trigsat/backend"
)

var (
	errAbandoned = errors.New("the device was abandoned")
	errNoDevice  = errors.New("there is no device")
)

// watchdogTicks is the number of steps in which a timeout runs out. A process
// that is suspended for any length of time loses only one.
const watchdogTicks = 8

// guard runs a device on a goroutine of its own, so that a call can be walked
// away from. After any error only release and Close may be called.
//
// The device never sees the caller's rounds or report buffer, only copies. It
// does share the store's arrays, which are too large to keep twice, but through
// its own slice headers: a call that wakes up late stays in bounds, writes
// nothing of the caller's, and its result is thrown away.
type guard struct {
	timeout   time.Duration
	abandoned <-chan struct{}
	started   time.Time
	calls     chan func() error
	results   chan error // has room for the result that nobody waits for
	pending   bool       // a call has not answered
	released  bool
	info      backend.Info

	// The goroutine owns the rest while a call is pending.
	device   backend.TriggerBackend
	latest   backend.Info
	store    backend.Store
	rounds   [backend.MaxInFlight]roundCopy
	launches int
	outcome  backend.Outcome
}

func newGuard(device backend.TriggerBackend, timeout time.Duration, abandoned <-chan struct{}) *guard {
	g := &guard{
		timeout: timeout, abandoned: abandoned, started: time.Now(), device: device,
		calls: make(chan func() error, 1), results: make(chan error, 2),
	}
	go g.run()
	return g
}

// openGuard starts to open a device; poll gives the result.
func openGuard(open func() (backend.TriggerBackend, error), timeout time.Duration, abandoned <-chan struct{}) *guard {
	g := newGuard(nil, timeout, abandoned)
	g.pending = true
	g.calls <- func() error {
		device, err := open()
		if err != nil {
			return err
		}
		if g.device = device; device == nil {
			return errNoDevice
		}
		g.latest = device.Info()
		return nil
	}
	return g
}

func (g *guard) run() {
	for call := range g.calls {
		g.results <- protect(call)
	}
	if g.device != nil {
		g.results <- protect(g.device.Close)
	}
	close(g.results)
}

func protect(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	return call()
}

// poll reports whether the opening has ended, and how.
func (g *guard) poll() (bool, error) {
	select {
	case err := <-g.results:
		g.pending, g.info = false, g.latest
		return true, err
	default:
	}
	if limit := openTimeouts * g.timeout; time.Since(g.started) > limit {
		return true, fmt.Errorf("the device did not open within %v", limit)
	}
	return false, nil
}

func (g *guard) call(f func() error) error {
	if isClosed(g.abandoned) {
		return errAbandoned
	}
	g.calls <- f
	return g.await(g.timeout)
}

func (g *guard) await(timeout time.Duration) error {
	g.pending = true
	watchdog := time.NewTicker(max(timeout/watchdogTicks, 1))
	defer watchdog.Stop()
	for range watchdogTicks {
		select {
		case err := <-g.results:
			g.pending, g.info = false, g.latest
			return err
		case <-g.abandoned:
			return errAbandoned
		case <-watchdog.C:
		}
	}
	return fmt.Errorf("no answer within %v", timeout)
}

// release lets the goroutine close the device and end, as soon as it can.
func (g *guard) release() {
	if !g.released {
		g.released = true
		close(g.calls)
	}
}

// describing makes a call after which the device's Info may differ.
func (g *guard) describing(f func() error) error {
	return g.call(func() error {
		if err := f(); err != nil {
			return err
		}
		g.latest = g.device.Info()
		return nil
	})
}

func (g *guard) describe() error { return g.describing(func() error { return nil }) }

func (g *guard) Info() backend.Info { return g.info }

func (g *guard) Reset(shape backend.Shape) error {
	return g.describing(func() error { return g.device.Reset(shape) })
}

func (g *guard) Upload(store *backend.Store) error {
	g.store = *store
	return g.describing(func() error { return g.device.Upload(&g.store) })
}

func (g *guard) Launch(round *backend.Round) error {
	own := g.rounds[g.launches%len(g.rounds)].set(round)
	g.launches++
	return g.call(func() error { return g.device.Launch(own) })
}

func (g *guard) Collect(buf []backend.Report) (backend.Outcome, error) {
	err := g.call(func() (err error) {
		g.outcome, err = g.device.Collect(g.outcome.Reports)
		return err
	})
	if err != nil {
		return backend.Outcome{}, err
	}
	out := g.outcome
	out.Reports = append(buf[:0], out.Reports...)
	return out, nil
}

// Close waits a little for the device to close, unless it is known to hang.
func (g *guard) Close() error {
	g.release()
	if g.pending {
		return nil
	}
	return g.await(min(g.timeout, closeTimeout))
}

// roundCopy is a deep copy of a round that reuses its memory.
type roundCopy struct {
	round   backend.Round
	changes []backend.Change
}

func (c *roundCopy) set(from *backend.Round) *backend.Round {
	total := 0
	for _, g := range from.Groups {
		total += len(g.Changes)
	}
	c.changes = slices.Grow(c.changes[:0], total)
	c.round.Epoch, c.round.Groups = from.Epoch, c.round.Groups[:0]
	for _, g := range from.Groups {
		start := len(c.changes)
		c.changes = append(c.changes, g.Changes...)
		g.Changes = slices.Clip(c.changes[start:])
		c.round.Groups = append(c.round.Groups, g)
	}
	return &c.round
}
