// Package dynlib loads a C library at run time, without cgo. It is empty in a
// build that leaves the devices out.
package dynlib
