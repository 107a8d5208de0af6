package check

// This file reads what all proof formats are made of: steps, and lists of
// numbers that end with a 0, in text or binary.

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// maxProofVar is above dimacs.MaxVar, so that a proof of any formula has room
// for variables of its own.
const maxProofVar = math.MaxInt32

// bufferSize is that of a binary reader, and of stream.Scanner.
const bufferSize = 1 << 16

// reader reads a proof. Exactly one of binary and text is set.
type reader struct {
	name   string
	budget *budget
	source io.Reader
	binary *bufio.Reader
	marks  string
	text   *stream.Scanner

	step int // the one being read, from 1
	line int // where it starts; 0 in a binary proof

	// The rest is for DRAT and SR.
	ahead        *lookahead  // or nil
	ended        error       // why there are no more steps
	last         writtenStep // the step that was read last
	closed       bool        // the last lemma is the empty clause
	crowded      bool        // a line has had more than one step, as a line of LRAT would
	doubtCrowded bool        // nothing says that the proof is not LRAT
}

// The bytes that start a binary step: one adds, the other deletes. dsr-trim
// has a pair of its own, and a proof keeps to one pair.
const (
	usualMarks = "ad"
	dsrMarks   = "\x01\x02"
)

// answerMark starts a solver's answer, which follows a proof that is written to standard output.
const answerMark = "s "

func startsWithOneOf(b []byte, marks string) bool {
	return len(b) > 0 && (b[0] == marks[0] || b[0] == marks[1])
}

// atMark reports whether the next byte of a binary proof could start a step.
func (r *reader) atMark() bool {
	next, err := r.binary.Peek(1)
	return err != nil || startsWithOneOf(next, r.marks)
}

// atLineEnd reports whether the line of a text proof has no more numbers.
func (r *reader) atLineEnd() bool {
	first, more := r.text.Start()
	return !more || isLog(first) || r.text.Line > r.text.WordLine
}

// startStep moves to the next step, or returns io.EOF after the last.
func (r *reader) startStep() error {
	r.step++
	if r.binary != nil {
		next, err := r.binary.Peek(1)
		if err == nil && next[0] == answerMark[0] {
			if next, _ = r.binary.Peek(len(answerMark)); string(next) == answerMark {
				return io.EOF
			}
		}
		if err == nil || errors.Is(err, io.EOF) {
			return err
		}
		return r.cut(err)
	}
	skipLog(r.text)
	first, more := r.text.Start()
	r.line = r.text.Line
	switch {
	case !more && r.text.Err() == nil:
		return io.EOF
	case errors.Is(r.text.Err(), stream.ErrNoMark):
		return &Failure{File: r.name, Msg: stream.ErrNoMark.Error()}
	case first == 'p':
		return r.failure("is a header: this is a formula, not a proof")
	case first == 'v' && r.step > 1:
		return io.EOF // A model follows a proof on standard output.
	case first == 'v':
		return r.failure("is a v line: this is a model, not a proof")
	}
	return nil
}

// skipLog skips the lines that solvers mix in when they write the proof to
// standard output. It reports whether one of them starts with a longer word
// than "c", "s" or "o".
func skipLog(text *stream.Scanner) (prose bool) {
	for first, more := text.Start(); more && isLog(first); first, more = text.Start() {
		prose = len(text.Word()) > 1 || prose
		text.SkipLine()
	}
	return prose
}

func isLog(first rune) bool { return first == 'c' || first == 's' || first == 'o' }

// isDeletion reads the mark that says whether a step deletes or adds.
func (r *reader) isDeletion() (bool, error) {
	if r.binary != nil {
		kind, err := r.binary.ReadByte()
		if err != nil {
			return false, r.cut(err)
		}
		if kind != r.marks[0] && kind != r.marks[1] {
			return false, r.failure("starts with byte %#02x, not with %q or %q: the binary proof is damaged", kind, r.marks[0], r.marks[1])
		}
		return kind == r.marks[1], nil
	}
	if first, _ := r.text.Start(); first != 'd' {
		return false, nil
	}
	if word := r.text.Word(); len(word) > 1 {
		return false, r.failure("has %q, which is not a literal", word)
	}
	return true, nil
}

