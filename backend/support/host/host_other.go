//go:build !linux

// Package host tells the backends what Linux knows of the machine and the process.
package host

// LimitsAddressSpace reports false, since only Linux's limit is taken into account.
func LimitsAddressSpace() bool { return false }

// Processor returns "", since the model is unknown.
func Processor() string { return "" }
