package cli

// This file has the command "trigsat devices", and opens the backend that the flags of solving ask for.

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/backend/support/host"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/bench/hardware"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
)

const devicesUsage = `Usage: trigsat devices [--json | --test | --suite SIZE] [--backend NAME] [--device LIST]

Lists each backend's devices, or why it has none and what to install.
`

func devicesCommand(args []string, stdout io.Writer) error {
	flags := option.NewSet()
	asJSON := flags.Bool("json", false, "print a list with one object a backend")
	test := flags.Bool("test", false, "also check and time each device, within a minute, for a bug report")
	var suite, only string
	var which device.Selection
	flags.Var(option.One(&suite, option.Choice([]string{"small", "full"})), "suite", "also run the conformance suite at `SIZE` full, or at small, which suits a sanitizer")
	flags.Var(option.One(&only, option.Choice(device.Names()[1:])), "backend", "take only the backend `NAME`")
	flags.Var(option.One(&which, device.ParseSelection), "device", "take only the devices in `LIST`, like 0,2")
	if err := option.Parse(flags, args, "trigsat devices", devicesUsage, stdout); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("trigsat devices takes no argument, but got %q", flags.Arg(0))
	}
	checks := *test || suite != ""
	if *asJSON && checks || *test && suite != "" {
		return errors.New("--test and --suite each print a report to read, not JSON; give one of --json, --test and --suite")
	}
	entries := selectDevices(device.List(), only, which)
	for _, index := range which.Indices {
		if !slices.ContainsFunc(entries, func(e device.Entry) bool {
			return slices.ContainsFunc(e.Devices, func(d backend.Description) bool { return d.Index == index })
		}) {
			return fmt.Errorf("there is no device %d: see trigsat devices", index)
		}
	}
	if *asJSON {
		encoder := json.NewEncoder(stdout)
		encoder.SetIndent("", "  ")
		return encoder.Encode(entries)
	}
	var out strings.Builder
	if checks {
		fmt.Fprintf(&out, "trigsat %s, %s/%s, %d CPUs\n", machine.Version(), runtime.GOOS, runtime.GOARCH, machine.CPUs())
	}
	for _, entry := range entries {
		fmt.Fprintf(&out, "%s\n", entry.Backend)
		if len(entry.Devices) == 0 {
			fmt.Fprintf(&out, "  no device: %s\n", entry.Reason)
		}
		for _, d := range entry.Devices {
			fmt.Fprintf(&out, "  %d: %s (%s)\n", d.Index, d.Name, deviceNote(entry.Backend, d))
			if d.Note != "" {
				fmt.Fprintf(&out, "     %s\n", d.Note)
			}
		}
	}
	if _, err := io.WriteString(stdout, out.String()); err != nil || !checks {
		return err
	}
	switch {
	case !slices.ContainsFunc(entries, func(e device.Entry) bool { return len(e.Devices) > 0 }):
		return errors.New("there is no device to test")
	case *test:
		return hardware.Test(interruptible(), entries, stdout)
	}
	return hardware.Suite(interruptible(), entries, suite == "full", stdout)
}

// selectDevices keeps one backend's entry, or all with no name, and in those the selected devices.
func selectDevices(entries []device.Entry, name string, which device.Selection) []device.Entry {
	entries = slices.DeleteFunc(entries, func(e device.Entry) bool { return name != "" && e.Backend != name })
	for i := range entries {
		if e := &entries[i]; len(which.Indices) > 0 && len(e.Devices) > 0 {
			if e.Devices = slices.DeleteFunc(e.Devices, func(d backend.Description) bool { return !slices.Contains(which.Indices, d.Index) }); len(e.Devices) == 0 {
				e.Reason = "--device names none of its devices"
			}
		}
	}
	return entries
}

func deviceNote(name string, d backend.Description) string {
	switch {
	case name == "cpu":
		return "--simd " + strings.Join(cpu.Kernels(), ", ")
	case d.Integrated:
		return "integrated GPU, " + machine.FormatBytes(d.Memory)
	case d.GPU:
		return "GPU, " + machine.FormatBytes(d.Memory)
	}
	return fmt.Sprintf("not a GPU, %s; used only with --backend %s", machine.FormatBytes(d.Memory), name)
}

// namesDeviceBackend reports whether --backend names one that needs a driver.
func (s *settings) namesDeviceBackend() bool { return s.backend != "cpu" && s.backend != "auto" }

func (s *settings) openBackend() (backend.TriggerBackend, error) {
	return device.OpenSelection(s.backend, s.device)
}

// sparesDrivers reports whether "auto" stays on the CPU, since the memory limit has no room for a GPU's driver.
func (s *settings) sparesDrivers() bool {
	return s.backend == "auto" && s.device.IsBest() && s.memory > 0 && s.memory < machine.DriverMemory
}

// openUnderUlimit opens a named backend before the memory limit is fixed, if ulimit -v
// counts the address space that its driver takes.
func (s *settings) openUnderUlimit() (err error) {
	if s.namesDeviceBackend() && host.LimitsAddressSpace() {
		machine.ShedArenas()
		s.opened, err = s.openBackend()
	}
	return err
}

// chooseBackend opens a named backend now, so that its failure is an error,
// and leaves "auto" for the solver to open beside the search.
func (s *settings) chooseBackend(opts *core.Options) (err error) {
	switch {
	case s.backend == "cpu", s.sparesDrivers():
	case s.opened != nil:
		opts.Backend = s.opened
	case s.backend == "auto":
		opts.OpenBackend = s.openBackend
	default:
		opts.Backend, err = s.openBackend()
	}
	return err
}
