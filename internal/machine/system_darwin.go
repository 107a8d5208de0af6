package machine

import "syscall"

// PeakMemory returns the most bytes that the process has had resident.
func PeakMemory() int64 { return rusage().Maxrss }

func cpuName() string {
	name, _ := syscall.Sysctl("machdep.cpu.brand_string")
	return name
}
