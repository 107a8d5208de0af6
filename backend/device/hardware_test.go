package device

import (
	"errors"
	"flag"
	"fmt"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
)

var hardware = flag.Bool("hardware", false, "run the conformance suite on every CUDA and OpenCL device of this machine")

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
				all = append(all, installed{name, func() (backend.TriggerBackend, error) { return Open(e.Backend, d.Index) }})
			}
		}
	}
	return all
}

// The run after the suite is large enough for many blocks to work side by side.
func TestHardware(t *testing.T) {
	if !*hardware {
		t.Skip("it runs with the flag -hardware")
	}
	devices := installedDevices(t)
	if len(devices) == 0 {
		t.Fatal("this machine has no CUDA or OpenCL device")
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			backendtest.Run(t, d.open, backendtest.Full)
			b, err := d.open()
			if err != nil {
				t.Fatal(err)
			}
			work := gputest.Work{Shape: backend.Shape{Vars: 2000, Workers: 12, Depth: 4}, Clauses: []int{30_000, 10, 10, 10, 10, 10}}
			if err := errors.Join(work.Run(b), b.Close()); err != nil {
				t.Error(err)
			}
		})
	}
}

// BenchmarkScan times whole rounds, transfers included, on random clauses. The
// CPU backend, on one core, is there for comparison.
func BenchmarkScan(b *testing.B) {
	host := installed{"cpu", func() (backend.TriggerBackend, error) { return cpu.New(cpu.Options{}) }}
	for _, d := range append(installedDevices(b), host) {
		for _, depth := range []int{1, 8} {
			run := gputest.Steady{Shape: backend.Shape{Vars: 100_000, Workers: 32, Depth: depth}, Changes: 500}
			b.Run(fmt.Sprintf("%s/groups=%d", d.name, 32*depth), func(b *testing.B) {
				device, err := d.open()
				if err != nil {
					b.Fatal(err)
				}
				defer func() { _ = device.Close() }()
				err = run.Start(device, 2_000_000)
				for range 5 { // A device times its two kernels on its first rounds.
					if err == nil {
						err = run.Round(device)
					}
				}
				for b.Loop() {
					if err == nil {
						err = run.Round(device)
					}
					if err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(run.Clauses())*float64(b.N)/b.Elapsed().Seconds(), "clause-tests/s")
			})
		}
	}
}
