//go:build !linux

package cli

// Systems other than Linux cannot give a name to a file that has none.

import (
	"errors"
	"os"
)

func createLinkable() (*os.File, error) { return nil, errors.ErrUnsupported }

func linkFile(*os.File, string) error { return errors.ErrUnsupported }
