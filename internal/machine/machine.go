// Package machine tells what this process may use, and what it has used.
package machine

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// Description says where a figure was measured.
type Description struct {
	CPU         string `json:"cpu"`
	CPUs        int    `json:"cpus"`
	MemoryBytes int64  `json:"memory_bytes"`
	System      string `json:"system"`
}

// Describe describes this machine.
func Describe() Description {
	name := cpuName()
	if name == "" {
		name = "unknown processor"
	}
	return Description{CPU: name, CPUs: CPUs(), MemoryBytes: Memory(), System: runtime.GOOS + "/" + runtime.GOARCH}
}

func (d Description) String() string {
	return fmt.Sprintf("%s, %d usable CPUs, %s of memory, %s", d.CPU, d.CPUs, FormatBytes(d.MemoryBytes), d.System)
}

// Version returns the module's version as the Go tool recorded it.
func Version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" {
		return "devel"
	}
	return strings.Trim(info.Main.Version, "()")
}

// FormatBytes writes a size in the largest binary unit that fits.
func FormatBytes(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	const prefixes = "KMGTPE"
	size, unit := float64(n)/1024, 0
	for size >= 1024 {
		size /= 1024
		unit++
	}
	return fmt.Sprintf("%.1f %ciB", size, prefixes[unit])
}
