package tempfile

// Windows cannot remove the name of an open file, but can delete a file when it is closed.

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

func createUnnamed() (*os.File, error) {
	return os.OpenFile(filepath.Join(os.TempDir(), "trigsat-"+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
