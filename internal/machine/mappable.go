package machine

// This file turns ulimit -v and -d into a memory limit. Unlike a cgroup, they
// count what is mapped, whether or not it is in use: the runtime's reserves, each
// thread's stack, and the holes in a heap that never unmaps.

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
)

// mapLimit is ulimit -v or ulimit -d, in bytes.
type mapLimit struct {
	flag         string
	room         int64 // what can still be mapped
	stack, arena int64 // what a new thread needs of that, and what it also takes if it can
	heapStep     int64 // how much of it the heap takes at a time
}

const (
	// spareThreads are the threads beyond GOMAXPROCS: the runtime's monitor, and
	// those that wait in a system call.
	spareThreads = 5
	// leastMappable is about what the runtime has mapped for its heap at the start.
	leastMappable = 16 << 20
)

// Mappable returns how much memory Go may hold in all, so that the process stays
// within ulimit -v and -d. It reports false if neither is set.
func Mappable() (bytes int64, limited bool) {
	limits := mapLimits()
	if len(limits) == 0 {
		return 0, false
	}
	return mappable(limits, metric("/memory/classes/total:bytes"), threadsToCome(runtime.GOMAXPROCS(0))), true
}

// mappable is half of the heap's room, because an array that grows leaves a hole
// that its successors do not fit in.
func mappable(limits []mapLimit, mapped, threads int64) int64 {
	room := int64(math.MaxInt64)
	for _, l := range limits {
		room = min(room, l.room-threads*(l.stack+l.arena)-l.heapStep)
	}
	return max((mapped+room)/2, leastMappable)
}

func threadsToCome(procs int) int64 {
	return max(int64(procs)+spareThreads-metric("/sched/threads/total:threads"), 0)
}

// FitThreads lowers GOMAXPROCS where the threads would take more than half of
// what ulimit -v or -d leaves. It returns an error if not even the fewest fit.
func FitThreads() error {
	for _, l := range mapLimits() {
		procs := runtime.GOMAXPROCS(0)
		if excess := threadsToCome(procs) - max(l.room, 0)/2/(l.stack+l.arena); excess > 0 {
			runtime.GOMAXPROCS(max(procs-int(excess), 1))
		}
		if lack := threadsToCome(1)*l.stack + leastMappable - l.room; lack > 0 {
			return fmt.Errorf("ulimit %s leaves no room to work in: raise it by %s, and by twice the memory that the solver may use", l.flag, FormatBytes(lack))
		}
	}
	return nil
}

// Held returns the bytes that Go has from the system and has not given back.
func Held() int64 {
	return metric("/memory/classes/total:bytes") - metric("/memory/classes/heap/released:bytes")
}

func metric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
