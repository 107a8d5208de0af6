package machine

// This file reads the limits of Linux's control groups, in both of their versions. A limit
// may be on the process's own cgroup or on any above it, and the lowest holds.

import (
	"os"
	"path"
	"strconv"
	"strings"
)

// cgroup is the folder of one cgroup that has the process in it or below it.
type cgroup string

// unescapeMount undoes the escapes of /proc/self/mountinfo.
var unescapeMount = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace

// findCgroups returns the process's cgroups for CPUs and memory, and all above them that are mounted.
func findCgroups(root string) (found []cgroup) {
	process, err := ownProcess(root)
	if err != nil {
		return nil
	}
	// What cannot be read sets no limit.
	cgroups, _ := process.Cgroups()
	mounts, _ := process.MountInfo()
	own := map[string]string{} // by controller; version 2 has the empty name
	for _, c := range cgroups {
		if len(c.Controllers) == 0 {
			own[""] = c.Path
		}
		for _, controller := range c.Controllers {
			own[controller] = c.Path
		}
	}
	for _, mount := range mounts {
		top, point := unescapeMount(mount.Root), unescapeMount(mount.MountPoint)
		for _, controller := range []string{"", "cpu", "memory"} {
			_, listed := mount.SuperOptions[controller]
			mounted := mount.FSType == "cgroup2" && controller == "" || mount.FSType == "cgroup" && listed
			// A container may have only its own part of the tree mounted.
			below, within := strings.CutPrefix(own[controller]+"/", strings.TrimSuffix(top, "/")+"/")
			if !mounted || !within || strings.HasPrefix(below, "../") {
				continue
			}
			for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
				found = append(found, cgroup(path.Join(root, point, dir)))
				if dir == "/" {
					break
				}
			}
		}
	}
	return found
}

// read returns nothing for a file that cannot be read.
func (c cgroup) read(file string) string {
	data, _ := os.ReadFile(path.Join(string(c), file))
	return string(data)
}

// cpus returns the quota, rounded up to whole CPUs, or 0 for none.
func (c cgroup) cpus() int64 {
	quota, period, version2 := strings.Cut(c.read("cpu.max"), " ")
	if !version2 {
		quota, period = c.read("cpu.cfs_quota_us"), c.read("cpu.cfs_period_us")
	}
	if q, p := positive(quota), positive(period); q > 0 && p > 0 {
		return (q-1)/p + 1
	}
	return 0
}

// memory returns the limit in bytes, or 0 for none. Above memory.high a process is not killed,
// but it is slowed almost to a halt. Version 1 also tells of parents that are not mounted.
func (c cgroup) memory() int64 {
	if most := c.read("memory.limit_in_bytes"); most != "" {
		return lowest(positive(most), entry(c.read("memory.stat"), "hierarchical_memory_limit"))
	}
	return lowest(positive(c.read("memory.max")), positive(c.read("memory.high")))
}

// used returns the bytes that all the cgroup's processes hold. It leaves out the cache of
// files, which the kernel takes back when it needs to.
func (c cgroup) used() int64 {
	stat := c.read("memory.stat")
	return max(entry(stat, "anon")+entry(stat, "shmem"), entry(stat, "total_rss")+entry(stat, "total_shmem"))
}

// entry returns the number that follows a name at the start of a line, or 0.
func entry(text, name string) int64 {
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == name {
			return positive(fields[1])
		}
	}
	return 0
}

// positive returns 0 for all that means no limit: "max", -1, and no text at all.
func positive(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(n, 0)
}

// lowest returns the lower of two limits, where 0 is none.
func lowest(a, b int64) int64 {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}
