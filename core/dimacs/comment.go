package dimacs

// This file finds where a comment ends. A carriage return (CR) ends the lines of some
// files. In a file whose lines end in LF it is part of the comment, as when a generator
// has printed a progress counter. Where text after such a CR would read as part of the
// formula, the two readings give different formulas, and the file is refused.

import (
	"bytes"
	"cmp"

	"github.com/trigsat/trigsat/core/internal/stream"
)

// returns is what is known of a file's CRs while no LF has come.
type returns struct {
	endLines bool // a CR has ended the first header, with nothing but comments before that
	doubt    int  // the line of the first comment whose CR was taken for a line end without that proof
	after    int  // the line that follows the last comment's CR
}

func isComment(c rune) bool { return c == 'c' || c == 'C' }

// comment skips the rest of a comment.
func (r *Reader) comment() error {
	line, wordLine := r.scan.Line, r.scan.WordLine
	for {
		r.scan.SkipLine()
		c, more := r.scan.StartBeforeLF()
		switch {
		case !more:
			return nil
		case !r.scan.PassedLF():
			if r.returns.after = r.scan.Line; !isComment(c) && !r.returns.endLines {
				r.returns.doubt = cmp.Or(r.returns.doubt, line)
			}
			return nil
		case r.readsAsFormula(r.scan.Word()):
			return r.doubtfulReturn(line)
		}
		r.scan.Line, r.scan.WordLine = line, wordLine
	}
}

// readsAsFormula reports whether a line that starts with the word would be part of the formula.
func (r *Reader) readsAsFormula(word []byte) bool {
	_, isNumber := stream.Integer(word)
	return isNumber || isHeader(word) || startsXOR(word) || r.incremental && bytes.EqualFold(word, []byte("a"))
}

// skipsCommentTail is for a stray word that starts a line. If that line follows a comment's
// CR and is the last before an LF, it belongs to the comment and is skipped.
func (r *Reader) skipsCommentTail() bool {
	line := r.scan.Line
	if line != r.returns.after || r.returns.endLines {
		return false
	}
	r.scan.SkipLine()
	if _, more := r.scan.StartBeforeLF(); more {
		return false
	}
	if r.returns.doubt == line-1 {
		r.returns.doubt = 0
	}
	return true
}

// checkReturns fails once an LF shows that a comment's CR may have been no line end.
func (r *Reader) checkReturns() error {
	if r.returns.doubt != 0 && r.scan.PassedLF() {
		return r.doubtfulReturn(r.returns.doubt)
	}
	return nil
}

func (r *Reader) doubtfulReturn(line int) error {
	return r.fail(line, "the comment has a carriage return in a file with LF line ends, and what follows may be part of the comment or of the formula; delete the carriage return, or make it a line end like the others")
}
