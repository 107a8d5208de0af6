//go:build !nodevices && linux && (amd64 || arm64)

package cuda

// These test the set-ups of production machines, as the stand-in imitates them.

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/backend/internal/multi"
	"github.com/trigsat/trigsat/internal/require"
)

func TestAMachineThatCannotServeSaysWhatToDo(t *testing.T) {
	c := standIn(t)
	for want, m := range map[string]machine{
		"nvidia-smi -c DEFAULT":      {computeMode: cuComputeModeProhibited},
		"one process at a time":      {computeMode: cuComputeModeExclusiveProcess, taken: 1},
		"update NVIDIA's driver":     {ptx: 50},
		"libnvidia-ptxjitcompiler":   {ptx: -1},
		"docker run --gpus all":      {stub: 1},
		"MIG mode needs an instance": {mig: 1},
	} {
		if (m.stub != 0 || m.mig != 0) && !initFails(c) {
			continue
		}
		c.machine(&m)
		_, err := Open(roomy)
		gputest.WantError(t, err, want)
	}
}

func TestAnUnusualMachineServes(t *testing.T) {
	c := standIn(t)
	for note, m := range map[string]machine{
		"exclusive compute mode": {computeMode: cuComputeModeExclusiveProcess},
		"watchdog":               {watchdog: 100},
		"MIG instance":           {mig: 2},
		"":                       {unpinnable: 1, ptx: 60},
	} {
		c.machine(&m)
		devices, err := Devices()
		require.NoError(t, err)
		if got := devices[0].Note; !strings.Contains(got, note) || note == "" && got != "" {
			t.Errorf("got the note %q, want one with %q", got, note)
		}
		b, err := Open(roomy)
		require.NoError(t, err)
		require.NoError(t, gputest.Busy.Run(b), b.Close())
	}
}

func TestVisibleDevices(t *testing.T) {
	c := standIn(t)
	c.show(t, "4,1,-1,0")
	devices, err := Devices()
	if err != nil || len(devices) != 2 || !devices[0].Integrated || devices[1].Index != 1 || devices[1].Name != "Cramped stand-in" {
		t.Errorf("got %v, %v", devices, err)
	}
	c.show(t, "")
	_, err = Devices()
	gputest.WantError(t, err, `CUDA_VISIBLE_DEVICES=""`)
	if !errors.Is(err, gpu.ErrAbsent) {
		t.Errorf("%v is not ErrAbsent", err)
	}
}

func TestLaunchesAreShortUnderAWatchdog(t *testing.T) {
	c := standIn(t)
	run := gputest.Steady{Shape: backend.Shape{Vars: 8, Workers: 32, Depth: 32}}
	round := func(spy *gputest.Spy) error {
		b := spy.Backend(t, opener(roomy))
		return errors.Join(run.Start(b, 40_000), run.Round(b), b.Close())
	}
	c.machine(&machine{watchdog: 32})
	require.NoError(t, round(new(gputest.Spy)))
	unaware := gputest.Spy{Limit: func(l *gpu.Limits) { l.Watchdog = false }}
	gputest.WantError(t, round(&unaware), "LAUNCH_TIMEOUT", "a GPU that drives no display")
}

func TestACacheThatCannotBeWritten(t *testing.T) {
	standIn(t)
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	t.Setenv("CUDA_CACHE_PATH", filepath.Join(file, "cache"))
	devices, err := Devices()
	if err != nil || !strings.Contains(devices[0].Note, "set CUDA_CACHE_PATH") {
		t.Errorf("got %v, %v", devices, err)
	}
}

func TestAMissingDriversAdviceFitsTheSystem(t *testing.T) {
	for want, root := range map[string]fstest.MapFS{
		"none inside WSL":       {"proc/sys/kernel/osrelease": {Data: []byte("5.15.167.4-microsoft-standard-WSL2\n")}},
		"docker run --gpus all": {".dockerenv": {}},
	} {
		if got := installAdvice(root); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func twoGPUs() (backend.TriggerBackend, error) {
	first, err := gpu.New("cuda", opener(roomy))
	second, secondErr := gpu.New("cuda", opener(cramped))
	return multi.New("cuda", []multi.Device{{TriggerBackend: first}, {TriggerBackend: second, Index: 1}}), errors.Join(err, secondErr)
}

func TestTwoGPUs(t *testing.T) {
	c := standIn(t)
	backendtest.Run(t, twoGPUs, backendtest.Small)
	gputest.LoseOne(t, twoGPUs, func(n int) { c.fail("cuLaunchKernel", n, 719) })
}
