package gpu

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

const (
	// blockThreads is the block size where the device and the kernel allow it.
	blockThreads = 256
	// maxBlocks fills any device, and keeps a launch's threads within 2^31.
	maxBlocks = 1 << 20
	// maxWords keeps the kernels' 32-bit indices from wrapping.
	maxWords = 1<<31 - 1

	// sliceClauses is the most clauses that one block of a scan tests.
	sliceClauses = 512
	// launchPairs bounds a launch's length, as its clauses times the round's groups.
	launchPairs = 1 << 30
	// watchedPairs is that bound under a watchdog, whose limit may be 2 s. At the
	// speed that the paper gives for its GPU, such a launch would take 1 ms.
	watchedPairs = 1 << 24
)

func (b buffer) arg() Arg { return Arg{Value: uint64(b.handle), IsBuffer: true} }

func number(n int) Arg { return Arg{Value: uint64(n)} }

// words returns the most words in a buffer.
func (l *Limits) words() int { return int(min(l.BufferBytes/4, maxWords)) }

// threads returns a kernel's block size. It never changes, because some
// drivers compile a kernel again for each size.
func (l *Limits) threads(k Kernel) int {
	n := min(l.Threads[k], blockThreads)
	if k == KernelScan {
		n = min(n, scanThreads)
	}
	if n > 32 {
		n -= n % 32 // whole warps
	}
	return n
}

// spread returns the launch of a kernel whose threads stride over the items.
func (l *Limits) spread(k Kernel, items int, args ...Arg) []Launch {
	if items == 0 {
		return nil
	}
	threads := l.threads(k)
	return []Launch{{k, min(ceilDiv(items, threads), l.Blocks, maxBlocks), threads, args}}
}

// sliced returns the launches of the scan that test a range of clauses against so
// many groups. The kernel deals its clauses evenly to its blocks. Where the clauses are
// few, each block gets fewer, so that the launch still fills the device.
func (l *Limits) sliced(groups, first, end int, args ...Arg) []Launch {
	pairs := launchPairs
	if l.Watchdog {
		pairs = watchedPairs
	}
	const unit = backend.BlockClauses
	threads := l.threads(KernelScan)
	units := ceilDiv(end-first, unit)
	each := ceilDiv(units, ceilDiv(units, ceilDiv(pairs, unit*groups))) // units in a launch
	slice := min(max(each/ceilDiv(l.Resident, threads), 1), sliceClauses/unit)
	var launches []Launch
	for first < end {
		next := min(first+each*unit, end)
		blocks := min(ceilDiv(next-first, slice*unit), l.Blocks, maxBlocks)
		launches = append(launches, Launch{KernelScan, blocks, threads, slices.Concat(args, []Arg{number(first), number(next)})})
		first = next
	}
	return launches
}
