package dimacs

// Model counters and samplers name the variables that matter on comment lines, as "c p show 1 2 0"
// or "c ind 1 2 0". There may be many such lines, anywhere in the file. A line that is nearly one
// of these is an error, since to pass over any of it would change the number of models.

import (
	"bytes"
	"slices"
	"unicode"

	"github.com/trigsat/trigsat/core/internal/stream"
)

const projectionForm = `a projection line is "c p show" or "c ind", variables with spaces between them, and 0`

// projection is what the projection lines have named so far.
type projection struct {
	vars        []Lit // nil without such a line
	highest     int
	highestLine int
}

// Projection returns the variables on those lines so far, in rising order. It is nil if there was no
// such line, or without [Options.Projection].
func (r *Reader) Projection() []Lit {
	p := &r.projection
	slices.Sort(p.vars)
	p.vars = slices.Compact(p.vars)
	return p.vars
}

// projectionLine reads as much of a comment as names variables. Pre: its "c" has been read.
func (r *Reader) projectionLine() error {
	keyword, word := "ind", r.scan.Word()
	if bytes.EqualFold(word, []byte("p")) {
		keyword, word = "show", r.scan.Word()
	}
	glued := bytes.TrimLeftFunc(word, unicode.IsLetter) // such as the colon of "ind:"
	if !bytes.EqualFold(word[:len(word)-len(glued)], []byte(keyword)) {
		return nil
	}
	if word = glued; len(glued) == 0 {
		word = r.scan.Word()
	}
	if keyword == "ind" && !hasDigit(word) {
		return r.proseAfterInd()
	}
	return r.projectionVars(word)
}

func hasDigit(word []byte) bool { return bytes.ContainsAny(word, "0123456789") }

// proseAfterInd reads on where a word with no digit follows "c ind". A 0 at the end shows that the line is no prose.
func (r *Reader) proseAfterInd() error {
	endsInZero := false
	for word := r.scan.Word(); len(word) > 0; word = r.scan.Word() {
		endsInZero = string(word) == "0"
	}
	if endsInZero {
		return r.fail(r.scan.Line, `other text stands between "c ind" and its variables; %s`, projectionForm)
	}
	return nil
}

// projectionVars reads a projection line from the word after its keyword.
func (r *Reader) projectionVars(word []byte) error {
	p, line := &r.projection, r.scan.Line
	if p.vars == nil {
		p.vars = []Lit{}
	}
	for ; string(word) != "0"; word = r.scan.Word() {
		n, isNumber := stream.Integer(word)
		switch {
		case len(word) == 0:
			return r.fail(line, "the projection line has no closing 0, so it may be wrapped or cut short; end each such line with 0")
		case !isNumber || n < 1 || n > MaxVar:
			return r.fail(line, "%q is not a variable from 1 to %d; %s", word, MaxVar, projectionForm)
		case r.opts.MaxClauseLen > 0 && len(p.vars) > 2*r.opts.MaxClauseLen && len(r.Projection()) > r.opts.MaxClauseLen:
			return r.fail(line, "the projection has more than %d variables, too many for the memory limit; allow more memory", r.opts.MaxClauseLen)
		case int(n) > p.highest:
			p.highest, p.highestLine = int(n), line
		}
		p.vars = append(p.vars, Lit(n))
	}
	for word = r.scan.Word(); len(word) > 0; word = r.scan.Word() {
		if hasDigit(word) {
			return r.fail(line, "%q follows the 0 that ends the projection line; keep one 0, at the end", word)
		}
	}
	return nil
}

// checkProjection is for the end of the file. A variable that neither a header nor a
// clause has would double the number of models.
func (r *Reader) checkProjection() error {
	if p := r.projection; r.part.counted && p.highest > r.vars {
		return r.fail(p.highestLine, "the projection has variable %d, but the formula has only %s; correct this line or the header", p.highest, count(int64(r.vars), "variable"))
	}
	return nil
}
