// Package failover looks after a device: its slow start, and any error, panic or
// hang afterwards.
//
// Nobody waits for a device here. It has a term of service or it has none, and
// the workers scan on the CPU while it has none. A failure ends the term. After
// one that may pass, a new term starts later; after any other the device is closed.
package failover

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/panics"
)

const (
	defaultTimeout = 30 * time.Second
	// openTimeouts is how many timeouts a device gets to open: it compiles kernels.
	openTimeouts = 4
	// closeTimeout bounds the wait in Close, which holds up the answer.
	closeTimeout = 2 * time.Second
	// mostCounted is the most time that one Check counts against a call. More has
	// passed only if the process was suspended, or no search was under way.
	mostCounted = time.Second
	// The rest after a failure that may pass doubles between these bounds.
	firstRest, longestRest = time.Second, 10 * time.Minute
)

// Config says which device there is, if any.
type Config struct {
	// Device is a device that is already open, or nil.
	Device backend.TriggerBackend
	// Open, if there is no Device, runs in the background from the first Start. It
	// returns nil, nil if there is no device.
	Open func() (backend.TriggerBackend, error)
	// Warn is called from within Check and Close alone.
	Warn func(error)
	// Timeout is how long one call to the device may take; 0 is the default.
	Timeout time.Duration
}

// Term numbers a device's terms of service from 1. Each needs a Reset of its own.
type Term uint64

type state int

const (
	unopened state = iota
	opening
	serving
	resting // after a failure that may pass
	gone
)

// Device is a device's life. Its methods are safe from any goroutine.
type Device struct {
	cfg  Config
	term atomic.Uint64 // 0 unless it is serving

	mu       sync.Mutex // guards the fields below
	state    state
	backend  backend.TriggerBackend // nil unless it is open
	info     backend.Info
	terms    uint64
	rest     time.Duration // the last one's length
	restEnd  time.Time
	fallback string
	warnings []error

	calling bool          // a call, or Open, is under way
	checked time.Time     // when waited was last brought up to date
	waited  time.Duration // for that call
	// closed gets the backend's answer to Close. It is nil if none is to be expected.
	closed chan error
	// lasted says that it was serving when Close came.
	lasted bool
}

// New returns a Device that has opened nothing.
func New(cfg Config) *Device {
	cfg.Timeout = cmp.Or(cfg.Timeout, defaultTimeout)
	d := &Device{cfg: cfg, backend: cfg.Device}
	switch {
	case cfg.Device != nil:
		d.serve()
		d.Call(d.Term(), func(backend.TriggerBackend) error { return nil }) // for its Info
	case cfg.Open == nil:
		d.state = gone
	}
	return d
}

// Start begins to open the device, unless that has been done.
func (d *Device) Start() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.state == unopened {
		d.state = opening
		d.beginCall()
		go d.open()
	}
}

func (d *Device) open() {
	var (
		opened backend.TriggerBackend
		info   backend.Info
	)
	err := panics.AsError(func() error {
		b, err := d.cfg.Open()
		if err == nil && b != nil {
			opened = b
			info = b.Info()
		}
		return err
	})
	d.mu.Lock()
	defer d.mu.Unlock()
	d.backend, d.calling = opened, false
	d.describe(info, err)
	switch {
	case d.state == gone || err == nil && opened == nil:
		d.retire()
	case err != nil:
		d.fail(err)
	default:
		d.serve()
	}
}

// Term returns the present term, or 0 if the device is not serving.
func (d *Device) Term() Term { return Term(d.term.Load()) }

// Call hands the backend to f, and reports whether that went well and the term
// goes on. Calls must not overlap.
func (d *Device) Call(term Term, f func(backend.TriggerBackend) error) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if term == 0 || term != d.Term() {
		return false
	}
	b, info := d.backend, backend.Info{}
	d.beginCall()
	d.mu.Unlock()
	err := panics.AsError(func() error {
		if err := f(b); err != nil {
			return err
		}
		info = b.Info()
		return nil
	})
	d.mu.Lock()
	d.calling = false
	d.describe(info, err)
	switch {
	case d.state == gone:
		d.retire()
	case err != nil:
		d.fail(err)
	}
	return term == d.Term()
}

