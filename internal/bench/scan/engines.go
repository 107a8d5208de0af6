package scan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/device"
)

// open opens the reference and then the other backends. One that cannot start
// is an error if it was asked for by name, and otherwise a note.
func (b *bench) open() error {
	b.engines = []*engine{{TriggerBackend: new(backend.Reference), name: "reference", reference: true}}
	wanted := func(name string) bool { return len(b.backends) == 0 || slices.Contains(b.backends, name) }
	if wanted("cpu") {
		for _, simd := range cpu.Kernels() {
			kernel, err := cpu.New(cpu.Options{SIMD: simd})
			if err != nil {
				return err
			}
			b.engines = append(b.engines, &engine{TriggerBackend: kernel, name: "cpu " + simd})
		}
	}
	if !wanted("cuda") && !wanted("opencl") {
		return nil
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

func (b *bench) openDevices(entry device.Entry) (failures error) {
	if len(entry.Devices) == 0 {
		return errors.New(entry.Reason)
	}
	for _, d := range entry.Devices {
		opened, err := device.Open(entry.Backend, d.Index)
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		name, kind := fmt.Sprintf("%s %d", entry.Backend, d.Index), ""
		if !d.GPU {
			kind = ", which is not a GPU and may use all cores"
		}
		b.engines = append(b.engines, &engine{TriggerBackend: opened, name: name, emulated: !d.GPU})
		b.notes = append(b.notes, fmt.Sprintf("%s is %s%s.", name, d.Name, kind))
	}
	return failures
}

func (b *bench) close() {
	for _, e := range b.engines {
		if err := e.Close(); err != nil {
			b.warn(fmt.Errorf("%s: %w", e.name, err))
		}
	}
}
