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

	"github.com/trigsat/trigsat/internal/outfile"
)

// File is a file that may hold a formula.
type File struct {
	Path  string
	Info  fs.FileInfo
	Named bool // by the user, and not found in a folder
}

// Formulas calls take for each named file, and for each formula in and below each named folder.
// An error about a named path ends the search. Any other goes to leaveOut.
// It is an error too if no file is taken.
func Formulas(ctx context.Context, paths []string, take func(File) error, leaveOut func(error)) error {
	taken := false
	count := func(f File) error {
		err := take(f)
		taken = taken || err == nil
		return err
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			err = CannotOpen(path, err)
		case info.IsDir():
			err = inFolder(ctx, path, count, leaveOut)
		default:
			err = count(File{path, info, true})
		}
		if err != nil {
			return err
		}
	}
	if !taken {
		return fmt.Errorf("%s: no CNF formula is there", strings.Join(paths, ", "))
	}
	return nil
}

// inFolder passes over hidden entries, and follows links to files but not to folders.
func inFolder(ctx context.Context, root string, take func(File) error, leaveOut func(error)) error {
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
			if err := inFolder(ctx, path, take, leaveOut); err != nil {
				return err
			}
		case info.Mode().IsRegular() && outfile.IsFormula(path):
			if err := take(File{path, info, false}); err != nil {
				leaveOut(err)
			}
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