// describe keeps the Info of a call that went well, and tells of each of several
// devices that is newly lost.
func (d *Device) describe(info backend.Info, err error) {
	if err != nil {
		return
	}
	if d.state != gone {
		for i, member := range info.Devices {
			if member.Lost != nil && (d.info.Devices == nil || d.info.Devices[i].Lost == nil) {
				why := fmt.Errorf("%s device %d (%s): %w", info.Backend, member.Index, member.Name, member.Lost)
				d.fallback, d.warnings = why.Error(), append(d.warnings, fmt.Errorf("going on with the other devices: %w", why))
			}
		}
	}
	d.info = info
}

func (d *Device) beginCall() { d.calling, d.checked, d.waited = true, time.Now(), 0 }

func (d *Device) serve() {
	d.state, d.closed = serving, make(chan error, 1)
	d.terms++
	d.term.Store(d.terms)
}

// fail ends the term, and keeps the reason for a warning.
func (d *Device) fail(why error) {
	if d.info.Backend != "" {
		why = fmt.Errorf("%s device %q: %w", d.info.Backend, d.info.Device, why)
	}
	d.fallback = why.Error()
	if d.state == serving && errors.Is(why, backend.ErrMemory) {
		d.rest = min(max(2*d.rest, firstRest), longestRest)
		d.state, d.restEnd = resting, time.Now().Add(d.rest)
		d.term.Store(0)
		d.warnings = append(d.warnings, fmt.Errorf("going on with the CPU backend for %v, then with a smaller pool on the device: %w", d.rest, why))
		return
	}
	d.warnings = append(d.warnings, fmt.Errorf("going on with the CPU backend: %w", why))
	d.retire()
}

// retire closes the device in the background, or leaves that to the call that is
// under way.
func (d *Device) retire() {
	d.state = gone
	d.term.Store(0)
	if b := d.backend; b != nil && !d.calling {
		d.backend = nil
		go closeBackend(b, d.closed)
	}
}

func closeBackend(b backend.TriggerBackend, answer chan<- error) {
	if err := panics.AsError(b.Close); answer != nil {
		answer <- err
	}
}

// Tell queues a warning about the device.
func (d *Device) Tell(warning error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.warnings = append(d.warnings, warning)
}

// Check gives up a device that hangs, ends a rest that is over, and passes on
// the warnings. Call it several times a second during a search.
func (d *Device) Check() {
	d.mu.Lock()
	switch {
	case d.state == resting && !time.Now().Before(d.restEnd):
		d.serve()
	case d.calling && d.state != gone:
		d.watch()
	}
	warnings := d.warnings
	d.warnings = nil
	d.mu.Unlock()
	for _, w := range warnings {
		d.cfg.Warn(w)
	}
}

// watch times the call that is under way, which is the device's time alone.
func (d *Device) watch() {
	now := time.Now()
	d.waited, d.checked = d.waited+min(now.Sub(d.checked), mostCounted), now
	limit, complaint := d.cfg.Timeout, "no answer within %v"
	if d.state == opening {
		limit, complaint = openTimeouts*limit, "the device did not open within %v"
	}
	if d.waited > limit {
		d.closed = nil
		d.fail(fmt.Errorf(complaint, limit))
	}
}

// Info describes the device, and reports whether it is serving, or was until Close.
func (d *Device) Info() (backend.Info, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.info, d.state == serving || d.lasted
}

// Fallback says why the run last left its device or could not open it, or is empty.
func (d *Device) Fallback() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.fallback
}

// Close waits a little for the device to close. One that is still opening, or
// that hangs, closes itself when it returns.
func (d *Device) Close() {
	defer d.Check()
	d.mu.Lock()
	sound, closed := d.state != gone, d.closed
	d.lasted = d.state == serving
	d.retire()
	d.mu.Unlock()
	if closed == nil {
		return
	}
	select {
	case err := <-closed:
		if err != nil && sound {
			d.Tell(fmt.Errorf("closing the device: %w", err))
		}
	case <-time.After(closeTimeout):
	}
}
