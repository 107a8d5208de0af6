//go:build unix

package machine

import (
	"syscall"
	"time"
)

// CPUTime returns the user and system time of all the process's threads.
func CPUTime() time.Duration {
	usage := rusage()
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func rusage() (usage syscall.Rusage) {
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // cannot fail with these arguments
	return usage
}
