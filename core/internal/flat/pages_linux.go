package flat

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// adviseHugePages asks for huge pages under the whole ones that lie within an
// array. Propagation jumps all over its arrays, and misses the TLB otherwise.
func adviseHugePages(start unsafe.Pointer, size int64) {
	skip := int64(-uintptr(start) % hugePage)
	if whole := (size - skip) / hugePage * hugePage; whole > 0 {
		// skip+whole <= size, so the slice stays within the array. Advice
		// that the kernel turns down changes nothing.
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Add(start, skip)), whole), syscall.MADV_HUGEPAGE)
	}
}
