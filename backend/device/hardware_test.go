package device

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gputest"
)

type installed struct {
	name string
	open func() (backend.TriggerBackend, error)
}

func installedDevices(t testing.TB) (all []installed) {
	for _, e := range List() {
		if e.Reason != "" {
			t.Logf("%s: %s", e.Backend, e.Reason)
		}
		for _, d := range e.Devices {
			if e.Backend != "cpu" {
				name := fmt.Sprintf("%s/%d %s", e.Backend, d.Index, d.Name)
				all = append(all, installed{name, func() (backend.TriggerBackend, error) { return OpenSelection(e.Backend, only(d.Index)) }})
			}
		}
	}
	return all
}

func TestHardware(t *testing.T) {
	if !*gputest.Hardware {
		t.Skip("it runs with the flag -hardware")
	}
	devices := installedDevices(t)
	if len(devices) == 0 {
		t.Fatal("this machine has no CUDA or OpenCL device")
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			if strings.Contains(strings.ToLower(d.name), "stand-in") {
				t.Fatal("this is the stand-in, and no hardware")
			}
			backendtest.Run(t, d.open, backendtest.Full)
		})
	}
}
