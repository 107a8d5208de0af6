//go:build !nodevices && (amd64 || arm64)

package opencl

// handlers is empty: Windows chains handlers, so a compiler's replace none.
type handlers struct{}

func saveHandlers() *handlers { return nil }
func (*handlers) restore()    {}
func (*handlers) check()      {}
