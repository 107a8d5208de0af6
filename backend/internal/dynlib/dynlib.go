//go:build !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package dynlib

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"reflect"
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

// Symbols takes a pointer to a struct of functions, and returns a pointer to each field that
// has a tag such as `c:"abs"`, by that name. The parameters must have the sizes of the C ones.
func Symbols(calls any) map[string]any {
	symbols, fields := map[string]any{}, reflect.ValueOf(calls).Elem()
	for _, f := range reflect.VisibleFields(fields.Type()) {
		if name := f.Tag.Get("c"); name != "" {
			// The pointer is the field's own. NewAt only lets an unexported field be set.
			symbols[name] = reflect.NewAt(f.Type, fields.FieldByIndex(f.Index).Addr().UnsafePointer()).Interface()
		}
	}
	return symbols
}

// Bind sets each of a struct's Symbols to the library's function.
func (l *Library) Bind(calls any) error {
	symbols := Symbols(calls)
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