// numberKind says what the numbers of a list stand for.
type numberKind struct {
	name, counted string
	max           int64
}

var literalNumbers = numberKind{"literal", "variables", maxProofVar}

// readList appends numbers to list, up to a 0.
func readList[N ~int32 | ~int64](r *reader, list []N, kind *numberKind) ([]N, error) {
	if r.binary != nil {
		list = bufferedNumbers(r, list)
	}
	for len(list) <= maxSize {
		if r.text != nil {
			// stream.Numbers appends what one buffer holds. A long list gets that room
			// first, and a short one is counted once it has grown.
			if len(list) > bufferSize {
				list = reserve(r.budget, list, bufferSize/2)
			}
			counted, closed := bytesOf(list), false
			if list, closed = stream.Numbers(r.text, list, dimacs.MaxVar); bytesOf(list) > counted {
				r.budget.take(bytesOf(list) - counted)
			}
			if closed {
				return list, nil
			}
		}
		n, err := r.number(kind)
		if n == 0 {
			return list, err
		}
		list = push(r.budget, list, N(n))
	}
	return list, ErrMemory
}

// bufferedNumbers is a quick start for readList, if the buffer has the end of a binary list. It stops
// before the 0, and before any number that may be out of range.
func bufferedNumbers[N ~int32 | ~int64](r *reader, list []N) []N {
	data, _ := r.binary.Peek(r.binary.Buffered()) // This cannot fail, and nor can Discard.
	data = data[:max(bytes.IndexByte(data, 0), 0)]
	list = reserve(r.budget, list, len(data))
	var used int
	for {
		code, size := binary.Uvarint(data[used:])
		if size <= 0 || size > 4 || code < 2 {
			_, _ = r.binary.Discard(used)
			return list
		}
		list, used = append(list, N(code>>1)*(1-2*N(code&1))), used+size
	}
}

// eachNumber is readList for a caller that keeps no list.
func (r *reader) eachNumber(kind *numberKind, take func(int64)) error {
	for {
		n, err := r.number(kind)
		if n == 0 {
			return err
		}
		take(n)
	}
}

// number returns the next number, which is 0 beside an error.
func (r *reader) number(kind *numberKind) (int64, error) {
	if r.text != nil {
		return r.textNumber(kind)
	}
	var code uint64
	for shift := 0; shift < 63; shift += 7 {
		b, err := r.binary.ReadByte()
		if err != nil {
			return 0, r.cut(err)
		}
		code |= uint64(b&0x7f) << shift
		if b >= 0x80 {
			continue
		}
		if n := int64(code >> 1); n <= kind.max && (n > 0 || b == 0 && shift == 0) {
			return n * (1 - 2*int64(code&1)), nil
		}
		break
	}
	return 0, r.failure("has a number that is no %s: the binary proof is damaged", kind.name)
}

func (r *reader) textNumber(kind *numberKind) (int64, error) {
	first, more := r.text.Start()
	for ; more && first == 'c'; first, more = r.text.Start() {
		r.text.SkipLine()
	}
	if !more {
		return 0, r.cut(r.text.Err())
	}
	word := r.text.Word()
	n, isNumber := stream.Integer(word)
	switch {
	case !isNumber:
		return 0, r.failure("has %q, which is not a %s", word, kind.name)
	case max(n, -n) > kind.max:
		return 0, r.failure("has the %s %s, but %s end at %d", kind.name, word, kind.counted, kind.max)
	}
	return n, nil
}

// drain reads what follows the empty clause, only so that a solver at the other
// end of a pipe can finish. That is no part of the proof: solvers print their figures there.
func (r *reader) drain() { _, _ = io.Copy(io.Discard, r.source) }

// cut explains why the input ended inside a step.
func (r *reader) cut(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return r.failure("has no final 0: the proof is cut short")
	}
	return fmt.Errorf("%s: %w", r.name, err)
}

// failure blames the step being read.
func (r *reader) failure(format string, args ...any) error {
	return stepFailure(r.name, r.line, r.step, format, args...)
}

func stepFailure(name string, line, step int, format string, args ...any) error {
	return &Failure{File: name, Line: line, Step: step, Msg: fmt.Sprintf("step %d ", step) + fmt.Sprintf(format, args...)}
}
