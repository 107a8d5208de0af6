// Package stream turns a file, however it was compressed and encoded, into
// bytes and then into words. Formulas, models and proofs are all read by it.
//
// Nothing here waits for more input than it has to, so that a line written to a pipe
// is seen as soon as it has arrived.
package stream

import (
	"bufio"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"github.com/ulikunitz/xz/lzma"
)

const (
	// DefaultMaxMemory is the largest dictionary that is allowed by default.
	DefaultMaxMemory = 1 << 30
	maxLayers        = 4
	bufferSize       = 1 << 16
)

// DataError is compressed data that cannot be unpacked, as opposed to a
// failure of the file or pipe that holds it.
type DataError struct{ msg string }

func (e *DataError) Error() string { return e.msg }

// Input is the content of a file, with every layer of compression removed.
type Input struct {
	*bufio.Reader
	layers []*layer
}

// Open looks at the start of r and unpacks it if it is compressed. No
// decompressor may take a dictionary above maxMemory bytes; 0 is the default.
//
// The error of interrupt, which may be nil or a context's Err, ends the reading. Every
// layer asks it before each buffer, since any of them may turn gigabytes into nothing.
func Open(r io.Reader, maxMemory int64, interrupt func() error) (*Input, error) {
	if interrupt == nil {
		interrupt = func() error { return nil }
	}
	if maxMemory <= 0 {
		maxMemory = DefaultMaxMemory
	}
	in := &Input{}
	for {
		src := &sticky{r: r, interrupt: interrupt}
		in.Reader = bufio.NewReaderSize(src, bufferSize)
		c := sniff(in.Reader)
		if c == nil {
			return in, nil
		}
		if len(in.layers) == maxLayers {
			in.Close()
			return nil, &DataError{fmt.Sprintf("compressed more than %d times over; unpack it first", maxLayers)}
		}
		l := &layer{src: src, packed: in.Reader, codec: c, maxMemory: maxMemory}
		in.layers = append(in.layers, l)
		r = l
		maxMemory /= 4 // so that all layers together stay near the limit
	}
}

// Close releases the decompressors. It does not close the underlying reader.
func (in *Input) Close() {
	for _, l := range in.layers {
		l.release()
		l.err = io.ErrClosedPipe
	}
}

// sticky repeats its reader's first error. A bufio.Reader reports an error
// only once, and a terminal would wait for a second end of file.
type sticky struct {
	r         io.Reader
	interrupt func() error
	err       error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		s.err = s.interrupt()
	}
	if s.err == nil {
		n, s.err = s.r.Read(p[:min(len(p), bufferSize)])
	}
	return n, s.err
}

// codec is one compression format.
type codec struct {
	name string
	is   func(*bufio.Reader) bool
	open func(r *bufio.Reader, maxMemory int64) (io.Reader, error)
}

var codecs = []codec{
	{"gzip", magic("\x1f\x8b"), openGzip},
	{"xz", magic("\xfd7zXZ\x00"), openXZ},
	{"bzip2", magic("BZh"), openBzip2},
	{"zstd", isZstd, openZstd},
	{"lzma", isLZMA, openLZMA},
}

func sniff(r *bufio.Reader) *codec {
	for i := range codecs {
		if codecs[i].is(r) {
			return &codecs[i]
		}
	}
	return nil
}

// hasAt reports whether want comes at an offset. It waits for a byte only
// when all the bytes before it matched.
func hasAt(r *bufio.Reader, offset int, want string) bool {
	for i := range len(want) {
		b, err := r.Peek(offset + i + 1)
		if err != nil || b[offset+i] != want[i] {
			return false
		}
	}
	return true
}

func magic(want string) func(*bufio.Reader) bool {
	return func(r *bufio.Reader) bool { return hasAt(r, 0, want) }
}

// isZstd also knows the skippable frame that pzstd puts first.
func isZstd(r *bufio.Reader) bool {
	b, err := r.Peek(1)
	if err == nil && b[0]&0xf0 == 0x50 {
		return hasAt(r, 1, "\x2a\x4d\x18")
	}
	return hasAt(r, 0, "\x28\xb5\x2f\xfd")
}

