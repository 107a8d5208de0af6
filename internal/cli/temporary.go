package cli

// This file saves a temporary file. Such a file has no name, so that it goes with the
// process however that ends.

import (
	"cmp"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"
)

func temporaryName() string { return filepath.Join(os.TempDir(), "trigsat-"+rand.Text()) }

// whole reads all that a file has now, without moving the file's offset.
func whole(file *os.File) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// giveName makes a file from createUnnamed last. It copies the file where the system cannot link it.
func giveName(file *os.File, path string) error {
	if linkFile(file, path) == nil {
		return nil
	}
	content, err := whole(file)
	if err != nil {
		return err
	}
	named, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(named, content)
	if err = cmp.Or(err, named.Close()); err != nil {
		_ = os.Remove(path) // a part of the file is of no use
	}
	return err
}
