package check

// This file gives the steps of a DRAT or SR proof, which are spelled alike.

import (
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// writtenStep is a step as the proof has it. The next step overwrites lits.
type writtenStep struct {
	deletion bool
	lits     []dimacs.Lit
	line     int // 0 if unknown
}

// stepSource yields steps, and ends with an error: io.EOF after the last.
type stepSource = iter.Seq2[writtenStep, error]

// dratSteps yields the steps that have not been read yet.
func (r *reader) dratSteps(yield func(writtenStep, error) bool) {
	for r.ended == nil {
		r.ended = r.readDRAT(&r.last)
		if r.ended == nil && !yield(r.last, nil) {
			return
		}
	}
	yield(writtenStep{}, r.ended)
}

func (r *reader) readDRAT(s *writtenStep) (err error) {
	if r.ahead != nil {
		return r.ahead.readDRAT(r, s)
	}
	if err = r.startStep(); err != nil {
		return err
	}
	s.line = r.line
	if s.deletion, err = r.isDeletion(); err != nil {
		return err
	}
	if s.lits, err = readList(r, s.lits[:0], &literalNumbers); err != nil {
		return err
	}
	if !s.deletion {
		r.closed = len(s.lits) == 0
	}
	r.crowded = r.crowded || r.doubtCrowded && r.text != nil && !r.atLineEnd()
	return nil
}

// finish parses the steps that the refutation has not needed, up to the empty
// clause. Otherwise any file would pass for a proof of a formula that unit
// propagation refutes.
//
// LRAT parses as DRAT with two lemmas a line, and a lemma without hints reads as
// the empty clause. So a crowded proof has to parse to its end, and must either
// end in the empty clause or have a lemma of which the refutation makes use.
func (r *reader) finish(needed bool) error {
	for r.ended == nil && (!r.closed || r.crowded && !needed) {
		r.ended = r.readDRAT(&r.last)
	}
	switch {
	case r.ended != nil && !errors.Is(r.ended, io.EOF):
		return r.ended
	case r.crowded && !needed && !r.closed:
		return &Failure{File: r.name, Msg: "the proof has several steps on a line, and no empty clause at its end"}
	}
	r.ahead.settle()
	r.drain()
	return nil
}

// replay yields the steps that the forward pass has taken, and then the rest.
// So a proof can be given a second reading even if it comes from a pipe.
func (c *checker) replay(rest stepSource) stepSource {
	return func(yield func(writtenStep, error) bool) {
		for i, s := range c.steps {
			if !yield(writtenStep{deletion: s.pivot == deletionStep, lits: c.written(i)}, nil) {
				return
			}
		}
		rest(yield)
	}
}

// written returns the literals of step i, and none for an ignored deletion. The next call overwrites the result.
func (c *checker) written(i int) []dimacs.Lit {
	s := c.steps[i]
	if lits, kept := c.verbatim[i+1]; kept || s.clause == noRef {
		return lits
	}
	if s.pivot == deletionStep {
		s.pivot = c.arena.lits(s.clause)[0]
	}
	return c.external(&c.spelled, c.budget, s.clause, s.pivot)
}

// external spells a clause into a buffer, in the file's numbering, with one literal
// first and the others in the order of their variables.
func (c *checker) external(buffer *[]dimacs.Lit, b *budget, clause ref, first lit) []dimacs.Lit {
	if c.arena.size(clause) == 0 {
		return nil
	}
	*buffer = reserve(b, (*buffer)[:0], c.arena.size(clause))
	lits := append(*buffer, c.names.out(first))
	for _, l := range c.arena.lits(clause) {
		if l != first {
			lits = append(lits, c.names.out(l))
		}
	}
	slices.SortFunc(lits[1:], func(a, b dimacs.Lit) int { return a.Var() - b.Var() })
	return lits
}
