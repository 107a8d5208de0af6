package device

import (
	"testing"
	"testing/fstest"

	"github.com/trigsat/trigsat/backend"
)

func TestOnlyPoCLOnHost(t *testing.T) {
	const pocl, other = "etc/OpenCL/vendors/pocl.icd", "etc/OpenCL/vendors/other.icd"
	for _, c := range []struct {
		name     string
		files    map[string]string
		variable string
		want     bool
	}{
		{"PoCL alone", map[string]string{pocl: "libpocl.so.2\n", "dev/null": ""}, "HOME=/home/POCL_", true},
		{"no registered driver", nil, "", false},
		{"another driver", map[string]string{pocl: "libpocl.so.2", other: "libnvidia-opencl.so.1"}, "", false},
		{"an NVIDIA node", map[string]string{pocl: "libpocl.so.2", "dev/nvidia0": ""}, "", false},
		{"a render node", map[string]string{pocl: "libpocl.so.2", "dev/dri/renderD128": ""}, "", false},
		{"drivers from elsewhere", map[string]string{pocl: "libpocl.so.2"}, "OCL_ICD_VENDORS=/opt/vendors", false},
		{"remote devices", map[string]string{pocl: "libpocl.so.2"}, "POCL_DEVICES=remote", false},
	} {
		root := fstest.MapFS{}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := onlyPoCLOnHost(root, []string{c.variable}); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}

func TestOnlyAutoSkipsAnAPIThatLacksAGPU(t *testing.T) {
	a, loads := fakeAPI("opencl", nil, backend.Description{Name: "processor"}), 0
	devices := a.devices
	a.devices = func() ([]backend.Description, error) { loads++; return devices() }
	a.lacksGPU = func() bool { return true }
	if b, err := open([]api{a}, "auto", Selection{}); b != nil || err != nil || loads != 0 {
		t.Errorf("auto: got %v, %v after %d loads", b, err, loads)
	}
	if b, err := open([]api{a}, "opencl", Selection{}); b == nil || err != nil {
		t.Errorf("opencl: got %v, %v", b, err)
	}
}
