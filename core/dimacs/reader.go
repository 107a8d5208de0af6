package dimacs

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/trigsat/trigsat/core/aiger"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// Item is a clause, an XOR constraint or, in an iCNF file, a query.
type Item struct {
	// Lits are a clause's literals or a query's assumptions. They are valid
	// until the next call of Next.
	Lits []Lit
	// Query is set for an "a" line.
	Query bool
	// XOR is set for an "x" line, which only [Options.XOR] allows.
	XOR bool
}

// Reader streams the clauses of a file. Its memory grows only with the longest
// clause, never with a line, a comment or what a header claims.
type Reader struct {
	name string
	opts Options
	in   *stream.Input
	scan *stream.Scanner
	head []byte // the first bytes, to tell another format by

	ahead *stream.Ahead[Lit] // nil until the preamble is over, and after Close

	part        part // the formula being read; files joined with cat have several
	begun       bool // the preamble is over
	incremental bool
	vars        int
	lits        []Lit // of the open item
	room        int64 // literals that Read may still store
	query       bool  // the open item is a query
	xor         bool  // or an XOR constraint
	projection  projection
	trailer     bool // after a "%" line, until a header or a clause
	trailerZero bool // the 0 that belongs to the "%" has yet to come
	returns     returns
	warned      warning
	err         error // what ended the reading

	circuit *aiger.Circuit // nil unless the text is its encoding
}

// NewReader reads r up to the end of its header. The name is for messages.
// All errors of a Reader other than io.EOF are of type *Problem.
func NewReader(r io.Reader, name string, opts Options) (*Reader, error) {
	if f, ok := r.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return nil, &Problem{File: name, Msg: "this is a directory; name one CNF file in it"}
		}
	}
	in, err := stream.Open(r, opts.MaxMemory, opts.Interrupt)
	if err != nil {
		return nil, &Problem{File: name, Msg: err.Error(), cause: err}
	}
	text, circuit, err := formulaText(in, name, opts)
	if err != nil {
		return nil, err
	}
	reader := &Reader{name: name, opts: opts, in: in, scan: stream.NewScanner(text), circuit: circuit, room: math.MaxInt64}
	first := reader.scan.Buffered()
	reader.head = bytes.Clone(first[:min(len(first), headSize)])
	if err := reader.preamble(); err != nil {
		in.Close()
		return nil, err
	}
	reader.begun, reader.ahead = true, stream.ReadAhead[Lit](reader.scan, opts.Threads)
	return reader, nil
}

// Incremental reports whether the header is "p inccnf".
func (r *Reader) Incremental() bool { return r.incremental }

// Vars returns the declared number of variables, or the highest variable read
// so far if that is greater.
func (r *Reader) Vars() int { return r.vars }

// Close releases the decompressors, and ends the reading ahead. It does not close the underlying reader.
func (r *Reader) Close() error {
	if r.ahead != nil {
		r.ahead.Close(r.in.Close)
		r.ahead = nil
	}
	if r.err == nil {
		r.err = &Problem{File: r.name, Msg: "the reader is closed", cause: fs.ErrClosed}
	}
	return nil
}

// Next returns the next item as soon as its 0 has arrived, or io.EOF after the
// last. Only then is the file known to be whole. An error is final.
func (r *Reader) Next() (Item, error) {
	r.lits, r.query, r.xor = r.lits[:0], false, false
	for r.err == nil {
		closed := false
		if !r.trailer {
			r.lits, closed = stream.Numbers(r.scan, r.lits, r.vars)
		}
		if !closed {
			closed, r.err = r.word()
		}
		if limit := r.opts.MaxClauseLen; limit > 0 && len(r.lits) > limit {
			r.err = r.fail(r.scan.WordLine, "a clause has more than %d literals, too many for the memory limit; allow more memory", limit)
		}
		// An open clause counts three times: its buffer is copied when it grows,
		// and when it is stored.
		if 3*int64(len(r.lits)) >= r.room && r.err == nil && (closed || r.open()) {
			r.err = r.fail(r.scan.WordLine, "the formula takes more than the limit of %d bytes; allow more memory", r.opts.MaxMemory)
		}
		if closed && r.err == nil {
			if r.err = cmp.Or(r.checkReturns(), r.countItem()); r.err == nil {
				return Item{Lits: r.lits, Query: r.query, XOR: r.xor}, nil
			}
		}
	}
	return Item{}, r.err
}

// open reports whether an item has begun and not ended.
func (r *Reader) open() bool { return len(r.lits) > 0 || r.query || r.xor }

// word is the slow path. It handles one word, with the rest of its line if it
// starts a comment or a header, and reports whether that closed an item.
func (r *Reader) word() (closed bool, err error) {
	c, ok := r.scan.Start()
	if !ok {
		return r.endOfFile()
	}
	startsLine := r.scan.Line != r.scan.WordLine
	switch {
	case isComment(c) && (startsLine || !r.open()):
		if r.opts.Projection && len(r.scan.Word()) == 1 {
			if err := r.projectionLine(); err != nil {
				return false, err
			}
		}
		return false, r.comment()
	case r.open() && startsLine && (c == '%' || c == 'p' || c == 'P'):
		return r.unclosed()
	case c == '%' && !r.open():
		r.scan.SkipLine()
		r.trailer, r.trailerZero = true, true
		return false, nil
	}
	word := r.scan.Word()
	if n, ok := stream.Integer(word); ok {
		return r.number(word, n)
	}
	switch {
	case len(word) == 1 && isComment(c):
		return false, r.comment()
	case isHeader(word) && !r.open():
		return false, r.header(word)
	case r.incremental && !r.open() && bytes.EqualFold(word, []byte("a")):
		r.query, r.trailer = true, false
	case r.opts.XOR && !r.open() && startsXOR(word) && r.begun:
		return r.openXOR(word)
	case r.trailer:
		r.scan.SkipLine()
	default:
		return false, r.stray(string(word), startsLine)
	}
	return false, nil
}

