package share

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trigsat/trigsat/backend"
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

func (s *stage) wantWarning(text string) {
	s.t.Helper()
	if s.cfg.Device.Check(); len(s.warnings) != 1 || !strings.Contains(s.warnings[0].Error(), text) {
		s.t.Errorf("the warnings are %q, want one with %q", s.warnings, text)
	}
}

// wantTrigger has a worker's trail keep a value from before, which no new group lists.
func (s *stage) wantTrigger(worker int) {
	s.t.Helper()
	s.ports[worker].Snapshot(litsOf(-1, -2), 1)
	s.round()
	s.wantImports(worker, lits{1, 2, 3})
}

func TestWorkersGoOverToTheirOwnScansAndBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := new(fakeDevice)
		s := newStage(t, false, device, nil)
		s.learn(0, 1, 2, 3)
		s.snapshot(1, -1)
		s.round()
		s.wantTrigger(1)

		device.collect = func() error { return fmt.Errorf("%w: on purpose", backend.ErrMemory) }
		s.snapshot(1, -1)
		s.round()
		s.wantWarning("on purpose")
		before := s.driver.figures().Rounds
		if s.wantTrigger(1); s.figures().SnapshotsDropped != 1 || s.driver.figures().Rounds != before {
			t.Errorf("without the device: %+v", s.figures())
		}

		device.collect = nil
		time.Sleep(time.Minute)
		s.cfg.Device.Check()
		if s.wantTrigger(1); s.driver.figures().Rounds != before+1 {
			t.Error("the device has not come back")
		}
		if bound := s.driver.poolBytes; bound == 0 || bound >= s.pool.current.store.Bytes() {
			t.Errorf("it may be given %d bytes again", bound)
		}
	})
}

func TestDeviceServesTheWorkersThatItHasRoomFor(t *testing.T) {
	s := newStage(t, false, &fakeDevice{workers: 2}, nil)
	s.learn(0, 1, 2, 3)
	s.snapshot(1, -1)
	s.snapshot(2, -1)
	s.round()
	s.wantTrigger(1)
	s.wantTrigger(2)
	if s.wantWarning("room for 2 of 3 workers"); s.ports[1].stats.Rounds != 0 || s.ports[2].stats.Rounds == 0 {
		t.Errorf("the workers ran %d and %d rounds themselves", s.ports[1].stats.Rounds, s.ports[2].stats.Rounds)
	}
}

// In the bubble, a worker that waited for the device would be a deadlock.
func TestNobodyWaitsForADeviceThatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wake := make(chan struct{})
		defer close(wake)
		s := newStage(t, false, &fakeDevice{collect: func() error { <-wake; return errors.New("late") }}, nil)
		s.learn(0, 1, 2, 3)
		s.publish()
		for range 40 {
			s.snapshot(1, -1)
			s.exchange()
			s.end()
			s.begin(0)
			time.Sleep(time.Second)
			s.cfg.Device.Check()
		}
		s.wantWarning("no answer")
		s.snapshot(1, -1, -2)
		s.exchange()
		s.wantImports(1, lits{1, 2, 3})
	})
}

// One worker's two exchanges are too few for a worker's turn.
func TestAGPUsDriverUpdatesThePool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStage(t, false, new(fakeDevice), nil)
		s.pool.turn.packets.Store(0)
		s.learn(0, 1, 2, 3)
		for range 2 {
			s.snapshot(0, -1)
			s.ports[0].Exchange(0)
			synctest.Wait()
		}
		if got := s.pool.view.Load().store.Len(); got != 1 {
			t.Errorf("the pool has %d clauses", got)
		}
	})
}
