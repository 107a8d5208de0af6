package cli

// This file keeps the whole process within --memory, and tunes the garbage collector.

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
)

// memoryLimit is the most that the process may take.
type memoryLimit struct {
	memory   int64 // bytes; 0 is no limit
	byUlimit bool  // ulimit -v or -d has set it
}

func (l *memoryLimit) addMemoryFlag(f *pflag.FlagSet, usage string) {
	f.Var(option.One(&l.memory, option.Size), "memory", usage+" (default: most of what the machine, cgroup and ulimit allow)")
}

// resolveMemory replaces the value of --memory, or 0, by the limit that the machine allows.
// Under ulimit it may lower GOMAXPROCS, or start the program again.
func (l *memoryLimit) resolveMemory() error {
	machine.ShedArenas()
	if err := machine.FitThreads(); err != nil {
		return err
	}
	asked := l.memory
	limit := machine.MemoryLimit(asked)
	l.memory, l.byUlimit = limit.Bytes, limit.Source == machine.ByUlimit
	if l.byUlimit && asked != 0 {
		warn(fmt.Errorf("going on with --memory %s, which is what ulimit -v or -d leaves", machine.FormatBytes(l.memory)))
	}
	return nil
}

// prepareProcess is for the commands other than solving. They have nothing
// to save when stopped, so a signal just ends them.
func (l *memoryLimit) prepareProcess() error {
	if err := l.resolveMemory(); err != nil {
		return err
	}
	exitOnLimitSignals()
	tuneCollector(l.memory, 1)
	return nil
}

// memoryReason adds to an error the limit that has caused it.
func (l *memoryLimit) memoryReason(err error) error {
	if l.byUlimit {
		return fmt.Errorf("%w (ulimit -v or -d leaves %s)", err, machine.FormatBytes(l.memory))
	}
	return fmt.Errorf("%w (--memory %s)", err, machine.FormatBytes(l.memory))
}

// overLimit reports whether the process is well over its limit. That catches what the solver
// does not count, such as the reader and the proof checker. An UNKNOWN with its reason is
// better than being killed.
func overLimit(limit int64) bool {
	over := func() bool {
		most := limit + limit/10
		// Both figures must agree, since Go's includes untouched pages and the system's includes a driver's.
		return machine.Held() > most && machine.PeakMemory() > most
	}
	if limit == 0 || !over() {
		return false
	}
	debug.FreeOSMemory()
	return over()
}

// tuneCollector suits the garbage collector to a heap of a few big arrays
// without pointers, where a collection is cheap and the default of letting the
// heap double is not. GOGC and a lower GOMEMLIMIT in the environment win.
func tuneCollector(limit int64, threads int) {
	if limit > 0 {
		debug.SetMemoryLimit(min(machine.HeapMemory(limit), debug.SetMemoryLimit(-1)))
	}
	runtime.MemProfileRate = 0 // The command writes no heap profile, whose tables take a megabyte.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent(0, threads))
		retuneAfterCollection(gcPercent(0, threads), threads)
	}
}

// gcPercent allows about 4 MiB of garbage for each busy thread, or a tenth of a large heap.
// Each collection stops all threads twice, so more threads must not bring more collections.
// Go lets a heap reach 4 MiB times the percentage in any case, hence the upper bound.
func gcPercent(live uint64, threads int) int {
	most := 100 * uint64(threads)
	return int(min(max(most*(4<<20)/max(live, 1), 10), most))
}

// retuneAfterCollection applies gcPercent to the live heap after every collection from now on.
func retuneAfterCollection(current, threads int) {
	// The sentinel has a pointer type so that it shares no block with other objects.
	runtime.AddCleanup(new(*byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		next := gcPercent(live[0].Value.Uint64(), threads)
		if next != current { // SetGCPercent stops all threads
			debug.SetGCPercent(next)
		}
		retuneAfterCollection(next, threads)
	}, struct{}{})
}
