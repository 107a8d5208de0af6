// Package host tells the backends what Linux knows of the machine and the process.
package host

import (
	"math"
	"os"
	"strings"
	"syscall"
)

// Ulimit returns the process's limit on a resource, such as syscall.RLIMIT_AS.
func Ulimit(resource int) (bytes int64, limited bool) {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(limit.Cur), true
}

// LimitsAddressSpace reports whether ulimit -v is set.
func LimitsAddressSpace() bool {
	_, limited := Ulimit(syscall.RLIMIT_AS)
	return limited
}

// Processor returns the processor's model, or "" if that is unknown.
func Processor() string {
	data, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(data)) {
		if key, name, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return ""
}
