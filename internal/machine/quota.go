package machine

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
)

func quotaIsOneCPU() bool {
	if runtime.GOOS != "linux" || os.Getenv("GOMAXPROCS") != "" {
		return false
	}
	return quotaAtMostOne(os.DirFS("/"))
}

// quotaAtMostOne looks at the process's cgroup and at those above it, in
// either cgroup version, where systemd and container runtimes mount them.
func quotaAtMostOne(root fs.FS) bool {
	read := func(elem ...string) string {
		data, _ := fs.ReadFile(root, path.Join(elem...))
		return string(data)
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			var quota, period string
			switch {
			case fields[1] == "":
				quota, period, _ = strings.Cut(read("sys/fs/cgroup", dir, "cpu.max"), " ")
			case strings.Contains(","+fields[1]+",", ",cpu,"):
				quota, period = read("sys/fs/cgroup/cpu", dir, "cpu.cfs_quota_us"), read("sys/fs/cgroup/cpu", dir, "cpu.cfs_period_us")
			}
			// "max", -1 and a missing file all mean that there is no quota.
			q, _ := strconv.Atoi(strings.TrimSpace(quota))
			p, _ := strconv.Atoi(strings.TrimSpace(period))
			if q > 0 && q <= p {
				return true
			}
			if dir == "/" {
				break
			}
		}
	}
	return false
}