// number takes a number that the fast path left.
func (r *Reader) number(word []byte, n int64) (closed bool, err error) {
	line := r.scan.Line
	if r.trailer {
		if n == 0 && r.trailerZero {
			r.trailerZero = false
			return false, nil
		}
		if err := r.leaveTrailer(); err != nil {
			return false, err
		}
	}
	if n > MaxVar || n < -MaxVar {
		return false, r.fail(line, "literal %s is past the limit of %d variables; renumber the variables", word, MaxVar)
	}
	if digits := bytes.TrimLeft(word, "+-"); len(digits) > 1 && digits[0] == '0' {
		if err := r.warn(leadingZero, line, "%q is read as %d; if its 0 ends a clause, put a space after that", word, n); err != nil {
			return false, err
		}
	}
	if n == 0 {
		return true, nil
	}
	l := Lit(n)
	r.lits = append(r.lits, l)
	if l.Var() > r.vars {
		r.vars = l.Var()
		if r.part.counted {
			return false, r.warn(variableAboveHeader, line, "variable %d is above the %d that the header declares; it is read, but correct the header", l.Var(), r.part.vars)
		}
	}
	return false, nil
}

// leaveTrailer is for a clause or an XOR line after a "%" line.
func (r *Reader) leaveTrailer() error {
	r.trailer = false
	return r.warn(clausesAfterTrailer, r.scan.Line, `clauses follow a "%%" line, where other solvers stop; they are part of the formula here, so remove them or the "%%"`)
}

func (r *Reader) endOfFile() (closed bool, err error) {
	if err := r.scan.Err(); err != nil {
		return false, r.readFailure(err)
	}
	if r.open() {
		return r.unclosed()
	}
	if err := cmp.Or(r.checkReturns(), r.endPart(), r.checkProjection()); err != nil {
		return false, err
	}
	return false, io.EOF
}

// unclosed judges an item that the end of its formula finds without a 0. Only
// a whole line that completes the header's count is taken for a whole clause:
// part of a clause could turn the answer into UNSAT.
func (r *Reader) unclosed() (closed bool, err error) {
	line := r.scan.WordLine
	if err := r.checkReturns(); err != nil {
		return false, err
	}
	switch {
	case r.query:
		return false, r.fail(line, "the query has no closing 0: the file may be cut short; copy it again, or add the 0")
	case r.scan.Line > line && r.part.counted && r.part.found+r.part.xors+1 == r.part.clauses:
		return true, r.warn(lastZeroMissing, line, "the last clause has no closing 0; it is read as it stands, but add the 0")
	}
	return false, r.fail(line, "the clause has no closing 0: the file may be cut short; copy it again, or end every clause with 0")
}

func (r *Reader) readFailure(err error) error {
	p := &Problem{File: r.name, Line: r.scan.Line, Msg: err.Error(), cause: err}
	if data := (*stream.DataError)(nil); !errors.As(err, &data) {
		p.Msg = "cannot read: " + withoutPath(err).Error()
	}
	return p
}

// withoutPath strips the file's name, which a Problem already gives.
func withoutPath(err error) error {
	if path := (*fs.PathError)(nil); errors.As(err, &path) {
		return path.Err
	}
	return err
}

// Read reads a whole formula. It refuses an iCNF file that has a query.
func Read(r io.Reader, name string, opts Options) (*Formula, error) {
	reader, err := NewReader(r, name, opts)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // cannot fail
	if opts.MaxMemory > 0 {
		reader.room = opts.MaxMemory / litBytes
	}
	f := &Formula{Circuit: reader.circuit}
	for {
		item, err := reader.Next()
		switch {
		case err == nil && item.Query:
			return nil, reader.fail(reader.scan.WordLine, "this is an iCNF query, but one plain formula is needed here; make unit clauses of its assumptions")
		case err == nil && item.XOR:
			f.AddXOR(item.Lits...)
			reader.room -= int64(len(item.Lits)) + 1
		case err == nil:
			f.store(item.Lits)
			reader.room -= int64(len(item.Lits)) + 1
			more, _ := reader.Clauses()
			for clause := range stream.Clauses(more) {
				f.store(clause)
			}
			reader.room -= int64(len(more))
		case errors.Is(err, io.EOF):
			f.Vars, f.Projection = reader.vars, reader.Projection()
			return f, nil
		default:
			return nil, err
		}
	}
}

// ReadFile reads the formula in a file.
func ReadFile(path string, opts Options) (*Formula, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Problem{File: path, Msg: "cannot open: " + withoutPath(err).Error(), cause: err}
	}
	defer func() { _ = file.Close() }() // it was only read
	return Read(file, path, opts)
}
