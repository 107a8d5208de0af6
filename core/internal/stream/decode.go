package stream

// This file turns text that starts with a byte-order mark into UTF-8.

import (
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// marks has the mark of UTF-32 before that of UTF-16, with which it starts. The library's
// BOMOverride knows no UTF-32, and would copy plain text through a small buffer.
var marks = []struct {
	mark string
	encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM)},
}

// ErrNoMark is the error of reading text that has a zero byte at its start.
var ErrNoMark = &DataError{"this is UTF-16 or UTF-32 without a byte-order mark, or binary data; save the text as UTF-8"}

// Text returns the rest of the input, decoded as its byte-order mark says. Without a mark the input
// passes unchanged, since outside comments the formats are ASCII. If one of its first two bytes is
// zero, as in UTF-16 and UTF-32, then reading fails.
func (in *Input) Text() io.Reader {
	for _, m := range marks {
		if hasAt(in.Reader, 0, m.mark) {
			return m.NewDecoder().Reader(in.Reader)
		}
	}
	if hasAt(in.Reader, 0, "\x00") || hasAt(in.Reader, 1, "\x00") {
		return &sticky{err: ErrNoMark}
	}
	return in.Reader
}
