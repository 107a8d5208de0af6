package device

// This file lists the devices of all backends, for "trigsat devices" and the benchmarks.

import (
	"cmp"
	"runtime"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/host"
)

// Entry is one backend's devices, or why it has none.
type Entry struct {
	Backend string                `json:"backend"` // one of Names, but never "auto"
	Devices []backend.Description `json:"devices"` // never nil
	// Reason says why there are no devices, and what to install.
	Reason string `json:"reason,omitempty"`
}

// List returns an entry for each backend. It opens no device.
func List() []Entry { return list(apis) }

func list(apis []api) []Entry {
	var entries []Entry
	for _, a := range apis {
		devices, err := a.devices()
		e := Entry{Backend: a.name, Devices: append([]backend.Description{}, devices...)}
		if err != nil {
			e.Reason = err.Error()
		}
		entries = append(entries, e)
	}
	return append(entries, Entry{Backend: "cpu", Devices: []backend.Description{{Name: processorName()}}})
}

func processorName() string { return cmp.Or(host.Processor(), runtime.GOARCH+" processor") }
