package machine

// This file has the one rule by which the command and the C library, and so Python too,
// decide how many CPUs and how much memory to take.

import (
	"os"
	"runtime"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// surroundings are all that limits the process from outside, but for ulimit.
type surroundings struct {
	root    string // the folder that has proc and sys in it
	getenv  func(string) string
	memory  int64 // the machine's, or 0 if that is unknown
	cgroups []cgroup
}

var here = sync.OnceValue(func() surroundings {
	memory, _ := memlimit.FromSystem() // It is 0 with an error.
	return surroundings{"/", os.Getenv, int64(memory), findCgroups("/")}
})

// CPUs returns how many CPUs the process may keep busy, given its affinity, the quotas of
// its cgroups and Slurm's allocation. GOMAXPROCS in the environment overrides them all.
func CPUs() int { return here().cpus(runtime.GOMAXPROCS(0)) }

// cpus lowers the runtime's figure, which knows only the quota of the process's own cgroup,
// and rounds that up to two.
func (s surroundings) cpus(procs int) int {
	if positive(s.getenv("GOMAXPROCS")) > 0 {
		return procs
	}
	most, _ := slurmAllocation(s.getenv)
	for _, c := range s.cgroups {
		most = lowest(most, c.cpus())
	}
	return int(lowest(most, int64(procs)))
}

// bound is one limit on memory.
type bound struct {
	source      string
	bytes, used int64 // The use is that of all processes under the limit that can be seen.
}

// bounds returns the limits on memory, given the bytes that this process uses.
func (s surroundings) bounds(used int64) (all []bound) {
	if s.memory > 0 {
		all = append(all, bound{"the machine", s.memory, used})
	}
	if _, bytes := slurmAllocation(s.getenv); bytes > 0 {
		all = append(all, bound{"Slurm's allocation", bytes, used})
	}
	for _, c := range s.cgroups {
		if bytes := c.memory(); bytes > 0 && (bytes < s.memory || s.memory == 0) {
			all = append(all, bound{"the cgroup", bytes, max(c.used(), used)})
		}
	}
	return all
}

// Memory returns the bytes of the machine, or of a cgroup or Slurm's allocation where those
// are fewer. It returns 0 if none is known.
func Memory() (bytes int64) {
	for _, b := range here().bounds(0) {
		bytes = lowest(bytes, b.bytes)
	}
	return bytes
}

// Limit is the most memory that trigsat may take in this process.
type Limit struct {
	Bytes  int64  // 0 is no limit
	Source string // what leaves no more, as the subject of a sentence; empty if the user has chosen
}

const (
	// ByUlimit is the Source of a limit that ulimit has set.
	ByUlimit = "ulimit -v or -d"
	// LeastMemory is enough for Go's runtime and an easy formula. No default is lower.
	LeastMemory = 16 << 20
	// DriverMemory is the least limit under which the backend "auto" looks for a GPU. Merely
	// listing the devices loads their drivers, which can take 100 MiB for good.
	DriverMemory = 1 << 30
)

// MemoryLimit returns what the user has asked for, or for 0 the default as it is at present.
// Either is lowered to what ulimit leaves.
func MemoryLimit(asked int64) Limit {
	limit := Limit{Bytes: asked}
	if asked == 0 {
		limit = here().defaultLimit(Held())
	}
	if most, limited := Mappable(); limited && (limit.Bytes == 0 || most < limit.Bytes) {
		return Limit{most, ByUlimit}
	}
	return limit
}

// defaultLimit takes from each bound what others use of it: the program that hosts the library,
// and the cgroup's other processes. It leaves a share of the rest for the system, the drivers
// and the page cache. Go holds so many bytes, which are trigsat's own.
func (s surroundings) defaultLimit(held int64) (limit Limit) {
	resident := int64(status(s.root).RssAnon)
	for _, b := range s.bounds(resident) {
		others := b.used - min(held, resident)
		if bytes := max((b.bytes-others)/100*85, min(LeastMemory, b.bytes)); limit.Bytes == 0 || bytes < limit.Bytes {
			limit = Limit{bytes, b.source}
		}
	}
	return limit
}

// HeapMemory is the part of a limit that is left for all that Go manages.
func HeapMemory(limit int64) int64 {
	const image = 10 << 20 // about what the code and the tables add to the resident set
	return max(limit-image, limit/2)
}

// SolverMemory is the solver's share of a limit. The rest is for the runtime,
// buffers, and the garbage that gathers between two collections.
func SolverMemory(limit int64) int64 {
	const fixed = 8 << 20
	heap := HeapMemory(limit)
	return max(heap-fixed, heap/2) / 8 * 7
}
