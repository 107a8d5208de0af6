package dimacs

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/trigsat/trigsat/core/internal/stream"
)

// Write writes a header, the projection if there is one, and then one clause or XOR constraint a line.
func Write(w io.Writer, f *Formula) error {
	out := bufio.NewWriterSize(w, 1<<16)
	var line []byte
	put := func(start string, lits []Lit) error {
		line = append(line[:0], start...)
		for _, l := range lits {
			line = append(strconv.AppendInt(line, int64(l), 10), ' ')
		}
		line = append(line, "0\n"...)
		_, err := out.Write(line)
		return err
	}
	xors := cmp.Or(f.xors, new(Formula))
	vars := f.Vars
	for _, v := range f.Projection {
		vars = max(vars, v.Var())
	}
	fmt.Fprintf(out, "p cnf %d %d\n", vars, f.Len()+xors.Len())
	if f.Projection != nil {
		// Each tool knows one form or the other. The writer's first error sticks.
		_, _ = put("c p show ", f.Projection), put("c ind ", f.Projection)
	}
	for clause := range f.All() {
		if err := put("", clause); err != nil {
			return err
		}
	}
	for lits := range xors.All() {
		if err := put("x", lits); err != nil {
			return err
		}
	}
	return out.Flush()
}

// compressors is by the suffix of a file's name. Each prefers speed to size.
var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	".gz": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriterLevel(w, gzip.BestSpeed) },
	".xz": func(w io.Writer) (io.WriteCloser, error) { return xz.WriterConfig{DictCap: 1 << 18}.NewWriter(w) },
	".lzma": func(w io.Writer) (io.WriteCloser, error) {
		return lzma.WriterConfig{DictCap: 1 << 18, EOSMarker: true}.NewWriter(w)
	},
	".bz2": func(w io.Writer) (io.WriteCloser, error) {
		return bzip2.NewWriter(w, &bzip2.WriterConfig{Level: bzip2.BestSpeed})
	},
	".zst": func(w io.Writer) (io.WriteCloser, error) {
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	},
}

// Suffixes returns the endings of the names for which [Compress] compresses: .gz, .xz and others.
func Suffixes() []string { return slices.Sorted(maps.Keys(compressors)) }

// Compress returns a writer that compresses into w if name ends in one of [Suffixes], in either
// letter case, and otherwise passes its bytes on. Close ends the compressed data, and does not close w.
func Compress(w io.Writer, name string) (io.WriteCloser, error) {
	if compressor := compressors[strings.ToLower(filepath.Ext(name))]; compressor != nil {
		return compressor(w)
	}
	return plain{w}, nil
}

// Decompress returns the content of r with any compression removed, which it tells by content.
// maxMemory is as in [Options]. Close releases the decompressors, and does not close r.
func Decompress(r io.Reader, maxMemory int64) (io.ReadCloser, error) {
	in, err := stream.Open(r, maxMemory, nil)
	if err != nil {
		return nil, err
	}
	return unpacked{in}, nil
}

type unpacked struct{ *stream.Input }

func (u unpacked) Close() error {
	u.Input.Close()
	return nil
}

type plain struct{ io.Writer }

func (plain) Close() error { return nil }
