package outfile

// This file writes the outputs that are compressed as their names say.

import (
	"bufio"
	"cmp"
	"io"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Packed is an output file that is compressed as its name says.
type Packed struct {
	packer io.WriteCloser
	buffer *bufio.Writer // a compressor may write a few bytes at a time
	file   io.Closer
}

// ReservePacked is Reserve for a file that CreatePacked will make. It refuses a
// name that promises a compression which the file would not have.
func (s *Set) ReservePacked(kind Kind, path string) (*File, error) {
	if err := CheckSuffix(path); err != nil {
		return nil, Error(kind.Role, path, err)
	}
	return s.Reserve(kind, path)
}

// CreatePacked is Create with compression.
func (f *File) CreatePacked() (*Packed, error) {
	file, err := f.Create()
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	packer, err := dimacs.Compress(buffer, f.Path)
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	return &Packed{packer, buffer, file}, nil
}

// WritePacked makes a whole file, or else leaves no part of one.
func (f *File) WritePacked(role string, write func(io.Writer) error) error {
	file, err := f.CreatePacked()
	if err != nil {
		return Error(role, f.Path, err)
	}
	if err := cmp.Or(write(file), file.Close()); err != nil {
		_ = f.Clear() // the first error says it all
		return Error(role, f.Path, err)
	}
	return nil
}

func (p *Packed) Write(data []byte) (int, error) { return p.packer.Write(data) }

// Flush hands the file all that was written, except what the compressor holds back.
func (p *Packed) Flush() error { return p.buffer.Flush() }

// Close completes the file.
func (p *Packed) Close() error {
	return cmp.Or(p.packer.Close(), p.buffer.Flush(), p.file.Close())
}
