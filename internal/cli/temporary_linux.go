package cli

// Linux can give a name to a temporary file that never had one, in no time whatever its size.

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

func createLinkable() (*os.File, error) {
	return os.OpenFile(os.TempDir(), os.O_RDWR|unix.O_TMPFILE, 0o600)
}

func linkFile(file *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", file.Fd()), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}
