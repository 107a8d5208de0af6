// Package tempfile has temporary files without a name, which the system deletes however the
// process ends. They hold a proof until it is trimmed to LRAT, and the copy of an input that is a pipe.
package tempfile

import (
	"io"
	"os"

	"github.com/trigsat/trigsat/internal/outfile"
)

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
