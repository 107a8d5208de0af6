package multi

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/support/conformance"
)

var errBroken = errors.New("broken")

// fake is the reference scan with a device's limits, and a call that fails.
type fake struct {
	backend.Reference
	room, workers int
	poolBytes     int64
	calls, failAt int
	failure       error
	closed        bool
}

func (f *fake) call(do func() error) error {
	if f.calls++; f.calls == f.failAt {
		return f.failure
	}
	return do()
}

func (f *fake) Info() backend.Info {
	info := backend.Info{PoolBytes: f.poolBytes}
	if f.room < f.workers {
		info.Workers = f.room
	}
	return info
}

func (f *fake) Reset(shape backend.Shape) error {
	f.workers = shape.Workers
	if f.room > 0 {
		shape.Workers = min(shape.Workers, f.room)
	}
	return f.call(func() error { return f.Reference.Reset(shape) })
}

func (f *fake) Upload(s *backend.Store) error {
	return f.call(func() error { return f.Reference.Upload(s) })
}

func (f *fake) Launch(r *backend.Round) error {
	return f.call(func() error { return f.Reference.Launch(r) })
}

func (f *fake) Collect(buf []backend.Report) (out backend.Outcome, err error) {
	err = f.call(func() (err error) {
		out, err = f.Reference.Collect(buf)
		return err
	})
	return out, err
}

func (f *fake) Close() error {
	f.closed = true
	return f.Reference.Close()
}

func of(fakes ...*fake) backend.TriggerBackend {
	var devices []Device
	for i, f := range fakes {
		devices = append(devices, Device{TriggerBackend: f, Index: 2 * i, Name: fmt.Sprint("fake ", i)})
	}
	return New("test", devices)
}

func wantWorkers(t *testing.T, b backend.TriggerBackend, want ...int) {
	t.Helper()
	var got []int
	for _, d := range b.Info().Devices {
		got = append(got, d.Workers)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the devices serve %v workers, want %v", got, want)
	}
}

func TestConformance(t *testing.T) {
	backendtest.Run(t, func() (backend.TriggerBackend, error) { return of(new(fake), new(fake), new(fake)), nil }, backendtest.Small)
}

// The third device fails a few calls later, which is often while it takes over.
func TestALossAtAnyCallChangesNoReport(t *testing.T) {
	for _, s := range conformance.Scenarios {
		if !slices.Contains([]string{"CarriedValues", "GrowthInFlight", "StoreCopies", "Reduction", "TwoInFlight"}, s.Name) {
			continue
		}
		for at := 1; ; at++ {
			first, third := &fake{failAt: at, failure: errBroken}, &fake{failAt: at + at%5, failure: backend.ErrMemory}
			b := of(first, new(fake), third)
			if err := s.Run(b, false); err != nil {
				t.Fatalf("%s, call %d: %v", s.Name, at, err)
			}
			if first.calls < at {
				break
			}
			if d := b.Info().Devices[0]; !errors.Is(d.Lost, errBroken) || d.Workers != 0 || !first.closed || third.closed {
				t.Fatalf("%s, call %d: got %+v, and closed are %v and %v", s.Name, at, d, first.closed, third.closed)
			}
		}
	}
}

func TestWorkersGoWhereThereIsRoom(t *testing.T) {
	shape := backend.Shape{Vars: 5, Workers: 31, Depth: 1}
	for _, c := range []struct {
		rooms, want []int
		served      int
	}{
		{[]int{0, 0, 0}, []int{11, 10, 10}, 0},
		{[]int{0, 4, 12}, []int{15, 4, 12}, 0},
		{[]int{8, 4, 12}, []int{8, 4, 12}, 24},
	} {
		b := of(&fake{room: c.rooms[0], poolBytes: 9}, &fake{room: c.rooms[1], poolBytes: 7}, &fake{room: c.rooms[2]})
		if err := b.Reset(shape); err != nil || b.Info().Workers != c.served || b.Info().PoolBytes != 7 {
			t.Errorf("with room for %v: got %+v, %v", c.rooms, b.Info(), err)
		}
		wantWorkers(t, b, c.want...)
	}
}

var work = gpu.Work{Shape: backend.Shape{Vars: 16, Workers: 4, Depth: 2}, Clauses: []int{20, 20, 20}}

func TestADeviceShortOfMemoryReturnsAtAReset(t *testing.T) {
	b := of(&fake{failAt: 4, failure: backend.ErrMemory}, new(fake))
	for _, want := range [][]int{{0, 4}, {2, 2}} {
		if err := work.Run(b); err != nil {
			t.Fatal(err)
		}
		wantWorkers(t, b, want...)
	}
}

func TestTooLittleRoomAfterALossAsksForAReset(t *testing.T) {
	b := of(&fake{failAt: 4, failure: errBroken}, &fake{room: 3})
	if err := work.Run(b); !errors.Is(err, backend.ErrMemory) {
		t.Errorf("got error %v, want ErrMemory", err)
	}
	if err := b.Reset(work.Shape); err != nil || b.Info().Workers != 3 {
		t.Errorf("got %+v, %v; want 3 workers served", b.Info(), err)
	}
}

func TestLosingAllIsAnError(t *testing.T) {
	b := of(&fake{failAt: 4, failure: errBroken}, &fake{failAt: 9, failure: errBroken})
	for _, err := range []error{work.Run(b), b.Reset(work.Shape)} {
		if want := "every device has failed; device 0: broken; device 2: broken"; err == nil || err.Error() != want {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
