package device

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
)

type opened struct {
	backend.Reference
	name string
}

// fakeAPI has the given devices. Those whose names start with "bad" do not open.
func fakeAPI(name string, listErr error, devices ...backend.Description) api {
	for i := range devices {
		devices[i].Index = i
	}
	return api{
		name:    name,
		devices: func() ([]backend.Description, error) { return slices.Clone(devices), listErr },
		open: func(index int) (backend.TriggerBackend, error) {
			if strings.HasPrefix(devices[index].Name, "bad") {
				return nil, errors.New("it is bad")
			}
			return &opened{name: name + " " + devices[index].Name}, nil
		},
	}
}

// only selects one device, or the best for -1.
func only(index int) Selection {
	if index == -1 {
		return Selection{}
	}
	return Selection{Indices: []int{index}}
}

func TestChoice(t *testing.T) {
	var (
		small     = backend.Description{Name: "small", Memory: 2, GPU: true}
		large     = backend.Description{Name: "large", Memory: 4, GPU: true}
		bad       = backend.Description{Name: "bad", Memory: 8, GPU: true}
		builtIn   = backend.Description{Name: "built-in", Memory: 32, GPU: true, Integrated: true}
		processor = backend.Description{Name: "processor", Memory: 64}
		noCUDA    = fakeAPI("cuda", gpu.Absent("install the driver"))
		noOpenCL  = fakeAPI("opencl", gpu.Absent("install the loader"))
		mismatch  = fakeAPI("cuda", errors.New("driver mismatch"))
		cuda      = func(d ...backend.Description) api { return fakeAPI("cuda", nil, d...) }
		opencl    = func(d ...backend.Description) api { return fakeAPI("opencl", nil, d...) }
	)
	for _, c := range []struct {
		apis  []api
		name  string
		index int
		want  string
	}{
		{[]api{cuda(small), opencl(large)}, "auto", -1, "cuda small"},
		{[]api{cuda(small, large, small), noOpenCL}, "auto", -1, "cuda large"},
		{[]api{cuda(small, large), noOpenCL}, "auto", 0, "cuda small"},
		{[]api{noCUDA, opencl(processor, small)}, "auto", -1, "opencl small"},
		{[]api{noCUDA, opencl(processor)}, "auto", -1, "nothing"},
		{[]api{noCUDA, noOpenCL}, "auto", -1, "nothing"},
		{[]api{noCUDA, opencl(builtIn, small)}, "auto", -1, "opencl small"},
		{[]api{cuda(builtIn), opencl(small)}, "auto", -1, "opencl small"},
		{[]api{cuda(builtIn), opencl(bad, builtIn)}, "auto", -1, "cuda built-in"},
		{[]api{noCUDA, opencl(processor, builtIn)}, "opencl", -1, "opencl built-in"},
		{[]api{cuda(bad, small), noOpenCL}, "auto", -1, "cuda small"},
		{[]api{cuda(bad), opencl(small)}, "auto", -1, "opencl small"},
		{[]api{mismatch, opencl(small)}, "auto", -1, "opencl small"},
		{[]api{mismatch, opencl(bad)}, "auto", -1, "cuda: driver mismatch; opencl: device 0 (bad) cannot start: it is bad"},
		{[]api{cuda(large), opencl(processor)}, "opencl", -1, "opencl processor"},
		{[]api{noCUDA, opencl(processor, small)}, "opencl", -1, "opencl small"},
		{[]api{noCUDA, opencl(processor, small)}, "opencl", 0, "opencl processor"},
		{[]api{noCUDA, opencl(large)}, "cuda", -1, "cuda: install the driver"},
		{[]api{cuda(bad, small), opencl(large)}, "cuda", -1, "cuda: device 0 (bad) cannot start: it is bad"},
		{[]api{cuda(small, large)}, "cuda", 2, "cuda: there is no device 2: choose 0 (small) or 1 (large)"},
		{[]api{cuda(small)}, "cuda", -2, "there is no device -2: devices count from 0"},
		{[]api{cuda(small)}, "metal", -1, `unknown device backend "metal": use auto, cuda or opencl`},
	} {
		got := "nothing"
		switch b, err := open(c.apis, c.name, only(c.index)); {
		case err != nil && b == nil:
			got = err.Error()
		case b != nil:
			got = b.(*opened).name
		}
		if got != c.want {
			t.Errorf("%s, device %d: got %q, want %q", c.name, c.index, got, c.want)
		}
	}
}

func TestSeveralDevices(t *testing.T) {
	var (
		good      = backend.Description{Name: "good", GPU: true}
		bad       = backend.Description{Name: "bad", GPU: true}
		processor = backend.Description{Name: "processor"}
	)
	for _, c := range []struct {
		devices           []backend.Description
		name, which, want string
	}{
		{[]backend.Description{good, bad, good}, "opencl", "2, 0,2", "[{2 good 2 <nil>} {0 good 1 <nil>}]"},
		{[]backend.Description{good, bad, processor, good}, "auto", "ALL", "[{0 good 2 <nil>} {1 bad 0 it is bad} {3 good 1 <nil>}]"},
		{[]backend.Description{processor, processor}, "opencl", "all", "[{0 processor 2 <nil>} {1 processor 1 <nil>}]"},
		{[]backend.Description{processor, good}, "opencl", "all", "opencl good"},
		{[]backend.Description{processor, processor}, "auto", "all", "nothing"},
		{[]backend.Description{good, bad}, "opencl", "0,1", "opencl: device 1 (bad) cannot start: it is bad"},
		{[]backend.Description{bad}, "auto", "all", "opencl: device 0 (bad) cannot start: it is bad"},
		{[]backend.Description{good}, "opencl", "0,1", "opencl: there is no device 1: choose 0 (good)"},
		{nil, "opencl", "0,", "give a whole number, several like 0,2, or all"},
		{nil, "opencl", "-1", "give a whole number, several like 0,2, or all"},
	} {
		which, err := ParseSelection(c.which)
		var b backend.TriggerBackend
		if err == nil {
			b, err = open([]api{fakeAPI("opencl", nil, c.devices...)}, c.name, which)
		}
		got := "nothing"
		if b != nil {
			err = b.Reset(backend.Shape{Workers: 3, Depth: 1})
		}
		switch one, isOne := b.(*opened); {
		case err != nil:
			got = err.Error()
		case isOne:
			got = one.name
		case b != nil:
			got = fmt.Sprint(b.Info().Devices)
		}
		if got != c.want {
			t.Errorf("%s, devices %s: got %q, want %q", c.name, c.which, got, c.want)
		}
	}
}

func TestListAsJSON(t *testing.T) {
	got, err := json.Marshal(list([]api{
		fakeAPI("cuda", gpu.Absent("install the driver")),
		fakeAPI("opencl", nil, backend.Description{Name: "small", Memory: 2, GPU: true}),
	}))
	name, _ := json.Marshal(processorName())
	want := fmt.Sprintf(`[{"backend":"cuda","devices":[],"reason":"install the driver"},`+
		`{"backend":"opencl","devices":[{"index":0,"name":"small","memory_bytes":2,"gpu":true}]},`+
		`{"backend":"cpu","devices":[{"index":0,"name":%s,"memory_bytes":0,"gpu":false}]}]`, name)
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
}

func TestEachBackendHasDevicesOrAReason(t *testing.T) {
	var names []string
	for _, e := range List() {
		names = append(names, e.Backend)
		if (len(e.Devices) == 0) == (e.Reason == "") {
			t.Errorf("got %+v", e)
		}
	}
	if want := []string{"cuda", "opencl", "cpu"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
}
