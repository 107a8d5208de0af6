package proof

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/flat"
)

const (
	flushAt = 1 << 16
	// warmSteps is how many steps have their slots fetched together.
	warmSteps = 128
	// BytesPerClause is about what the Writer needs to count a clause's copies.
	BytesPerClause = 48
)

// Writer merges logs into a DRAT file. Its calls must not overlap. A nil
// Writer stands for no proof.
type Writer struct {
	out     io.Writer
	encode  func(b []byte, lits []dimacs.Lit, deletion bool) []byte
	buffer  []byte
	copies  copies
	refuted bool // the empty clause is written, and nothing may follow
	err     error
}

// NewWriter returns a Writer of binary or text DRAT, or nil if out is.
func NewWriter(out io.Writer, text bool) *Writer {
	if out == nil {
		return nil
	}
	w := &Writer{out: out, encode: appendBinary}
	if text {
		w.encode = appendText
	}
	return w
}

// NewLog returns an empty log, or nil when there is no proof.
func (w *Writer) NewLog() *Log {
	if w == nil {
		return nil
	}
	return new(Log)
}

// Write takes the steps of a log, which may be nil, and empties it.
func (w *Writer) Write(g *Log) {
	if g == nil {
		return
	}
	lits := g.lits
	for steps := range slices.Chunk(g.steps, warmSteps) {
		w.copies.warm(steps)
		for _, s := range steps {
			if w.copies.change(s.tally) && !w.refuted {
				w.buffer = w.encode(w.buffer, lits[:s.size], s.copies < 0)
				w.refuted = s.size == 0
			}
			lits = lits[s.size:]
		}
		if len(w.buffer) >= flushAt {
			_ = w.Flush() // Err keeps it.
		}
	}
	g.steps, g.lits = g.steps[:0], g.lits[:0]
}

func appendText(b []byte, lits []dimacs.Lit, deletion bool) []byte {
	if deletion {
		b = append(b, "d "...)
	}
	for _, l := range lits {
		b = append(strconv.AppendInt(b, int64(l), 10), ' ')
	}
	return append(b, "0\n"...)
}

func appendBinary(b []byte, lits []dimacs.Lit, deletion bool) []byte {
	kind := byte('a')
	if deletion {
		kind = 'd'
	}
	b = append(b, kind)
	for _, l := range lits {
		b = binary.AppendUvarint(b, uint64(2*l.Var())|uint64(uint32(l)>>31))
	}
	return append(b, 0)
}

// Flush passes on all that has been written, and returns Err.
func (w *Writer) Flush() error {
	if w == nil {
		return nil
	}
	if w.err == nil && len(w.buffer) > 0 {
		n, err := w.out.Write(w.buffer)
		if err == nil && n < len(w.buffer) {
			err = io.ErrShortWrite
		}
		if err != nil {
			w.err = fmt.Errorf("writing the proof: %w", err)
		}
	}
	w.buffer = w.buffer[:0]
	return w.err
}

// Err returns the first write error. After one, nothing more is written.
func (w *Writer) Err() error {
	if w == nil {
		return nil
	}
	return w.err
}

// Bytes returns about how much memory the Writer holds.
func (w *Writer) Bytes() int64 {
	if w == nil {
		return 0
	}
	return flat.Bytes(w.copies.slots)
}
