//go:build unix && !linux && !darwin

package machine

// PeakMemory returns the most bytes that the process has had resident.
func PeakMemory() int64 { return int64(rusage().Maxrss) << 10 }

func cpuName() string { return "" }
