package dimacs_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/trigsat/trigsat/core/dimacs"
)

// The sample, and how outcome spells its content.
const (
	sample      = "c a sample\np cnf 120 3\n1 -20 3 0\n-120 2 0\nc between\n7 0\n"
	sampleItems = "[1 -20 3][-120 2][7]"
)

// outcome is all that a caller sees of a file.
type outcome struct {
	items    string
	vars     int
	warnings []string
	err      error
}

func (o outcome) String() string {
	return fmt.Sprint(o.err, " ", o.vars, " ", o.warnings, " ", o.items)
}

// read takes the items one by one or, if opts has threads, with a call of Clauses after each.
func read(r io.Reader, opts dimacs.Options) outcome {
	o, _ := readCounting(r, opts)
	return o
}

// readCounting also returns how many clauses came from Clauses.
func readCounting(r io.Reader, opts dimacs.Options) (o outcome, inRuns int) {
	opts.Warn = func(p *dimacs.Problem) { o.warnings = append(o.warnings, p.Error()) }
	reader, err := dimacs.NewReader(r, "f", opts)
	if err != nil {
		return outcome{err: err}, 0
	}
	defer func() { _ = reader.Close() }()
	var items strings.Builder
	for {
		item, err := reader.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				o.err = err
			}
			o.items, o.vars = items.String(), reader.Vars()
			return o, inRuns
		}
		if item.Query {
			items.WriteByte('a')
		}
		fmt.Fprint(&items, item.Lits)
		if opts.Threads > 0 {
			lits, count := reader.Clauses()
			for inRuns += count; count > 0; count-- {
				end := slices.Index(lits, 0)
				fmt.Fprint(&items, lits[:end])
				lits = lits[end+1:]
			}
		}
	}
}

// readBothWays reads text whole, which takes the fast path, and byte by byte,
// which takes the slow one and puts a buffer's end everywhere. They must agree,
// except in how well an error names a foreign format.
func readBothWays(t *testing.T, text string, opts dimacs.Options) outcome {
	t.Helper()
	whole := read(strings.NewReader(text), opts)
	drip := read(iotest.OneByteReader(strings.NewReader(text)), opts)
	if (whole.err == nil) != (drip.err == nil) || whole.err == nil && fmt.Sprint(whole) != fmt.Sprint(drip) {
		t.Fatalf("%.200q\nread whole:   %v\nbyte by byte: %v", text, whole, drip)
	}
	return whole
}

// inPieces gives at most so many bytes to each read.
type inPieces struct {
	io.Reader
	size int
}

func (p inPieces) Read(b []byte) (int, error) { return p.Reader.Read(b[:min(len(b), p.size)]) }

// readOnThreads reads text in pieces: item by item, and then in runs on one thread and on three.
// All must agree in everything. It returns how many clauses came in runs.
func readOnThreads(t *testing.T, text string, size int, opts dimacs.Options) (want outcome, inRuns int) {
	t.Helper()
	want = read(inPieces{strings.NewReader(text), size}, opts)
	for _, opts.Threads = range []int{1, 3} {
		var got outcome
		if got, inRuns = readCounting(inPieces{strings.NewReader(text), size}, opts); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%.2000q in pieces of %d, with %+v\nitem by item: %v\nin runs:      %v", text, size, opts, want, got)
		}
	}
	return want, inRuns
}

// wantError requires a *Problem whose text has all the parts.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	var problem *dimacs.Problem
	if !errors.As(err, &problem) {
		t.Fatalf("got %v, want a problem with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func wantSample(t *testing.T, o outcome) {
	t.Helper()
	if o.err != nil || o.items != sampleItems || o.vars != 120 || o.warnings != nil {
		t.Errorf("got %v, want the sample", o)
	}
}

func compress(t testing.TB, name, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w, err := dimacs.Compress(&packed, name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// endless repeats a text for ever.
type endless struct {
	text string
	pos  int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.pos:])
	e.pos = (e.pos + n) % len(e.text)
	return n, nil
}

// thenForever is start, and then repeats of text without end.
func thenForever(start, text string) io.Reader {
	return io.MultiReader(strings.NewReader(start), &endless{text: strings.Repeat(text, 1+4096/len(text))})
}
