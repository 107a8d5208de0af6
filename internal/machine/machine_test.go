package machine

import (
	"runtime"
	"testing"
	"testing/fstest"
)

func TestQuotaOfOneCPUIsSeenInBothCgroupVersions(t *testing.T) {
	const self, v2, v1 = "proc/self/cgroup", "sys/fs/cgroup/", "sys/fs/cgroup/cpu/"
	for name, c := range map[string]struct {
		files map[string]string
		want  bool
	}{
		"no cgroups":       {nil, false},
		"no quota":         {map[string]string{self: "0::/\n", v2 + "cpu.max": "max 100000\n"}, false},
		"one CPU":          {map[string]string{self: "0::/\n", v2 + "cpu.max": "100000 100000\n"}, true},
		"one and a half":   {map[string]string{self: "0::/\n", v2 + "cpu.max": "150000 100000\n"}, false},
		"set on a parent":  {map[string]string{self: "0::/a/b\n", v2 + "a/b/cpu.max": "max 100000\n", v2 + "a/cpu.max": "50000 100000\n"}, true},
		"version 1":        {map[string]string{self: "3:cpu,cpuacct:/box\n", v1 + "cpu.cfs_quota_us": "100000\n", v1 + "cpu.cfs_period_us": "100000\n"}, true},
		"version 1, unset": {map[string]string{self: "3:cpu,cpuacct:/\n", v1 + "cpu.cfs_quota_us": "-1\n", v1 + "cpu.cfs_period_us": "100000\n"}, false},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := quotaAtMostOne(root); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestPeakMemoryCountsTouchedPages(t *testing.T) {
	block := make([]byte, 64<<20)
	for i := 0; i < len(block); i += 1024 {
		block[i] = 1
	}
	if peak := PeakMemory(); peak < int64(len(block)) || peak > Memory() {
		t.Errorf("peak %d after touching %d bytes, with %d to use", peak, len(block), Memory())
	}
	runtime.KeepAlive(block)
}

func TestFormatBytes(t *testing.T) {
	for n, want := range map[int64]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 200 << 20: "200.0 MiB", 8 << 30: "8.0 GiB", 1<<63 - 1: "8.0 EiB"} {
		if got := FormatBytes(n); got != want {
			t.Errorf("FormatBytes(%d) = %q, want %q", n, got, want)
		}
	}
}
