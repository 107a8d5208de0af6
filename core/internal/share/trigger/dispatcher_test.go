package trigger

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

// fakeDevice is the reference scan, with room for some workers and a say in each Collect.
type fakeDevice struct {
	backend.Reference
	workers int
	collect func() error
}

func (d *fakeDevice) Info() backend.Info { return backend.Info{Backend: "fake", Workers: d.workers} }

func (d *fakeDevice) Collect(buf []backend.Report) (backend.Outcome, error) {
	if d.collect != nil {
		if err := d.collect(); err != nil {
			return backend.Outcome{}, err
		}
	}
	return d.Reference.Collect(buf)
}

func (r *rig) wantWarning(text string) {
	r.T.Helper()
	if r.tester.cfg.Device.Check(); len(r.warnings) != 1 || !strings.Contains(r.warnings[0].Error(), text) {
		r.T.Errorf("the warnings are %q, want one with %q", r.warnings, text)
	}
}

// wantTrigger has a worker's trail keep a value from before, which no new group lists.
func (r *rig) wantTrigger(worker int) {
	r.T.Helper()
	r.workers[worker].Snapshot(sharetest.Lits(-1, -2), 1)
	r.round()
	r.WantImports(worker, lits{1, 2, 3})
}

func TestWorkersGoOverToTheirOwnScansAndBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := new(fakeDevice)
		r := newRig(t, false, device, nil)
		r.learn(0, 1, 2, 3)
		r.snapshot(1, -1)
		r.round()
		r.wantTrigger(1)

		device.collect = func() error { return fmt.Errorf("%w: on purpose", backend.ErrMemory) }
		r.snapshot(1, -1)
		r.round()
		r.wantWarning("on purpose")
		before := r.deviceRounds()
		if r.wantTrigger(1); r.figures().SnapshotsDropped != 1 || r.deviceRounds() != before {
			t.Errorf("without the device: %+v", r.figures())
		}

		device.collect = nil
		time.Sleep(time.Minute)
		r.tester.cfg.Device.Check()
		if r.wantTrigger(1); r.deviceRounds() != before+1 {
			t.Error("the device has not come back")
		}
		if bound := r.tester.dispatcher.poolBytes; bound == 0 || bound >= r.tester.View().Store.Bytes() {
			t.Errorf("it may be given %d bytes again", bound)
		}
	})
}

func TestDeviceServesTheWorkersThatItHasRoomFor(t *testing.T) {
	r := newRig(t, false, &fakeDevice{workers: 2}, nil)
	r.learn(0, 1, 2, 3)
	r.snapshot(1, -1)
	r.snapshot(2, -1)
	r.round()
	r.wantTrigger(1)
	r.wantTrigger(2)
	if r.wantWarning("room for 2 of 3 workers"); r.workers[1].stats.Rounds != 0 || r.workers[2].stats.Rounds == 0 {
		t.Errorf("the workers ran %d and %d rounds themselves", r.workers[1].stats.Rounds, r.workers[2].stats.Rounds)
	}
}

// In the bubble, a worker that waited for the device would be a deadlock.
func TestNobodyWaitsForADeviceThatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wake := make(chan struct{})
		defer close(wake)
		r := newRig(t, false, &fakeDevice{collect: func() error { <-wake; return errors.New("late") }}, nil)
		r.learn(0, 1, 2, 3)
		r.publish()
		for range 40 {
			r.snapshot(1, -1)
			r.exchange()
			r.end()
			r.begin()
			time.Sleep(time.Second)
			r.tester.cfg.Device.Check()
		}
		r.wantWarning("no answer")
		r.snapshot(1, -1, -2)
		r.exchange()
		r.WantImports(1, lits{1, 2, 3})
	})
}

// One worker's two exchanges are too few for a worker's turn.
func TestAGPUsDispatcherUpdatesThePool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, false, new(fakeDevice), nil)
		r.learn(0, 1, 2, 3)
		for range 2 {
			r.snapshot(0, -1)
			exchangeOf(r.workers[0])
			r.tester.Published(r.Mailboxes[0])
			synctest.Wait()
		}
		if got := r.tester.View().Store.Len(); got != 1 {
			t.Errorf("the pool has %d clauses", got)
		}
	})
}
