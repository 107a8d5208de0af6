package check

// This file opens a proof: it unpacks the proof within the memory limit, tells
// binary from text, and gives a reader for each attempt at the proof's format.

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/trigsat/trigsat/core/internal/stream"
)

// unpack opens a proof that may be compressed. A decompressor does not say how
// large its window is, so unpack allows larger and larger ones, and counts the
// first that is enough. A small one comes out of the share that the budget leaves.
func unpack(ctx context.Context, proof io.Reader, b *budget) (*stream.Input, error) {
	packed, free := newTape(proof, b.limit), max(b.limit/16, 1)
	for window := free; ; window += window/2 + 1 {
		in, err := stream.Open(packed.rewind(trial), window, ctx.Err)
		if err != nil {
			return nil, err
		}
		_, err = in.Peek(1)
		if _, refused := errors.AsType[*stream.DataError](err); !refused || packed.overrun || window > b.limit/2 {
			if err == nil {
				b.take(window - free)
			}
			packed.room = 0
			return in, nil // Any error comes back when the steps are read.
		}
		in.Close()
	}
}

// input is an unpacked proof.
type input struct {
	name      string
	budget    *budget
	head      []byte // the proof's start, for naming its format
	binary    bool
	marks     string
	tape      *tape // starts at the first step
	firstLine int   // of the tape
	prose     bool  // a line before the first step is not in the form of a solver's log
}

func newInput(in *stream.Input, name string, b *budget) *input {
	// An error here comes back when the steps are read.
	head, _ := in.Peek(in.Size())
	p := &input{name: name, budget: b, head: bytes.Clone(head), binary: isBinary(head), marks: usualMarks}
	if startsWithOneOf(head, dsrMarks) {
		p.marks = dsrMarks
	}
	var steps io.Reader = in
	if !p.binary {
		// The log before the first step may be of any length, so it stays off the tape.
		text := in.Text()
		log := stream.NewScanner(text)
		p.prose = skipLog(log)
		p.firstLine, steps = log.Line, io.MultiReader(bytes.NewReader(log.Buffered()), text)
	}
	p.tape = newTape(steps, b.limit)
	return p
}

// rewind returns a reader at the first step, and ends the earlier readers.
func (p *input) rewind(mode tapeMode) *reader {
	r := &reader{name: p.name, budget: p.budget, marks: p.marks, source: p.tape.rewind(mode)}
	if p.binary {
		r.binary = bufio.NewReaderSize(r.source, bufferSize)
	} else {
		r.text = stream.NewScanner(r.source)
		r.text.Line = p.firstLine
	}
	return r
}

// isBinary tells binary from text by the start of a proof. Only one that opens
// with a 'd' is in doubt, and printable bytes settle nothing: "d 0\n" is also
// the binary deletion of 16, 24 and 5. What text never has is a zero byte that
// ends a step.
func isBinary(head []byte) bool {
	if len(head) == 0 || head[0] != 'd' {
		return startsWithOneOf(head, usualMarks) || startsWithOneOf(head, dsrMarks)
	}
	if _, rest, found := bytes.Cut(head, []byte{0}); found {
		return len(rest) == 0 || startsWithOneOf(rest, usualMarks) || bytes.HasPrefix(rest, []byte(answerMark))
	}
	// The first step is longer than head, or this is text, which outside its
	// comments has more digits than bytes that are no text.
	balance := 0
	for line := range bytes.Lines(head) {
		for _, c := range string(line) {
			if isLog(c) {
				break
			}
			if '0' <= c && c <= '9' {
				balance--
			} else if c < '\t' || c == '\ufffd' {
				balance++
			}
		}
	}
	return balance > 0
}