// isLZMA tests for a plausible header, since the format has no magic number:
// the properties, a round dictionary size, and a sane or unknown length.
func isLZMA(r *bufio.Reader) bool {
	if !hasAt(r, 1, "\x00") {
		return false
	}
	b, err := r.Peek(lzma.HeaderLen + 1)
	if err != nil {
		return hasAt(r, 0, "\x5d\x00\x00")
	}
	dict, size := binary.LittleEndian.Uint32(b[1:]), binary.LittleEndian.Uint64(b[5:])
	round := dict >= lzma.MinDictCap && (b[0] == 0x5d || bits.OnesCount32(dict) <= 2)
	return b[0] < 9*5*5 && round && (size == math.MaxUint64 || size < 1<<40) && b[lzma.HeaderLen] == 0
}

func openGzip(r *bufio.Reader, _ int64) (io.Reader, error) {
	z, err := gzip.NewReader(r)
	if err != nil {
		return nil, err
	}
	z.Multistream(false) // layer goes on to the next member, past any padding
	return z, nil
}

// openXZ uses the Go port of XZ Embedded. The decoder in ulikunitz/xz, which
// does the writing and .lzma, allocates whatever dictionary a file asks for.
func openXZ(r *bufio.Reader, maxMemory int64) (io.Reader, error) {
	return xz.NewReader(r, uint32(min(max(maxMemory, 1), math.MaxInt32)))
}

func openBzip2(r *bufio.Reader, _ int64) (io.Reader, error) {
	return bzip2.NewReader(r), nil
}

func openZstd(r *bufio.Reader, maxMemory int64) (io.Reader, error) {
	window := uint64(min(max(maxMemory, zstd.MinWindowSize), 1<<31))
	z, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(window), zstd.WithDecoderMaxMemory(window))
	if err != nil {
		return nil, err
	}
	return z.IOReadCloser(), nil
}

func openLZMA(r *bufio.Reader, maxMemory int64) (io.Reader, error) {
	z, err := lzma.ReaderConfig{DictCap: int(min(max(maxMemory, lzma.MinDictCap), math.MaxInt32))}.NewReader(r)
	if _, tooLarge := errors.AsType[*lzma.ErrDictSize](err); err != nil && !tooLarge {
		if _, end := r.Peek(1); end != nil {
			err = io.ErrUnexpectedEOF // the library words this case its own way
		}
	}
	return z, err
}

// layer unpacks a run of compressed members, as cat joins them.
type layer struct {
	src       *sticky
	packed    *bufio.Reader // reads src
	codec     *codec        // of the current member
	member    io.Reader     // nil between members
	ended     bool          // a member has ended, and the next is not yet sniffed
	maxMemory int64
	err       error
}

func (l *layer) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 && l.err == nil {
		if l.member == nil {
			l.err = l.nextMember()
			continue
		}
		n, err = l.member.Read(p)
		if errors.Is(err, io.EOF) {
			l.release()
			l.ended = true
		} else if err != nil {
			l.err = l.explain(err)
		}
	}
	return n, l.err
}

func (l *layer) nextMember() error {
	if l.ended {
		// A buffer holds thousands of empty members, each with a dictionary to clear.
		if err := l.src.interrupt(); err != nil {
			return err
		}
		for hasAt(l.packed, 0, "\x00") {
			_, _ = l.packed.Discard(1) // cannot fail: the byte is buffered
		}
		if _, err := l.packed.Peek(1); err != nil {
			return err
		}
		next := sniff(l.packed)
		if next == nil {
			return &DataError{"other data follows the " + l.codec.name + " data; unpack the parts before joining them"}
		}
		l.codec = next
	}
	member, err := l.codec.open(l.packed, l.maxMemory)
	if err != nil {
		return l.explain(err)
	}
	l.member = member
	return nil
}

func (l *layer) release() {
	if c, ok := l.member.(io.Closer); ok {
		_ = c.Close() // only repeats an error of Read
	}
	l.member = nil
}

// explain puts a decompressor's error in a user's words.
func (l *layer) explain(err error) error {
	var tooLarge *lzma.ErrDictSize
	name := l.codec.name
	switch {
	case l.src.err != nil && !errors.Is(l.src.err, io.EOF):
		return l.src.err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, xz.ErrBuf):
		return &DataError{"the " + name + " data ends early: the file is cut short; copy or download it again"}
	case errors.Is(err, xz.ErrMemlimit), errors.As(err, &tooLarge),
		errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return &DataError{fmt.Sprintf("the %s data needs a dictionary above the limit of %d bytes; unpack it first, or allow more memory", name, l.maxMemory)}
	}
	return &DataError{fmt.Sprintf("the %s data is damaged or has other data after it (%v); copy or download it again", name, err)}
}
