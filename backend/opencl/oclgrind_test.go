//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/internal/require"
	"github.com/trigsat/trigsat/kernels"
)

const oclgrindLibrary = "/usr/lib/oclgrind/liboclgrind-rt-icd.so"

// underOclgrind runs the calling test on Oclgrind, and returns its complaints.
func underOclgrind(t *testing.T) string {
	t.Helper()
	if _, err := os.Stat(oclgrindLibrary); err != nil {
		require.Missing(t, "oclgrind", err.Error())
	}
	// Each context would empty a log file, so the log is standard error.
	out := child(t, "OCL_ICD_VENDORS="+oclgrindLibrary, "OCLGRIND_DATA_RACES=1", "OCLGRIND_UNIFORM_WRITES=1",
		"OCLGRIND_CHECK_API=1", "OCLGRIND_MAX_ERRORS=5")
	var complaints strings.Builder
	for line := range strings.Lines(out) {
		if text := strings.TrimSpace(line); text != "" && text != "PASS" && !hasAnyPrefix(text, "=== RUN", "--- PASS", "coverage:") {
			complaints.WriteString(line)
		}
	}
	return complaints.String()
}

func hasAnyPrefix(s string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(s, p) })
}

func simulator(t *testing.T, source string) func() (gpu.Driver, error) {
	devices, err := Devices()
	if err != nil || len(devices) != 1 || !strings.Contains(devices[0].Name, "Oclgrind") {
		t.Fatalf("got the devices %v and error %v, want only Oclgrind", devices, err)
	}
	return opener(t, source)
}

func TestOclgrindFindsNothing(t *testing.T) {
	if !inChild() {
		if complaints := underOclgrind(t); complaints != "" {
			t.Error(complaints)
		}
		return
	}
	open := reuse(t, simulator(t, kernels.Source()))
	work := gpu.Work{Shape: backend.Shape{Vars: 10, Workers: 17, Depth: 2}, Clauses: []int{2, 2}}
	if *gputest.Thorough {
		gputest.Conform(t, open, backendtest.Small)
		work = gputest.Busy // It has many blocks.
	}
	b := new(gputest.Spy).Backend(t, open)
	b.Tighten()
	if err := work.Run(b); err != nil {
		t.Error(err)
	}
}

// Oclgrind's silence means something only if it speaks up about a broken kernel.
func TestOclgrindFindsPlantedFaults(t *testing.T) {
	if !inChild() {
		complaints := underOclgrind(t)
		for _, want := range []string{"data race", "Invalid write"} {
			if !strings.Contains(complaints, want) {
				t.Errorf("no %q among the complaints:\n%s", want, complaints)
			}
		}
		return
	}
	source := strings.NewReplacer(
		"#define ATOMIC_XOR atomic_xor", "#define ATOMIC_XOR(p, x) (*(p) ^= (x))",
		"FOR_EACH(i, 0, (vars + 1) * words)", "FOR_EACH(i, 0, (vars + 2) * words)").Replace(kernels.Source())
	b := new(gputest.Spy).Backend(t, simulator(t, source))
	b.Tighten()
	_ = gpu.Work{Shape: backend.Shape{Vars: 16, Workers: 4, Depth: 1}, Clauses: []int{4}}.Run(b) // It may well be wrong.
}
