package tempfile

// Linux can create a file without a name.

import (
	"os"

	"golang.org/x/sys/unix"
)

func createUnnamed() (*os.File, error) {
	return os.OpenFile(os.TempDir(), os.O_RDWR|unix.O_TMPFILE, 0o600)
}
