package machine

import "github.com/trigsat/trigsat/backend/support/host"

// PeakMemory returns the most bytes that the process has had resident.
func PeakMemory() int64 {
	// getrusage counts the parent's memory from before exec, so it comes second.
	if peak := int64(status("/").VmHWM); peak > 0 {
		return peak
	}
	return int64(rusage().Maxrss) << 10 //nolint:unconvert // int32 on 32-bit systems
}

func cpuName() string { return host.Processor() }
