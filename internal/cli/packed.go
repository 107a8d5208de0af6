package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// packedFile is an output file that is compressed as its name says.
type packedFile struct {
	packer io.WriteCloser
	buffer *bufio.Writer // a compressor may write a few bytes at a time
	file   io.Closer
}

// reservePacked is Reserve for a file that createPacked will make. It refuses a
// name that promises a compression which the file would not have.
func reservePacked(files *outfile.Set, kind outfile.Kind, path string) (*outfile.File, error) {
	unwritten := []string{".7z", ".br", ".lz", ".lz4", ".lzo", ".rar", ".sz", ".tar", ".tbz2", ".tgz", ".txz", ".z", ".zip"}
	if suffix := filepath.Ext(path); slices.Contains(unwritten, strings.ToLower(suffix)) {
		return nil, outfile.Error(kind.Role, path, fmt.Errorf("trigsat writes no %s files; end the name in .gz, .xz, .lzma, .bz2 or .zst, or in none of these", suffix))
	}
	return files.Reserve(kind, path)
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

// writePacked makes a whole file, or else leaves no part of one.
func writePacked(role string, target *outfile.File, write func(io.Writer) error) error {
	file, err := createPacked(target)
	if err != nil {
		return outfile.Error(role, target.Path, err)
	}
	if err := cmp.Or(write(file), file.Close()); err != nil {
		_ = target.Clear() // the first error says it all
		return outfile.Error(role, target.Path, err)
	}
	return nil
}

func (f *packedFile) Write(data []byte) (int, error) { return f.packer.Write(data) }

// flush hands on what has been written, as far as a compressor lets go of it.
func (f *packedFile) flush() error { return f.buffer.Flush() }

func (f *packedFile) Close() error {
	return cmp.Or(f.packer.Close(), f.buffer.Flush(), f.file.Close())
}
