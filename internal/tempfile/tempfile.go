// Package tempfile has temporary files without a name, which the system deletes however the
// process ends. They hold a proof until it is checked, and the copy of an input that is a pipe.
package tempfile

import (
	"cmp"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"

	"github.com/trigsat/trigsat/internal/outfile"
)

// NewPath returns an unused path in the folder for temporary files.
func NewPath() string { return filepath.Join(os.TempDir(), "trigsat-"+rand.Text()) }

// Create returns an empty temporary file, open for reading and writing.
func Create() (*os.File, error) {
	if file, err := createUnnamed(); err == nil {
		return file, nil
	}
	file, err := os.CreateTemp("", "trigsat-")
	if err != nil {
		return nil, err
	}
	return file, os.Remove(file.Name())
}

// Content reads all that a file holds now, without moving the file's offset.
func Content(file *os.File) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// Keep saves a file from Create under a new path. It copies the file if the system cannot link it.
func Keep(file *os.File, path string) error {
	if link(file, path) == nil {
		return nil
	}
	content, err := Content(file)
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

// Replay is an input that can be read a second time at no cost in memory.
type Replay struct {
	First io.Reader // the first reading

	again *os.File // the input itself, or a temporary copy of what the first reading has read
	start int64    // the offset in again of the first byte
}

// NewReplay starts at the input's present offset. The name is for messages.
func NewReplay(input *os.File, name string) (*Replay, error) {
	info, err := input.Stat()
	if err != nil {
		return nil, err
	}
	// A directory is passed on too, since the formula's reader has a good message for one.
	if info.Mode().IsRegular() || info.IsDir() {
		start, err := input.Seek(0, io.SeekCurrent)
		return &Replay{input, input, start}, err
	}
	file, err := Create()
	if err != nil {
		return nil, copyError(name, err)
	}
	return &Replay{io.TeeReader(input, copier{file, name}), file, 0}, nil
}

// Rewind starts the second reading.
func (r *Replay) Rewind() (io.Reader, error) {
	_, err := r.again.Seek(r.start, io.SeekStart)
	return r.again, err
}

// CopyError says that a Replay's temporary copy cannot be written. It reaches the caller
// as a failed read, but the input is not to blame.
type CopyError struct{ error }

func copyError(name string, err error) error {
	return CopyError{outfile.Error("a temporary copy of "+name+" (set TMPDIR)", os.TempDir(), err)}
}

// copier writes the temporary copy of the input that has the given name.
type copier struct {
	file *os.File
	name string
}

func (c copier) Write(data []byte) (int, error) {
	n, err := c.file.Write(data)
	if err != nil {
		err = copyError(c.name, err)
	}
	return n, err
}
