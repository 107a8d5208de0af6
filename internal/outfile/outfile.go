// Package outfile opens the commands' output files so that a slip loses
// nothing. A path is checked before the work starts. Only an empty file or an
// earlier output of the same kind may be replaced, and its content stays until
// there is something to put in its place.
package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Set is the files of one command, which must all differ.
type Set struct {
	// Force allows writing over any file that is not one of the set.
	Force bool
	// NoForceFlag keeps -f out of the messages, for a command without it.
	NoForceFlag bool

	taken   []use
	planned map[string]string // the roles of files yet to be made, by absolute path
}

type use struct {
	role string
	info fs.FileInfo
}

// Protect keeps a file from being written. The role, such as "the input", is
// for messages. A path that does not exist needs no protection.
func (s *Set) Protect(role, path string) {
	if info, err := os.Stat(path); err == nil {
		s.taken = append(s.taken, use{role, info})
	}
}

// ProtectOpen is Protect for an open file, such as standard input.
func (s *Set) ProtectOpen(role string, file *os.File) {
	if info, err := file.Stat(); err == nil {
		s.taken = append(s.taken, use{role, info})
	}
}

// File is a path that can be written and has not been changed.
type File struct {
	Path string
	// Regular is false for a pipe or a device, which cannot be read back.
	Regular bool

	pipe     bool
	standard *os.File // set where the path names a standard stream
}

// StandardOutput returns that stream as a File.
func StandardOutput() *File { return &File{Path: "standard output", standard: os.Stdout} }

// IsStandardOutput reports whether the file is that stream, under any name. It is false for a nil File.
func (f *File) IsStandardOutput() bool { return f != nil && f.standard == os.Stdout }

// Reserve checks that path may be written. For an empty path it returns nil.
func (s *Set) Reserve(kind Kind, path string) (*File, error) {
	if path == "" {
		return nil, nil
	}
	f, err := s.reserve(kind, path)
	if err != nil {
		return nil, Error(kind.Role, path, err)
	}
	return f, nil
}

func (s *Set) reserve(kind Kind, path string) (*File, error) {
	if path == "-" {
		return nil, errors.New("standard output has the answer; name a file or a named pipe, or /dev/stdout to have both there")
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return s.reserveNew(kind.Role, path)
	}
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, Regular: info.Mode().IsRegular(), pipe: info.Mode()&fs.ModeNamedPipe != 0}
	for _, other := range s.taken {
		if os.SameFile(info, other.info) && (f.Regular || f.pipe) {
			return nil, fmt.Errorf("this file is %s; name another", other.role)
		}
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := stream.Stat(); err == nil && os.SameFile(info, open) {
			return &File{Path: path, standard: stream}, nil
		}
	}
	s.taken = append(s.taken, use{kind.Role, info})
	switch {
	case f.pipe: // opening it would wait for its reader
		return f, nil
	case info.IsDir():
		return nil, errors.New("this is a directory; name a file")
	case f.Regular && info.Size() > 0 && !s.Force && (namesFormula(path) || !kind.mayReplace(path)):
		return nil, s.refusal(path)
	}
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	return f, probe.Close()
}

// refusal explains why a file with other content is not replaced.
func (s *Set) refusal(path string) error {
	what, remedy := "this file holds something else", "name another, or give -f to write over it"
	if IsFormula(path) {
		what = "this file looks like a formula"
	}
	if s.NoForceFlag {
		remedy = "name another, or delete it"
	}
	return fmt.Errorf("%s; %s", what, remedy)
}

// reserveNew tries to create the file and takes it away again, so that a run
// that fails or is killed leaves nothing behind.
func (s *Set) reserveNew(role, path string) (*File, error) {
	probe, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if err := probe.Close(); err != nil {
		return nil, err
	}
	// Through a dangling link, the new file is the link's target.
	created, err := filepath.EvalSymlinks(path)
	if err == nil {
		created, err = filepath.Abs(created)
	}
	if err != nil {
		return nil, err
	}
	if err := os.Remove(created); err != nil {
		return nil, err
	}
	if other, taken := s.planned[created]; taken {
		return nil, fmt.Errorf("this file is %s; name another", other)
	}
	if s.planned == nil {
		s.planned = map[string]string{}
	}
	s.planned[created] = role
	return &File{Path: path, Regular: true}, nil
}

// Error says that an output file cannot be written, and names it once.
func Error(role, path string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
		err = inner.Err
	}
	return WriteError{fmt.Errorf("%s: cannot write %s: %w", path, role, err)}
}

// WriteError is the type of Error's result.
type WriteError struct{ error }

func (e WriteError) Unwrap() error { return e.error }

// Create empties the file and opens it. For a named pipe it waits for a reader.
func (f *File) Create() (io.WriteCloser, error) {
	if f.standard != nil {
		return unclosed{f.standard}, nil
	}
	// Write-only, or a pipe would have this process for a reader and never break.
	file, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, err
	}
	return file, nil
}

type unclosed struct{ io.Writer }

func (unclosed) Close() error { return nil }

// Write makes data the file's content.
func (f *File) Write(data []byte) error {
	file, err := f.Create()
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, file.Close())
}

// Abandon is for a file that will not be written after all. It lets go a
// reader that waits at a named pipe. It does nothing on a nil File.
func (f *File) Abandon() {
	if f == nil || !f.pipe {
		return
	}
	if file, err := os.OpenFile(f.Path, os.O_WRONLY|syscall.O_NONBLOCK, 0); err == nil {
		_ = file.Close()
	}
}

// Clear empties a regular file, if it is there. It does nothing on a nil File.
func (f *File) Clear() error {
	if f == nil || !f.HasContent() {
		return nil
	}
	return os.Truncate(f.Path, 0)
}

// HasContent reports whether Create would lose anything.
func (f *File) HasContent() bool {
	info, err := os.Stat(f.Path)
	return f.Regular && err == nil && info.Size() > 0
}
