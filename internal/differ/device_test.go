package differ

import (
	"runtime"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
)

// deviceLender opens the device that the flag names, or returns nil. Opening
// compiles kernels, so solvers borrow backends that stay open.
func deviceLender(t *testing.T) func() (backend.TriggerBackend, error) {
	if *deviceFlag == "" {
		return nil
	}
	idle := make(chan backend.TriggerBackend, 4*runtime.GOMAXPROCS(0))
	t.Cleanup(func() {
		for len(idle) > 0 {
			if err := (<-idle).Close(); err != nil {
				t.Error(err)
			}
		}
	})
	open := func() (backend.TriggerBackend, error) {
		select {
		case b := <-idle:
			return &borrowed{TriggerBackend: b, idle: idle}, nil
		default:
		}
		b, err := device.OpenSelection(*deviceFlag, device.Selection{})
		if err != nil {
			return nil, err
		}
		return &borrowed{TriggerBackend: b, idle: idle}, nil
	}
	b, err := open()
	if err == nil {
		err = b.Close()
	}
	if err != nil {
		t.Fatal(err)
	}
	return open
}

// borrowed is a backend whose Close hands it back.
type borrowed struct {
	backend.TriggerBackend
	idle   chan backend.TriggerBackend
	closed bool
}

func (b *borrowed) Close() error {
	if b.closed {
		return nil
	}
	b.closed = true
	select {
	case b.idle <- b.TriggerBackend:
		return nil
	default:
		return b.TriggerBackend.Close()
	}
}
