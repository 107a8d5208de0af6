package machine

import (
	"os"
	"strconv"
	"strings"
)

// PeakMemory returns the most bytes that the process has had resident.
func PeakMemory() int64 {
	// getrusage counts the parent's memory from before exec, so it comes second.
	field := strings.TrimSuffix(procField("/proc/self/status", "VmHWM"), " kB")
	if kib, err := strconv.ParseInt(field, 10, 64); err == nil {
		return kib << 10
	}
	return int64(rusage().Maxrss) << 10 //nolint:unconvert // int32 on 32-bit systems
}

func cpuName() string { return procField("/proc/cpuinfo", "model name") }

func procField(file, name string) string {
	data, _ := os.ReadFile(file)
	for line := range strings.Lines(string(data)) {
		if key, value, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
