// Package machine tells what this process may use, and what it has used.
package machine

import (
	"cmp"
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/docker/go-units"
	"github.com/prometheus/procfs"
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
	name := cmp.Or(cpuName(), "unknown processor")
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
	return units.CustomSize("%.1f %s", float64(n), 1024, []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"})
}

// ownProcess finds this process in the folder proc below a root. The result has the process's
// number in it, so it must not be kept: the library's host may fork.
func ownProcess(root string) (procfs.Proc, error) {
	proc, err := procfs.NewFS(path.Join(root, "proc"))
	if err != nil {
		return procfs.Proc{}, err
	}
	return proc.Self()
}

// status returns the process's sizes. They are 0 where there is no /proc.
func status(root string) (sizes procfs.ProcStatus) {
	if process, err := ownProcess(root); err == nil {
		sizes, _ = process.NewStatus()
	}
	return sizes
}
