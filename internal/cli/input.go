package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// input is a file that a command reads. It stays open until the process ends.
type input struct {
	file *os.File
	name string // for messages

	again *os.File // where remember has the bytes
	start int64    // their offset there
}

// openInput opens a file or, for "-", standard input.
func openInput(path string) (*input, error) {
	if path == "-" {
		if stdinIsTerminal() {
			warn(errors.New("reading from the terminal; end the input with Ctrl-D, or see trigsat --help"))
		}
		return &input{file: os.Stdin, name: "<stdin>"}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
			err = inner.Err
		}
		return nil, fmt.Errorf("%s: cannot open: %w", path, err)
	}
	return &input{file: file, name: path}, nil
}

// remember returns a reader whose bytes rewind can give again, at no cost in
// memory: what comes from a pipe is copied to a temporary file.
func (in *input) remember() (io.Reader, error) {
	info, err := in.file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Mode().IsRegular() || info.IsDir() { // the reader has the words for a directory
		in.again = in.file
		in.start, err = in.file.Seek(0, io.SeekCurrent)
		return in.file, err
	}
	if in.again, err = createUnnamed(); err != nil {
		return nil, in.copyFailed(err)
	}
	return io.TeeReader(in.file, inputCopy{in}), nil
}

// inputCopy writes the temporary copy of an input.
type inputCopy struct{ *input }

func (c inputCopy) Write(data []byte) (int, error) {
	n, err := c.again.Write(data)
	if err != nil {
		err = c.copyFailed(err)
	}
	return n, err
}

// copyError comes to the input's reader as a failed read, but the input is not to blame.
type copyError struct{ error }

func (in *input) copyFailed(err error) error {
	return copyError{outfile.Error("a temporary copy of "+in.name+" (set TMPDIR)", os.TempDir(), err)}
}

func (in *input) rewind() (io.Reader, error) {
	_, err := in.again.Seek(in.start, io.SeekStart)
	return in.again, err
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	if path == "-" {
		info, err = os.Stdin.Stat()
	}
	return err == nil && info.Mode().IsRegular()
}

// protectInput keeps the outputs of a command off one of its inputs.
func protectInput(files *outfile.Set, role, path string) {
	if path == "-" {
		files.ProtectOpen(role, os.Stdin)
	} else {
		files.Protect(role, path)
	}
}
