package cli

import (
	"bufio"
	"cmp"
	"io"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// packedFile is an output file that is compressed as its name says.
type packedFile struct {
	packer io.WriteCloser
	buffer *bufio.Writer // a compressor may write a few bytes at a time
	file   io.Closer
}

func createPacked(target *outfile.File) (*packedFile, error) {
	file, err := target.Create()
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	packer, err := dimacs.Compress(buffer, target.Path)
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	return &packedFile{packer, buffer, file}, nil
}

func (f *packedFile) Write(data []byte) (int, error) { return f.packer.Write(data) }

// flush hands on what has been written, as far as a compressor lets go of it.
func (f *packedFile) flush() error { return f.buffer.Flush() }

func (f *packedFile) Close() error {
	return cmp.Or(f.packer.Close(), f.buffer.Flush(), f.file.Close())
}
