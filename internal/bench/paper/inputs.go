package paper

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// input is a formula's file.
type input struct {
	path  string
	info  fs.FileInfo
	named bool // by the user, and not found in a folder
}

// findInputs takes each named file and the formulas in and below each folder,
// once each, since a file taken twice would weigh double in the means.
func (b *bench) findInputs(ctx context.Context) (inputs []input, err error) {
	add := func(in input) {
		if i := slices.IndexFunc(inputs, func(other input) bool { return os.SameFile(other.info, in.info) }); i >= 0 {
			inputs[i].named = inputs[i].named || in.named
		} else {
			inputs = append(inputs, in)
		}
	}
	for _, path := range b.paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, cannotOpen(path, err)
		}
		if !info.IsDir() {
			add(input{path, info, true})
		} else if err := b.walk(ctx, path, add); err != nil {
			return nil, err
		}
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("%s: no CNF formula is there", strings.Join(b.paths, ", "))
	}
	return inputs, nil
}

// walk passes over hidden entries, and follows links to files but not to folders.
func (b *bench) walk(ctx context.Context, folder string, add func(input)) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return cannotOpen(folder, err)
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		switch info, err := os.Stat(path); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			b.note("%v (left out)", cannotOpen(path, err))
		case entry.IsDir():
			if err := b.walk(ctx, path, add); err != nil {
				return err
			}
		case info.Mode().IsRegular() && outfile.IsFormula(path):
			add(input{path, info, false})
		}
	}
	return nil
}

func cannotOpen(path string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
		err = inner.Err
	}
	return fmt.Errorf("%s: cannot open: %w", path, err)
}
