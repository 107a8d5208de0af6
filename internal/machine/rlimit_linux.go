package machine

// This file reads ulimit -v and -d, and what a thread takes of them.

import (
	"os"
	"syscall"

	"github.com/trigsat/trigsat/backend/support/host"
)

const (
	// glibc gives each thread a malloc arena of this much address space, unless
	// arenasVariable says otherwise.
	arenaBytes     = 64 << 20
	arenasVariable = "MALLOC_ARENA_MAX"
	// defaultStack is a bound on a thread's stack where ulimit -s is unlimited.
	defaultStack = 8 << 20
)

func mapLimits() (limits []mapLimit) {
	if most, limited := host.Ulimit(syscall.RLIMIT_AS); limited {
		l := mapLimit{flag: "-v", room: most - int64(status("/").VmSize), stack: threadStack(), heapStep: 64 << 20}
		if os.Getenv(arenasVariable) != "1" {
			l.arena = arenaBytes
		}
		limits = append(limits, l)
	}
	if most, limited := host.Ulimit(syscall.RLIMIT_DATA); limited {
		limits = append(limits, mapLimit{flag: "-d", room: most - int64(status("/").VmData), stack: threadStack(), heapStep: 4 << 20})
	}
	return limits
}

func threadStack() int64 {
	if size, limited := host.Ulimit(syscall.RLIMIT_STACK); limited {
		return max(size, 1<<20)
	}
	return defaultStack
}

// ShedArenas starts the program again with one malloc arena if ulimit -v is set,
// since Go has no use for the others. It must come before any input is read. It
// returns if there is no need or no way.
func ShedArenas() {
	if !host.LimitsAddressSpace() || os.Getenv(arenasVariable) != "" {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = syscall.Exec(self, os.Args, append([]string{arenasVariable + "=1"}, os.Environ()...))
	}
}
