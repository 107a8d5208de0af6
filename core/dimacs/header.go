package dimacs

import (
	"bytes"
	"strings"

	"github.com/trigsat/trigsat/core/internal/stream"
)

const headerForm = `"p cnf VARIABLES CLAUSES"`

// part is one header and the clauses under it.
type part struct {
	line    int  // of the header; 0 without one
	counted bool // the header gives vars and clauses
	vars    int64
	clauses int64
	found   int64 // clauses read so far
	xors    int64 // likewise XOR lines, which some headers count and some do not
	empty   int   // the line of the first empty clause, or 0
}

// preamble reads the comments before the header, and the header.
func (r *Reader) preamble() error {
	if what := foreignFile(r.head); what != "" {
		return &Problem{File: r.name, Msg: what}
	}
	for r.part.line == 0 {
		c, ok := r.scan.Start()
		switch {
		case !ok:
			return r.fail(r.scan.Line, "there is no formula: no header and no clause; check what wrote the file")
		case c == '%':
			if err := r.comment(); err != nil {
				return err
			}
		case c == '-' || c == '+' || '0' <= c && c <= '9' || r.opts.XOR && (c == 'x' || c == 'X') && looksLikeXOR(r.scan.Buffered()):
			return r.warn(noHeader, r.scan.Line, "there is no header, so a file cut short cannot be noticed; put %s first", headerForm)
		default:
			if _, err := r.word(); err != nil {
				return err
			}
		}
	}
	return nil
}

func isHeader(word []byte) bool {
	return bytes.EqualFold(word, []byte("p")) || bytes.EqualFold(word, []byte("pcnf"))
}

// header reads the rest of a header line, and starts a new part.
func (r *Reader) header(first []byte) error {
	next := part{line: r.scan.Line}
	format := strings.ToLower(string(first[1:]))
	if format == "" {
		format = strings.ToLower(string(r.scan.Word()))
	}
	var rest []byte // the first word after the header
	switch {
	case format == "cnf":
		if err := r.headerCounts(&next); err != nil {
			return err
		}
		if rest = r.scan.Word(); len(rest) > 0 && !isComment(rune(rest[0])) {
			return r.fail(next.line, "%q follows the header's counts; it must read %s, on a line of its own (a third number is the top weight of MaxSAT, which is not read)", rest, headerForm)
		}
	case format == "inccnf":
		// Some tools add counts, which mean nothing here.
		for rest = r.scan.Word(); len(rest) > 0 && !isComment(rune(rest[0])); {
			rest = r.scan.Word()
		}
	case r.trailer:
		r.scan.SkipLine()
		return nil
	default:
		return r.fail(next.line, "%s", foreignHeader(format))
	}
	if r.part.line == 0 && r.part.found+r.part.xors == 0 {
		r.incremental = !next.counted
		if len(rest) == 0 && r.scan.SkipLine() == '\r' && !r.scan.PassedLF() {
			r.returns = returns{endLines: true}
		}
	} else if err := r.join(next); err != nil {
		return err
	}
	r.part, r.trailer = next, false
	r.vars = max(r.vars, int(next.vars))
	if len(rest) > 0 {
		return r.comment()
	}
	return nil
}

func (r *Reader) headerCounts(p *part) error {
	for _, field := range []*int64{&p.vars, &p.clauses} {
		word := r.scan.Word()
		n, ok := stream.Integer(word)
		switch {
		case len(word) == 0:
			return r.fail(p.line, "the header lacks a count; it must read %s", headerForm)
		case !ok || n < 0:
			return r.fail(p.line, "%q in the header is not a count; it must read %s", word, headerForm)
		case field == &p.vars && n > MaxVar:
			return r.fail(p.line, "the header declares %s variables, past the limit of %d; renumber the variables", word, MaxVar)
		case n == stream.Huge:
			return r.fail(p.line, "the header declares %s clauses, more than a file can hold; correct the header", word)
		}
		*field = n
	}
	p.counted = true
	return nil
}

// join ends the current part at a further header, as cat leaves one.
func (r *Reader) join(next part) error {
	if !next.counted && !r.incremental {
		return r.fail(next.line, `"p inccnf" comes after a plain formula; make it the file's only header`)
	}
	repeated := r.part.found+r.part.xors == 0 && r.part.vars == next.vars && r.part.clauses == next.clauses
	if !repeated {
		if err := r.endPart(); err != nil {
			return err
		}
	}
	return r.warn(secondHeader, next.line, "a header in mid-file: all clauses before and after it are read as one formula over the same variables; if that is meant, keep one header with the totals")
}

// countItem counts the item that has just been closed. An empty clause decides the answer,
// so it is read only where the header's count has room for it.
func (r *Reader) countItem() error {
	p := &r.part
	if r.query {
		return nil
	}
	if r.xor {
		p.xors++
		return nil
	}
	p.found++
	isEmpty := len(r.lits) == 0
	if isEmpty && p.empty == 0 {
		p.empty = r.scan.WordLine
	}
	switch {
	case !p.counted:
	case p.empty != 0 && p.found > p.clauses, isEmpty && p.found+p.xors > p.clauses:
		return r.fail(p.empty, "this lone 0 would be the empty clause, which makes the formula unsatisfiable, but the header declares only %s; remove the 0, or have the header count it and any XOR lines", count(p.clauses, "clause"))
	case p.found == p.clauses+1:
		return r.warn(extraClauses, r.scan.WordLine, "there are more clauses than the %d that the header declares; all are read, but correct the header", p.clauses)
	}
	return nil
}

// endPart compares a part's clauses with its header.
func (r *Reader) endPart() error {
	p := r.part
	switch {
	case !p.counted || p.found >= p.clauses || p.found+p.xors == p.clauses:
		return nil
	case p.found+p.xors > p.clauses:
		return r.warn(fewClauses, p.line, "the header declares %s, but the formula has %d, or %d with its XOR lines; if it is not cut short, correct the header",
			count(p.clauses, "clause"), p.found, p.found+p.xors)
	}
	const short = "the header declares %s but the formula has %d, so it may be cut short; "
	if r.opts.Relaxed {
		return r.warn(fewClauses, p.line, short+"the answer holds for what is there", count(p.clauses, "clause"), p.found+p.xors)
	}
	return r.fail(p.line, short+"if it is whole, correct the header or use --relaxed", count(p.clauses, "clause"), p.found+p.xors)
}
