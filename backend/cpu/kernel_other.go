//go:build !amd64 || purego

package cpu

func vectorKernels() []*kernel { return nil }
