package cli

// This file writes standard output, in the SAT Competition's format.

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/outfile"
)

// printer writes the c, s and v lines. After a failed write it writes no more, and
// namedInputs repeats the values of a circuit's inputs under the names that its file gives them.
func (p *printer) namedInputs(a answer) {
	for _, v := range slices.Sorted(maps.Keys(a.names)) {
		value := 0
		if a.isTrue(core.Lit(v)) {
			value = 1
		}
		p.comment("input %d: %s = %d", v, a.names[v], value)
	}
}

// flush returns the error.
type printer struct {
	w *bufio.Writer
	// comments takes the c lines. It is w, unless they are unwanted or would land within a proof.
	comments io.Writer
}

func newPrinter(w io.Writer, quiet bool) *printer {
	p := &printer{w: bufio.NewWriterSize(w, 64<<10), comments: io.Discard}
	if !quiet {
		p.comments = p.w
	}
	return p
}

// comment starts every line with "c", even if a file's or a device's name has a line end.
func (p *printer) comment(format string, args ...any) {
	text := strings.ReplaceAll(fmt.Sprintf(format, args...), "\r", "\n")
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(p.comments, strings.TrimRight("c "+line, " "))
	}
}

// size prints the size of a formula.
func (p *printer) size(name string, vars, clauses int) {
	p.comment("%s: %s, %s", name, count(vars, "variable"), count(clauses, "clause"))
}

func (p *printer) status(word string) { fmt.Fprintln(p.w, "s", word) }

// answer prints an s line, and the model or the failed assumptions that go with it.
func (p *printer) answer(a answer, withModel bool) {
	p.status(a.status.String())
	switch {
	case a.status == core.Satisfiable && withModel:
		p.model(a)
		p.namedInputs(a)
	case a.status == core.Unsatisfiable && a.isQuery:
		// The list is one line, however long, so that a script need not join lines.
		var list []byte
		for _, l := range a.failed {
			list = append(strconv.AppendInt(list, int64(l), 10), ' ')
		}
		p.comment("failed assumptions: %s0", list)
	}
}

// model prints the v lines, in constant memory.
func (p *printer) model(a answer) {
	const width = 78
	line := append(make([]byte, 0, 2*width), 'v')
	failed := false
	put := func(n core.Lit) {
		before := len(line)
		line = strconv.AppendInt(append(line, ' '), int64(n), 10)
		if len(line) > width {
			_, _ = p.w.Write(line[:before])
			failed = p.w.WriteByte('\n') != nil
			line = append(line[:1], line[before:]...)
		}
	}
	for v := range a.printedVars() {
		if put(a.trueLiteral(v)); failed {
			return
		}
	}
	put(0)
	_, _ = p.w.Write(append(line, '\n'))
}

// flush returns errQuiet if standard output's reader has left.
func (p *printer) flush() error {
	err := p.w.Flush()
	switch {
	case err == nil:
		return nil
	case isBrokenPipe(err):
		return errQuiet
	}
	return outfile.Error("the answer", "standard output", err)
}
