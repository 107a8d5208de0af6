//go:build linux && (amd64 || arm64)

package main

import (
	"errors"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ebitengine/purego"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

func TestCountingMode(t *testing.T) {
	if testing.Short() {
		t.Skip("it records a search")
	}
	library := filepath.Join(t.TempDir(), "libcuda.so.1")
	build := exec.Command(require.Tool(t, "gcc", "gcc"), "-O2", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-Ikernels", "-o", library, "backend/cuda/testdata/libcuda.c")
	build.Dir = "../../.."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building the stand-in: %v\n%s", err, out)
	}
	if _, err := purego.Dlopen(library, purego.RTLD_NOW); err != nil {
		t.Fatal(err)
	}
	t.Run("CountsWhatAResetWrites", countsWhatAResetWrites)
	t.Run("ThePTXIsRightAndKeepsLanesBusy", thePTXIsRightAndKeepsLanesBusy)
}

// A reset writes 32 bytes for each variable and for variable 0, in whole warps
// and in order, and reads nothing. It runs when Close waits for it.
func countsWhatAResetWrites(t *testing.T) {
	device, since, err := open()
	if err != nil {
		t.Fatal(err)
	}
	since()
	shape := backend.Shape{Vars: 1023, Workers: 1, Depth: 1}
	err = errors.Join(device.Reset(shape), device.Close())
	if got := since(); err != nil || got.read != 0 || got.written != 1024 || got.busyLanes != 32*got.instructions {
		t.Errorf("got %+v, %v", got, err)
	}
}

func thePTXIsRightAndKeepsLanesBusy(t *testing.T) {
	r, err := rounds.Record(t.Context(), gen.Miter(10, 10, false).Formula(), 40_000, rounds.NoLimit, nil)
	if err != nil {
		t.Fatal(err)
	}
	r.Clauses = r.Clauses[max(len(r.Clauses)-2048, 0):]
	got, err := count(r, 2)
	t.Log(got)
	if err != nil || got.tests == 0 || got.busy() < 0.7 {
		t.Errorf("%v; error %v", got, err)
	}
}
