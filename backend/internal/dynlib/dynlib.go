//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package dynlib

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ebitengine/purego"
)

// Library is a loaded library. It is never unloaded: drivers start threads.
type Library struct {
	name   string
	handle uintptr
}

// Open loads the first of the named libraries that will load. The error is the
// first one's.
func Open(names ...string) (*Library, error) {
	var first error
	for _, name := range names {
		handle, err := open(name)
		if err == nil {
			return &Library{name, handle}, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}

// Symbols maps a C function's name to a pointer to a Go variable of function
// type, whose parameters must have the sizes of the C ones.
type Symbols map[string]any

// Bind sets each symbol's variable.
func (l *Library) Bind(symbols Symbols) error {
	for _, name := range slices.Sorted(maps.Keys(symbols)) {
		address, err := lookup(l.handle, name)
		if err != nil || address == 0 {
			return fmt.Errorf("%s has no function %s", l.name, name)
		}
		purego.RegisterFunc(symbols[name], address)
	}
	return nil
}

// Text returns the C string at the start of b, without surrounding space.
func Text(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	return string(bytes.TrimSpace(b))
}
