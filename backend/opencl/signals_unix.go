//go:build !nodevices && (linux || darwin) && (amd64 || arm64)

package opencl

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/trigsat/trigsat/backend/internal/dynlib"
)

// LLVM, which most OpenCL compilers contain, installs handlers for SIGINT,
// SIGSEGV and more when it first writes a file, and PoCL adds one for SIGFPE.
// With those in place a nil dereference or a division by zero in Go kills the
// process. The host program's own changes must stay, so an intruder is told by
// the library that its handler is in.
var intruders = []string{"llvm", "clang", "pocl", "opencl", "oclgrind", "comgr", "libigc"}

// action has room for a struct sigaction, which starts with the handler.
type action struct {
	handler uintptr
	_       [31]uintptr
}

// symbolInfo is a Dl_info.
type symbolInfo struct {
	file *byte
	_    [3]uintptr
}

type cLibrary struct {
	sigaction func(signal int32, set, old *action) int32    `c:"sigaction"`
	dladdr    func(address uintptr, info *symbolInfo) int32 `c:"dladdr"`
}

// libc is nil if the calls cannot be found.
var libc = sync.OnceValue(func() *cLibrary {
	// Before glibc 2.34 dladdr is in libdl, through which libc is searched too.
	library, err := dynlib.Open("libdl.so.2", "libc.so", "/usr/lib/libSystem.B.dylib")
	c := new(cLibrary)
	if err != nil || library.Bind(c) != nil {
		return nil
	}
	return c
})

// handlers is the last action for each standard signal that was no intruder's.
type handlers [32]action

func saveHandlers() *handlers {
	h := new(handlers)
	if c := libc(); c != nil {
		for signal := 1; signal < len(h); signal++ {
			c.sigaction(int32(signal), nil, &h[signal])
		}
	}
	return h
}

// restore undoes what intruders have installed.
func (h *handlers) restore() {
	for signal, now := range saveHandlers() {
		switch {
		case now.handler == h[signal].handler:
		case isIntruder(now.handler):
			libc().sigaction(int32(signal), &h[signal], nil)
		default:
			h[signal] = now
		}
	}
}

// check is restore for every round: it looks at one signal first.
func (h *handlers) check() {
	var now action
	if c := libc(); c != nil && c.sigaction(int32(syscall.SIGTERM), nil, &now) == 0 && now.handler != h[syscall.SIGTERM].handler {
		h.restore()
	}
}

func isIntruder(handler uintptr) bool {
	var info symbolInfo
	if libc().dladdr(handler, &info) == 0 || info.file == nil {
		return false
	}
	name := strings.ToLower(filepath.Base(unix.BytePtrToString(info.file)))
	return strings.HasPrefix(name, "lib") && slices.ContainsFunc(intruders, func(part string) bool { return strings.Contains(name, part) })
}
