package dimacs

import (
	"errors"
	"fmt"
)

// ErrBeyondHeader is the cause of the errors that [Options.WithinHeader] asks for.
var ErrBeyondHeader = errors.New("the formula goes beyond its header")

// Problem is something wrong with a file: an error or, when it is passed to
// [Options.Warn], a warning.
type Problem struct {
	File string
	Line int    // from 1, or 0 if the problem is with the whole file
	Msg  string // what is wrong and what to do

	cause error
}

// Error returns "FILE:LINE: message".
func (p *Problem) Error() string {
	if p.Line == 0 {
		return fmt.Sprintf("%s: %s", p.File, p.Msg)
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Msg)
}

// Unwrap returns the error of the underlying reader or of [Options.Interrupt], or
// [ErrBeyondHeader], if that was the cause.
func (p *Problem) Unwrap() error { return p.cause }

// Options say how forgiving a reader is, and how much memory a file may claim.
// The zero value is the default.
type Options struct {
	// Relaxed makes a warning of a file with fewer clauses than it declares.
	Relaxed bool
	// Strict makes an error of every warning.
	Strict bool
	// WithinHeader makes an error of a clause or a variable that the header does not
	// declare, and of a second header.
	WithinHeader bool
	// XOR allows XOR lines. Without it they are an error, so that no program takes one for a clause.
	XOR bool
	// Circuit allows an AIGER circuit with one output and no latch. It is read as the formula
	// that the output is true, with the inputs as the first variables.
	Circuit bool
	// Projection reads the variables on "c p show" and "c ind" lines.
	Projection bool
	// Warn, if not nil, is called once for each kind of warning in a file.
	Warn func(*Problem)
	// MaxClauseLen refuses a clause or query with more literals. 0 is no limit.
	MaxClauseLen int
	// MaxMemory refuses compressed data whose dictionary or window takes more
	// bytes, and makes [Read] refuse a formula that does. 0 is 1 GiB for a
	// dictionary, and no limit for a formula.
	MaxMemory int64
	// Interrupt, if not nil, is called before each 64 KiB that is read or
	// unpacked, and its error ends the reading. Set it to a context's Err
	// method. It does not wake a read that waits on a pipe.
	Interrupt func() error
	// Threads above 1 has up to so many goroutines read and parse ahead, for [Read] and
	// [Reader.Clauses]. The result is the same. They call Interrupt, one at a time, and one of
	// them may still be reading after an error or Close.
	Threads int
}

// warning is a kind of warning; each is given once.
type warning uint

const (
	noHeader warning = 1 << iota
	secondHeader
	variableAboveHeader
	extraClauses
	fewClauses
	lastZeroMissing
	leadingZero
	clausesAfterTrailer
)

// warn reports a warning, or returns it as an error in strict mode.
func (r *Reader) warn(kind warning, line int, format string, args ...any) error {
	if r.warned&kind != 0 {
		return nil
	}
	r.warned |= kind
	if r.opts.WithinHeader && kind&(secondHeader|variableAboveHeader|extraClauses) != 0 {
		return &Problem{File: r.name, Line: line, Msg: "the formula goes beyond its header here; correct the header", cause: ErrBeyondHeader}
	}
	if r.opts.Strict {
		return r.fail(line, format, args...)
	}
	if r.opts.Warn != nil {
		r.opts.Warn(&Problem{File: r.name, Line: line, Msg: fmt.Sprintf(format, args...)})
	}
	return nil
}

// fail returns an error. A failed read comes first, as the likely cause of
// whatever else looked wrong.
func (r *Reader) fail(line int, format string, args ...any) error {
	if err := r.scan.Err(); err != nil {
		return r.readFailure(err)
	}
	return &Problem{File: r.name, Line: line, Msg: fmt.Sprintf(format, args...)}
}

// count spells a number of things.
func count(n int64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
