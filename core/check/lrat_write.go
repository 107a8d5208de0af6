package check

// This file writes the checks of the backward pass as LRAT, in reverse.

import (
	"cmp"
	"encoding/binary"
	"io"
	"slices"
	"strconv"
)

// lratLog keeps the checks of one thread.
type lratLog struct {
	steps []lratStep
	block []clauseNumber // has the latest hints, and room for more
	held  int64          // the bytes of all blocks
}

type lratStep struct {
	step
	hints []clauseNumber // as trace.reasons has them
}

// add copies the hints. They go in blocks, since one growing array would be copied again and again.
func (l *lratLog) add(b *budget, s step, hints []clauseNumber) {
	if len(hints) > cap(l.block)-len(l.block) {
		l.block = reserve(b, []clauseNumber(nil), max(len(hints), min(2*cap(l.block), 1<<16)))
		l.held += bytesOf(l.block)
	}
	l.block = append(l.block, hints...)
	l.steps = push(b, l.steps, lratStep{s, l.block[len(l.block)-len(hints):]})
}

func (l *lratLog) bytes() int64 { return l.held + bytesOf(l.steps) }

func (c *checker) releaseLogs() {
	for _, l := range c.logs {
		c.budget.giveUp(l.bytes())
	}
	c.logs = nil
}

// trimmed is the core of a proof, from its last step to its first.
type trimmed struct {
	steps     []*lratStep
	used      []bool         // by clause
	deletions []clauseNumber // for each step a 0, and then the clauses that no later step uses
}

// trimmed merges the threads' logs.
func (c *checker) trimmed() (t trimmed) {
	for _, l := range c.logs {
		t.steps = reserve(c.budget, t.steps, len(l.steps))
		for i := range l.steps {
			t.steps = append(t.steps, &l.steps[i])
		}
	}
	// The empty clause has noRef, which the subtraction makes the highest.
	slices.SortFunc(t.steps, func(a, b *lratStep) int { return cmp.Compare(b.clause-1, a.clause-1) })
	t.used = extend(c.budget, t.used, len(c.refs))
	t.used[0] = true
	all := t.steps
	t.steps = all[:0]
	for _, s := range all {
		if s.clause != noRef && !t.used[c.arena.number(s.clause)] {
			continue
		}
		s.hints = withoutUnusedCandidates(s.hints, t.used)
		t.steps, t.deletions = append(t.steps, s), push(c.budget, t.deletions, 0)
		for _, n := range s.hints {
			if !t.used[n] {
				t.used[n] = true
				t.deletions = push(c.budget, t.deletions, n)
			}
		}
	}
	return t
}

// withoutUnusedCandidates takes out of a RAT step the candidates that no later step uses, with
// their hints. Several threads check such candidates too, but the LRAT has deleted them by then.
func withoutUnusedCandidates(hints []clauseNumber, used []bool) []clauseNumber {
	if !slices.Contains(hints, 0) {
		return hints
	}
	kept, start := hints[:0], 0
	for i, n := range hints {
		if n != 0 {
			continue
		}
		if used[hints[i-1]] {
			kept = append(kept, hints[start:i+1]...)
		}
		start = i + 1
	}
	if len(kept) == 0 {
		return nil
	}
	return append(kept, hints[start:]...)
}

// forward yields the steps in the proof's order, each with the clauses to delete after it.
func (t trimmed) forward(yield func(*lratStep, []clauseNumber) bool) {
	end := len(t.deletions)
	for _, s := range slices.Backward(t.steps) {
		start := end
		for t.deletions[start-1] != 0 {
			start--
		}
		if !yield(s, t.deletions[start:end]) {
			return
		}
		end = start - 1
	}
}

// lratRank orders the kinds of clause as writeLRAT numbers them.
func (c *checker) lratRank(n clauseNumber) int {
	switch {
	case n > c.formulaClauses:
		return 2
	case c.arena.has(c.refs[n], hasRepeat):
		return 1
	}
	return 0
}

// lratWriter gives clauses their ids as it writes them.
type lratWriter struct {
	*checker
	out     io.Writer
	pending []byte
	err     error // the first that out has returned
	binary  bool
	ids     []uint32 // by clause
	last    uint32   // the highest id so far
}

func (c *checker) writeLRAT(out io.Writer, binary bool) error {
	core := c.trimmed()
	w := lratWriter{checker: c, out: out, binary: binary, ids: extend(c.budget, []uint32(nil), len(c.refs))}
	w.trimFormula(core.used)
	for s, deletions := range core.forward {
		if err := cmp.Or(w.err, c.ctx.Err()); err != nil {
			return err
		}
		w.lemma(s.step, s.hints)
		if s.clause != noRef {
			w.deletion(deletions)
		}
	}
	w.flush()
	return w.err
}

// trimFormula numbers the formula's clauses and deletes those outside the
// core. Checkers differ on whether a clause that repeats its one open literal
// is unit, so such a clause is replaced by a copy without repeats.
func (w *lratWriter) trimFormula(used []bool) {
	var unused, repeating []clauseNumber
	for n := clauseNumber(1); n <= w.formulaClauses; n++ {
		w.last++
		w.ids[n] = w.last
		if !used[n] {
			unused = push(w.budget, unused, n)
		} else if w.arena.has(w.refs[n], hasRepeat) {
			repeating = push(w.budget, repeating, n)
		}
	}
	w.deletion(unused)
	for _, n := range repeating {
		w.lemma(step{w.refs[n], w.arena.lits(w.refs[n])[0]}, []clauseNumber{n})
		w.startDeletion()
		w.number(int64(n))
		w.endStep()
	}
}

func (w *lratWriter) lemma(s step, hints []clauseNumber) {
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
	for _, n := range slices.Backward(hints) {
		if n == 0 {
			sign = -1
			continue
		}
		w.number(sign * int64(w.ids[n]))
		sign = 1
	}
	w.endStep()
	if s.clause != noRef {
		w.ids[w.arena.number(s.clause)] = w.last
	}
}

func (w *lratWriter) deletion(clauses []clauseNumber) {
	if len(clauses) == 0 {
		return
	}
	w.startDeletion()
	for _, n := range clauses {
		w.number(int64(w.ids[n]))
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

func (w *lratWriter) number(n int64) {
	if len(w.pending) >= bufferSize {
		w.flush()
	}
	if w.binary {
		w.pending = binary.AppendUvarint(w.pending, 2*uint64(max(n, -n))+uint64(n)>>63)
	} else {
		w.pending = append(strconv.AppendInt(w.pending, n, 10), ' ')
	}
}

func (w *lratWriter) mark(inText, inBinary string) {
	if w.binary {
		w.pending = append(w.pending, inBinary...)
	} else {
		w.pending = append(w.pending, inText...)
	}
}

func (w *lratWriter) flush() {
	if w.err == nil {
		_, w.err = w.out.Write(w.pending)
	}
	w.pending = w.pending[:0]
}
