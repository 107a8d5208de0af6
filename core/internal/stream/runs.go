package stream

// This file parses a buffer of text before a scanner has come to it, so on any thread. Nothing is
// known there of what comes before: the buffer may start inside a clause or a comment. So the result
// is a guess, in the form of runs of clauses that each start just after a closing 0. A scanner
// takes a run only if it stands at that very byte, where Numbers would give it the same clauses.

import (
	"bytes"
	"iter"
	"math"
)

// Run is a series of clauses that Numbers reads with no help. None of them is empty.
type Run[L ~int32] struct {
	Lits    []L // each clause's, and then a 0
	Clauses int
	Longest int // the most literals in a clause
	Highest int // the highest variable

	start, end int // in the text
	lines      int // that end in between
}

// Clauses yields the clauses of a list in which each ends with 0, as in a run.
func Clauses[L ~int32](lits []L) iter.Seq[[]L] {
	return func(yield func([]L) bool) {
		start := 0
		for end, l := range lits {
			if l == 0 {
				if !yield(lits[start:end]) {
					return
				}
				start = end + 1
			}
		}
	}
}

// leastRun is the length below which a run is not worth keeping.
const leastRun = 16

// runs are those of one buffer, in order.
type runs[L ~int32] struct {
	list []Run[L]
	lits []L // has their literals
}

// parse finds the runs of a text, which the padding must follow.
func (r *runs[L]) parse(text []byte) {
	if most := len(text)/2 + 1; cap(r.lits) < most {
		r.lits = make([]L, 0, most)
	}
	r.list, r.lits = r.list[:0], r.lits[:0]
	s := Scanner{buf: text[:len(text)+padding]}
	// A line's start is the best guess for a place outside comments. Else any word's start has to do.
	gap := bytes.IndexAny(text, "\r\n")
	if gap < 0 {
		gap = bytes.IndexByte(text, ' ')
	}
	for ; gap >= 0; gap = bytes.IndexAny(text[s.pos:], "\r\n") {
		s.pos += gap + 1
		if _, closed := Numbers(&s, r.lits, math.MaxInt32); closed {
			r.parseRun(&s)
		}
	}
}

// parseRun reads clauses up to one that is empty or unusual.
func (r *runs[L]) parseRun(s *Scanner) {
	run, first, line := Run[L]{start: s.pos}, len(r.lits), s.Line
	for {
		lits, closed := Numbers(s, r.lits, math.MaxInt32)
		if !closed || len(lits) == len(r.lits) {
			break
		}
		run.Clauses, run.Longest = run.Clauses+1, max(run.Longest, len(lits)-len(r.lits))
		lits = append(lits, 0)
		run.end, run.lines, r.lits = s.pos, s.Line-line, lits
	}
	if run.Lits = r.lits[first:]; len(run.Lits) < leastRun {
		r.lits = r.lits[:first]
		return
	}
	var highest L
	for _, l := range run.Lits {
		highest = max(highest, l, -l)
	}
	run.Highest = int(highest)
	r.list = append(r.list, run)
}
