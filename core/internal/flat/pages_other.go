//go:build !linux

package flat

import "unsafe"

func adviseHugePages(unsafe.Pointer, int64) {}
