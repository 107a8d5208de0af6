//go:build !linux && !windows

package tempfile

// The other systems can neither create a file without a name nor give such a file a name.

import (
	"errors"
	"os"
)

func createUnnamed() (*os.File, error) { return nil, errors.ErrUnsupported }

func link(*os.File, string) error { return errors.ErrUnsupported }
