// Package find finds the formulas that a benchmark is to run on.
package find

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// InFolder calls found for each formula in and below a folder, and leaveOut for each
// entry that cannot be opened. It passes over hidden entries, and follows links
// to files but not to folders.
func InFolder(ctx context.Context, root string, found func(path string, info fs.FileInfo), leaveOut func(error)) error {
	entries, err := os.ReadDir(root)
	if err != nil {
		return CannotOpen(root, err)
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(root, entry.Name())
		switch info, err := os.Stat(path); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			leaveOut(CannotOpen(path, err))
		case entry.IsDir():
			if err := InFolder(ctx, path, found, leaveOut); err != nil {
				return err
			}
		case info.Mode().IsRegular() && outfile.IsFormula(path):
			found(path, info)
		}
	}
	return nil
}

// CannotOpen words an error from opening a file, with the path once.
func CannotOpen(path string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
		err = inner.Err
	}
	return fmt.Errorf("%s: cannot open: %w", path, err)
}
