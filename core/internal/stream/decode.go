package stream

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Text returns the rest of the input with UTF-16 and UTF-32 turned into UTF-8.
// Anything else passes unchanged: outside comments, the formats are ASCII.
func (in *Input) Text() io.Reader {
	if e := wideEncoding(in.Reader); e != nil {
		return transform.NewReader(in.Reader, e.NewDecoder())
	}
	return in.Reader
}

// wideEncoding goes by the byte-order mark or, without one, by the zero bytes
// around an ASCII first character. The Scanner skips the mark itself.
func wideEncoding(r *bufio.Reader) encoding.Encoding {
	b, err := r.Peek(2)
	if err != nil {
		return nil
	}
	first, second := b[0], b[1]
	switch {
	case first == 0xff && second == 0xfe, isASCIIText(first) && second == 0:
		if hasAt(r, 2, "\x00\x00") {
			return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
		}
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case first == 0xfe && second == 0xff, first == 0 && isASCIIText(second):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case first == 0 && second == 0:
		b, err = r.Peek(4)
		if err == nil && (b[2] == 0xfe && b[3] == 0xff || b[2] == 0 && isASCIIText(b[3])) {
			return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
		}
	}
	return nil
}

func isASCIIText(b byte) bool {
	return ' ' <= b && b <= '~' || '\t' <= b && b <= '\r'
}
