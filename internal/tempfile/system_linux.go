package tempfile

// Linux can create a file without a name, and name it later without copying it.

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

func createUnnamed() (*os.File, error) {
	return os.OpenFile(os.TempDir(), os.O_RDWR|unix.O_TMPFILE, 0o600)
}

func link(file *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", file.Fd()), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}
