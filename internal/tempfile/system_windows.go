package tempfile

// Windows cannot remove the name of an open file, but can delete a file when it is closed.

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

func createUnnamed() (*os.File, error) {
	return os.OpenFile(NewPath(), os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

func link(*os.File, string) error { return errors.ErrUnsupported }
