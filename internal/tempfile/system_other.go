//go:build !linux && !windows

package tempfile

// The other systems cannot create a file without a name.

import (
	"errors"
	"os"
)

func createUnnamed() (*os.File, error) { return nil, errors.ErrUnsupported }
