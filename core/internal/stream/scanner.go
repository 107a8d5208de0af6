package stream

import (
	"bytes"
	"errors"
	"io"
	"unicode"
	"unicode/utf8"
)

const (
	// padding is the number of zero bytes kept after the buffered data, so
	// that Numbers can load a whole word at any position and needs no test
	// for the end.
	padding = 16
	maxWord = 40
	ctrlZ   = 0x1a
)

// Scanner splits text into words and counts its lines, in constant memory.
// A line ends with LF, CR or CR LF.
type Scanner struct {
	// Line is the line of the next byte, from 1.
	Line int
	// WordLine is the line of the last word or number that was read.
	WordLine int

	src      io.Reader
	buf      []byte
	pos, end int  // buf[pos:end] is unread
	afterCR  bool // the byte before buf[0] was a CR
	passedLF bool // an LF came before buf[searched]
	searched int  // how far PassedLF has looked
	err      error
	word     []byte
}

// NewScanner returns a scanner of UTF-8 or 8-bit text.
func NewScanner(text io.Reader) *Scanner {
	return &Scanner{Line: 1, src: text, buf: make([]byte, utf8.UTFMax+bufferSize+padding)}
}

// Err returns the error that ended the text, or nil if it ended properly or
// has not ended yet.
func (s *Scanner) Err() error {
	if s.pos < s.end || errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// Buffered returns the unread bytes that have already arrived, waiting only
// if there are none. They are valid until the next call.
func (s *Scanner) Buffered() []byte {
	if s.pos == s.end {
		s.fill()
	}
	return s.buf[s.pos:s.end]
}

// fill reads once more, and reports whether that brought anything.
// Pre: no more is unread than a part of one character.
func (s *Scanner) fill() bool {
	s.afterCR, s.passedLF = s.followsCR(), s.PassedLF()
	s.end = copy(s.buf, s.buf[s.pos:s.end])
	s.pos, s.searched = 0, 0
	n := 0
	if s.err == nil {
		n, s.err = io.ReadAtLeast(s.src, s.buf[s.end:s.end+bufferSize], 1)
	}
	s.end += n
	clear(s.buf[s.end : s.end+padding])
	return n > 0
}

func (s *Scanner) followsCR() bool {
	if s.pos == 0 {
		return s.afterCR
	}
	return s.buf[s.pos-1] == '\r'
}

// PassedLF reports whether the text that has been read has an LF.
func (s *Scanner) PassedLF() bool {
	s.passedLF = s.passedLF || bytes.IndexByte(s.buf[s.searched:s.pos], '\n') >= 0
	s.searched = s.pos
	return s.passedLF
}

// peek returns the next character and its size, which is 0 at the end. White
// space other than a line end reads as ' ', and every dash as '-'.
func (s *Scanner) peek() (rune, int) {
	if s.pos == s.end && !s.fill() {
		return 0, 0
	}
	c, size := rune(s.buf[s.pos]), 1
	if c > ' ' && c < utf8.RuneSelf || c == '\n' || c == '\r' {
		return c, size
	}
	for more := true; more && !utf8.FullRune(s.buf[s.pos:s.end]); {
		more = s.fill()
	}
	if c, size = utf8.DecodeRune(s.buf[s.pos:s.end]); c == utf8.RuneError && s.buf[s.pos] == 0xa0 {
		return ' ', size // the no-break space of the 8-bit code pages
	}
	switch c {
	case ctrlZ, '\ufeff', '\u200b', '\u200e', '\u200f', '\u2060':
		return ' ', size
	case '\u2212', '\u2010', '\u2011', '\u2012', '\u2013', '\ufe63', '\uff0d':
		return '-', size
	}
	if unicode.IsSpace(c) {
		return ' ', size
	}
	return c, size
}

// Start skips to the next word and returns its first character. It returns
// false at the end of the text; see Err.
func (s *Scanner) Start() (rune, bool) {
	for {
		c, size := s.peek()
		switch {
		case size == 0:
			return 0, false
		case c == '\r', c == '\n' && !s.followsCR():
			s.Line++
		case c != ' ' && c != '\n':
			return c, true
		}
		s.pos += size
	}
}

// Word reads the next word of the current line, and returns nothing if the
// line has no more. A very long word is cut and ends in "...". The result is
// valid until the next call.
func (s *Scanner) Word() []byte {
	s.word = s.word[:0]
	for {
		c, size := s.peek()
		switch {
		case size == 0, c == '\n', c == '\r', c == ' ' && len(s.word) > 0:
			return s.word
		case (c == 'p' || c == 'c') && string(s.word) == "0":
			return s.word // cat joined a file without a final line end to the next
		case len(s.word) >= maxWord:
			return append(s.word, "..."...)
		case c == utf8.RuneError:
			s.word = append(s.word, s.buf[s.pos:s.pos+size]...)
			s.WordLine = s.Line
		case c != ' ':
			s.word = utf8.AppendRune(s.word, c)
			s.WordLine = s.Line
		}
		s.pos += size
	}
}

// StartBeforeLF is Start, but stops at an LF and returns false there.
func (s *Scanner) StartBeforeLF() (rune, bool) {
	for {
		c, size := s.peek()
		switch {
		case size == 0, c == '\n':
			return 0, false
		case c == '\r':
			s.Line++
		case c != ' ':
			return c, true
		}
		s.pos += size
	}
}

// SkipLine skips to the end of the line, and returns the byte that ends it:
// '\n', '\r', or 0 at the end of the text.
func (s *Scanner) SkipLine() byte {
	for {
		for i, b := range s.buf[s.pos:s.end] {
			if b == '\n' || b == '\r' {
				s.pos += i
				return b
			}
		}
		s.pos = s.end
		if !s.fill() {
			return 0
		}
	}
}
