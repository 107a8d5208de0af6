//go:build unix

package machine

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	self, mounts = "proc/7/cgroup", "proc/7/mountinfo"
	v2, cpuV1    = "sys/fs/cgroup/", "sys/fs/cgroup/cpu,cpuacct/"
	memoryV1     = "sys/fs/cgroup/memory/"

	mountV2 = "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
	// These are a container's, which has only its own cgroups mounted.
	mountsV1 = "31 20 0:27 /box /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n" +
		"32 20 0:28 /box /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
	inV1 = "3:cpu,cpuacct:/box/a\n4:memory:/box/a\n0::/\n"
)

type files = map[string]string

// fake is a machine of 10,000 MiB. Unless the files say otherwise, the process is in the
// cgroup /a/b of version 2. The variables are a list of NAME=VALUE.
func fake(t *testing.T, given files, variables string) surroundings {
	all := files{self: "0::/a/b\n", mounts: mountV2}
	maps.Copy(all, given)
	tree := fstest.MapFS{"proc/self": {Data: []byte("7"), Mode: fs.ModeSymlink}}
	for name, text := range all {
		tree[name] = &fstest.MapFile{Data: []byte(text)}
	}
	root := t.TempDir()
	if err := os.CopyFS(root, tree); err != nil {
		t.Fatal(err)
	}
	getenv := func(name string) string {
		for variable := range strings.FieldsSeq(variables) {
			if value, ok := strings.CutPrefix(variable, name+"="); ok {
				return value
			}
		}
		return ""
	}
	return surroundings{root, getenv, 10000 << 20, findCgroups(root)}
}

func TestCPUsAreTheFewestThatAnythingAllows(t *testing.T) {
	const job = "SLURM_JOB_ID=1 "
	for name, c := range map[string]struct {
		files     files
		variables string
		want      int
	}{
		"no cgroups":          {files{self: "", mounts: ""}, "", 64},
		"no quota":            {files{v2 + "a/b/cpu.max": "max 100000\n"}, "", 64},
		"half a CPU":          {files{v2 + "a/b/cpu.max": "50000 100000\n"}, "", 1},
		"one and a half":      {files{v2 + "a/b/cpu.max": "150000 100000\n"}, "", 2},
		"more than there are": {files{v2 + "a/b/cpu.max": "9000000 100000\n"}, "", 64},
		"a parent's":          {files{v2 + "a/b/cpu.max": "800000 100000\n", v2 + "a/cpu.max": "400000 100000\n"}, "", 4},
		"a sibling's":         {files{v2 + "a/c/cpu.max": "400000 100000\n"}, "", 64},
		"outside the mount":   {files{self: "0::/../c\n", v2 + "cpu.max": "400000 100000\n"}, "", 64},
		"mounted elsewhere":   {files{mounts: `1 0 0:1 / /my\040groups rw - cgroup2 none rw`, "my groups/a/cpu.max": "300000 100000\n"}, "", 3},
		"version 1":           {files{self: inV1, mounts: mountsV1, cpuV1 + "a/cpu.cfs_quota_us": "300000\n", cpuV1 + "a/cpu.cfs_period_us": "100000\n"}, "", 3},
		"version 1, unset":    {files{self: inV1, mounts: mountsV1, cpuV1 + "cpu.cfs_quota_us": "-1\n", cpuV1 + "cpu.cfs_period_us": "100000\n"}, "", 64},
		"GOMAXPROCS":          {files{v2 + "cpu.max": "100000 100000\n"}, "GOMAXPROCS=64", 64},
		"sbatch -c":           {nil, job + "SLURM_CPUS_PER_TASK=3 SLURM_CPUS_ON_NODE=12", 3},
		"sbatch -n":           {nil, job + "SLURM_CPUS_ON_NODE=12", 12},
		"srun -n":             {nil, job + "SLURM_CPUS_ON_NODE=12 SLURM_STEP_TASKS_PER_NODE=2(x3),4,6 SLURM_NODEID=3", 3},
		"no job":              {nil, "SLURM_CPUS_PER_TASK=3", 64},
		"a job in a cgroup":   {files{v2 + "cpu.max": "200000 100000\n"}, job + "SLURM_CPUS_PER_TASK=3", 2},
	} {
		if got := fake(t, c.files, c.variables).cpus(64); got != c.want {
			t.Errorf("%s: got %d CPUs, want %d", name, got, c.want)
		}
	}
}

func TestDefaultMemoryIsAShareOfWhatOthersLeave(t *testing.T) {
	const job, held = "SLURM_JOB_ID=1 ", 100 << 20
	mib := func(n int64) string { return fmt.Sprintf("%d\n", n<<20) }
	const status, withHost = "proc/7/status", "RssAnon:\t  307200 kB\n" // 200 MiB more than Go holds
	for name, c := range map[string]struct {
		files     files
		variables string
		left      int64 // MiB
		source    string
	}{
		"no limit":     {files{v2 + "a/b/memory.max": "max\n", v2 + "a/b/memory.high": "max\n"}, "", 10000, "machine"},
		"memory.max":   {files{v2 + "a/b/memory.max": mib(800)}, "", 800, "cgroup"},
		"memory.high":  {files{v2 + "a/b/memory.max": mib(800), v2 + "a/memory.high": mib(600)}, "", 600, "cgroup"},
		"a host":       {files{v2 + "memory.max": mib(800), status: withHost}, "", 600, "cgroup"},
		"neighbours":   {files{v2 + "a/memory.max": mib(800), v2 + "a/memory.stat": "anon " + mib(400) + "file " + mib(350) + "shmem " + mib(50), status: withHost}, "", 450, "cgroup"},
		"version 1":    {files{self: inV1, mounts: mountsV1, memoryV1 + "a/memory.limit_in_bytes": mib(700), memoryV1 + "a/memory.stat": "total_rss " + mib(200)}, "", 500, "cgroup"},
		"not mounted":  {files{self: inV1, mounts: mountsV1, memoryV1 + "memory.limit_in_bytes": "9223372036854771712\n", memoryV1 + "memory.stat": "hierarchical_memory_limit " + mib(300)}, "", 300, "cgroup"},
		"--mem":        {files{status: withHost}, job + "SLURM_MEM_PER_NODE=900", 700, "Slurm"},
		"--mem=0":      {nil, job + "SLURM_MEM_PER_NODE=0", 10000, "machine"},
		"by the CPU":   {nil, job + "SLURM_MEM_PER_CPU=100 SLURM_CPUS_PER_TASK=2 SLURM_CPUS_ON_NODE=8", 800, "Slurm"},
		"among a step": {nil, job + "SLURM_MEM_PER_NODE=900 SLURM_STEP_TASKS_PER_NODE=3(x2) SLURM_NODEID=1", 300, "Slurm"},
	} {
		got := fake(t, c.files, c.variables).defaultLimit(held)
		if want := c.left << 20 / 100 * 85; got.Bytes != want || !strings.Contains(got.Source, c.source) {
			t.Errorf("%s: got %s from %s, want %s from %s", name, FormatBytes(got.Bytes), got.Source, FormatBytes(want), c.source)
		}
	}
	full := fake(t, files{v2 + "memory.high": mib(100), v2 + "memory.stat": "anon " + mib(120)}, "")
	if got := full.defaultLimit(held); got.Bytes != LeastMemory {
		t.Errorf("a full cgroup leaves %d bytes", got.Bytes)
	}
}
