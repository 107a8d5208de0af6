// Package opencl runs the trigger test on an OpenCL 1.2 device. It loads the
// system's OpenCL library at run time, so it needs no toolkit and no cgo.
//
// Some OpenCL compilers install signal handlers of their own. This package
// puts back the ones that they replaced.
package opencl
