package flat

import (
	"os"
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// adviseHugePages asks for huge pages under an array. Propagation jumps all
// over its arrays, and misses the TLB otherwise.
func adviseHugePages(memory []byte) { advise(memory, hugePage, syscall.MADV_HUGEPAGE) }

// dropPages gives an array's pages back to the system. They then read as zero.
func dropPages(memory []byte) { advise(memory, os.Getpagesize(), syscall.MADV_DONTNEED) }

// advise applies to the whole pages within the memory, and so to no neighbour's.
// Advice that the kernel turns down changes nothing.
func advise(memory []byte, page, advice int) {
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % uintptr(page))
	if whole := (len(memory) - skip) / page * page; whole > 0 {
		_ = syscall.Madvise(memory[skip:][:whole], advice)
	}
}
