package scan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/backend/support/instrument"
	"github.com/trigsat/trigsat/internal/machine"
)

// open opens the reference and then the other backends. One that cannot start
// is an error if it was asked for by name, and otherwise a note.
func (b *bench) open() error {
	b.engines = []*engine{{TriggerBackend: new(backend.Reference), name: "reference", reference: true}}
	wanted := func(name string) bool { return len(b.backends) == 0 || slices.Contains(b.backends, name) }
	if wanted("cpu") {
		if err := b.openCPU(); err != nil {
			return err
		}
	}
	if slices.Equal(b.backends, []string{"cpu"}) {
		return nil // Listing the devices would load their drivers.
	}
	for _, entry := range device.List() {
		if entry.Backend == "cpu" || !wanted(entry.Backend) {
			continue
		}
		if err := b.openDevices(entry); err != nil {
			if len(b.backends) > 0 {
				return fmt.Errorf("%s: %w", entry.Backend, err)
			}
			b.notes = append(b.notes, fmt.Sprintf("Not measured: %s: %v", entry.Backend, err))
		}
	}
	return nil
}

func (b *bench) openCPU() error {
	kernels, threads, suffix := cpu.Kernels(), 1, ""
	if b.allCores {
		kernels, threads, suffix = kernels[:1], machine.CPUs(), fmt.Sprintf(" on %d cores", machine.CPUs())
	}
	for _, simd := range kernels {
		kernel, err := cpu.New(cpu.Options{SIMD: simd, Threads: threads})
		if err != nil {
			return err
		}
		b.engines = append(b.engines, &engine{TriggerBackend: kernel, name: "cpu " + simd + suffix, threads: threads})
	}
	return nil
}

func (b *bench) openDevices(entry device.Entry) (failures error) {
	if len(entry.Devices) == 0 {
		return errors.New(entry.Reason)
	}
	for _, index := range b.devices.Indices {
		if !slices.ContainsFunc(entry.Devices, func(d backend.Description) bool { return d.Index == index }) {
			return fmt.Errorf("there is no device %d: see trigsat devices", index)
		}
	}
	for _, d := range entry.Devices {
		if len(b.devices.Indices) == 0 || slices.Contains(b.devices.Indices, d.Index) {
			failures = errors.Join(failures, b.openDevice(entry.Backend, d))
		}
	}
	return failures
}

func (b *bench) openDevice(api string, d backend.Description) error {
	opened, err := device.OpenSelection(api, device.Selection{Indices: []int{d.Index}})
	if err != nil {
		return err
	}
	bandwidth, err := opened.(instrument.Device).Bandwidth()
	if err != nil {
		return errors.Join(err, opened.Close())
	}
	name := fmt.Sprintf("%s %d", api, d.Index)
	b.engines = append(b.engines, &engine{TriggerBackend: opened, name: name, bandwidth: bandwidth, emulated: !d.GPU})
	kind := ""
	if !d.GPU {
		kind = ", which is not a GPU and may use all cores"
	}
	b.notes = append(b.notes, fmt.Sprintf("%s is %s%s. Its memory moves %.0f GB/s, which limits it to %s M tests/s.", name, d.Name, kind, bandwidth/1e9, millions(bandwidth/headBytes)))
	return nil
}

func (b *bench) close() {
	for _, e := range b.engines {
		if err := e.Close(); err != nil {
			b.warn(fmt.Errorf("%s: %w", e.name, err))
		}
	}
}
