package check

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"strconv"
)

// lratLog keeps the checks of the backward pass, to be written in reverse as LRAT.
type lratLog struct {
	steps []lratStep
	refs  []ref // each step's hints, and then its deletions
}

type lratStep struct {
	step
	hints, deletions int
}

// add takes the hints as trace.reasons has them, and the clauses to delete
// after the step.
func (l *lratLog) add(b *budget, s step, hints, deletions []ref) {
	l.steps = push(b, l.steps, lratStep{s, len(hints), len(deletions)})
	l.refs = pushAll(b, pushAll(b, l.refs, hints), deletions)
}

// lratRank orders the kinds of clause as writeLRAT numbers them.
func (c *checker) lratRank(clause ref) int {
	switch {
	case clause >= c.formulaEnd:
		return 2
	case c.arena.has(clause, hasRepeat):
		return 1
	}
	return 0
}

// lratWriter numbers clauses as it writes them.
type lratWriter struct {
	*checker
	out    *bufio.Writer
	binary bool
	last   uint32 // the highest id so far
}

func (c *checker) writeLRAT(out io.Writer, binary bool) error {
	w := lratWriter{checker: c, out: bufio.NewWriterSize(out, 1<<16), binary: binary}
	w.trimFormula()
	refs := c.lrat.refs
	for _, s := range slices.Backward(c.lrat.steps) {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		own := refs[len(refs)-s.hints-s.deletions:]
		refs = refs[:len(refs)-len(own)]
		w.lemma(s.step, own[:s.hints])
		if s.clause != noRef {
			w.deletion(own[s.hints:])
		}
	}
	return w.out.Flush()
}

// trimFormula numbers the formula's clauses and deletes those outside the
// core. Checkers differ on whether a clause that repeats its one open literal
// is unit, so such a clause is replaced by a copy without repeats.
func (w *lratWriter) trimFormula() {
	var unused, repeating []ref
	for clause := range w.arena.before(w.formulaEnd) {
		w.last++
		w.arena.setSpare(clause, w.last)
		if !w.arena.has(clause, isCore) {
			unused = push(w.budget, unused, clause)
		} else if w.arena.has(clause, hasRepeat) {
			repeating = push(w.budget, repeating, clause)
		}
	}
	w.deletion(unused)
	for _, clause := range repeating {
		original := w.arena.spare(clause)
		w.lemma(step{clause, w.arena.lits(clause)[0]}, []ref{clause})
		w.startDeletion()
		w.number(int64(original))
		w.endStep()
	}
}

func (w *lratWriter) lemma(s step, hints []ref) {
	w.last++
	w.mark("", "a")
	w.number(int64(w.last))
	if s.clause != noRef {
		w.number(int64(w.names.out(s.pivot)))
		for _, l := range w.arena.lits(s.clause) {
			if l != s.pivot {
				w.number(int64(w.names.out(l)))
			}
		}
	}
	w.number(0)
	sign := int64(1)
	for _, clause := range slices.Backward(hints) {
		if clause == noRef {
			sign = -1
			continue
		}
		w.number(sign * int64(w.arena.spare(clause)))
		sign = 1
	}
	w.endStep()
	if s.clause != noRef {
		w.arena.setSpare(s.clause, w.last)
	}
}

func (w *lratWriter) deletion(clauses []ref) {
	if len(clauses) == 0 {
		return
	}
	w.startDeletion()
	for _, clause := range clauses {
		w.number(int64(w.arena.spare(clause)))
	}
	w.endStep()
}

func (w *lratWriter) startDeletion() {
	if !w.binary {
		w.number(int64(w.last))
	}
	w.mark("d ", "d")
}

func (w *lratWriter) endStep() { w.mark("0\n", "\x00") }

// A bufio.Writer keeps its first error for Flush.

func (w *lratWriter) number(n int64) {
	if w.binary {
		_, _ = w.out.Write(binary.AppendUvarint(w.out.AvailableBuffer(), 2*uint64(max(n, -n))+uint64(n)>>63))
	} else {
		_, _ = w.out.Write(append(strconv.AppendInt(w.out.AvailableBuffer(), n, 10), ' '))
	}
}

func (w *lratWriter) mark(inText, inBinary string) {
	if w.binary {
		_, _ = w.out.WriteString(inBinary)
	} else {
		_, _ = w.out.WriteString(inText)
	}
}
