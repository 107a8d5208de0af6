package check

// This file trims checked lemmas to the core and writes that as LRAT, for the backward pass and for a Live.

import (
	"cmp"
	"encoding/binary"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/core/dimacs"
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

// trimmed is the core of a proof, which is found from its last step to its first.
type trimmed struct {
	budget    *budget
	used      []bool         // by clause
	deletions []clauseNumber // for each step a 0, and then the clauses that no later step uses
}

// newTrimmed starts with the empty clause, which is the last.
func newTrimmed(b *budget, last clauseNumber) *trimmed {
	t := &trimmed{budget: b, used: extend(b, []bool(nil), int(last)+1)}
	t.used[last] = true
	return t
}

// take adds a step to the core. Its hints are as trace.reasons has them. It leaves out the RAT
// candidates that no later step uses, with their hints, since the LRAT has deleted those by then.
func (t *trimmed) take(hints []clauseNumber) {
	t.deletions = push(t.budget, t.deletions, 0)
	for group := range groupsOf(hints, func(n clauseNumber) bool { return t.used[n] }) {
		for _, n := range group {
			if !t.used[n] {
				t.used[n], t.deletions = true, push(t.budget, t.deletions, n)
			}
		}
	}
}

// nextDeletions returns the clauses to delete after the next step, in the proof's order.
func (t *trimmed) nextDeletions() []clauseNumber {
	start := len(t.deletions)
	for t.deletions[start-1] != 0 {
		start--
	}
	next := t.deletions[start:]
	t.deletions = t.deletions[:start-1]
	return next
}

// groupsOf cuts a step's hints after each RAT candidate, and yields the parts in the order of LRAT: first
// the hints that the candidates share, and then each wanted candidate, last in its part. A part is in reverse.
func groupsOf(hints []clauseNumber, wanted func(clauseNumber) bool) iter.Seq2[[]clauseNumber, bool] {
	return func(yield func(group []clauseNumber, hasCandidate bool) bool) {
		if !slices.Contains(hints, 0) {
			yield(hints, false)
			return
		}
		var shared []clauseNumber
		for end := len(hints); end >= 0; {
			start := end
			for start > 0 && hints[start-1] != 0 {
				start--
			}
			switch group := hints[start:end]; {
			case end == len(hints):
				shared = group
			case wanted(group[len(group)-1]):
				if !yield(shared, false) || !yield(group, true) {
					return
				}
				shared = nil
			}
			end = start - 1
		}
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

// trimmed merges the threads' logs, and returns the steps of their core in the proof's order.
func (c *checker) trimmed() (steps []*lratStep, core *trimmed) {
	for _, l := range c.logs {
		steps = reserve(c.budget, steps, len(l.steps))
		for i := range l.steps {
			steps = append(steps, &l.steps[i])
		}
	}
	// The empty clause has noRef, which the subtraction makes the highest.
	slices.SortFunc(steps, func(a, b *lratStep) int { return cmp.Compare(a.clause-1, b.clause-1) })
	core = newTrimmed(c.budget, clauseNumber(len(c.refs)))
	for _, s := range slices.Backward(steps) {
		if core.used[c.numberOf(s)] {
			core.take(s.hints)
		}
	}
	return slices.DeleteFunc(steps, func(s *lratStep) bool { return !core.used[c.numberOf(s)] }), core
}

// numberOf returns the number of a step's lemma. The empty clause is in no arena, and follows all others.
func (c *checker) numberOf(s *lratStep) clauseNumber {
	if s.clause == noRef {
		return clauseNumber(len(c.refs))
	}
	return c.arena.number(s.clause)
}

func (c *checker) writeLRAT(out io.Writer, binary bool) error {
	steps, core := c.trimmed()
	var repeating []repeatingClause
	for n := clauseNumber(1); n <= c.formulaClauses; n++ {
		if clause := c.refs[n]; core.used[n] && c.arena.has(clause, hasRepeat) {
			repeating = push(c.budget, repeating, repeatingClause{n, c.external(new([]dimacs.Lit), c.budget, clause, c.arena.lits(clause)[0])})
		}
	}
	w := newLRATWriter(core, out, binary)
	w.formula(c.formulaClauses, repeating)
	for _, s := range steps {
		if err := cmp.Or(w.err, c.ctx.Err()); err != nil {
			return err
		}
		if c.spelled = c.spelled[:0]; s.clause != noRef {
			c.spelled = push(c.budget, c.spelled, c.names.out(s.pivot))
			for _, l := range c.arena.lits(s.clause) {
				if l != s.pivot {
					c.spelled = push(c.budget, c.spelled, c.names.out(l))
				}
			}
		}
		w.step(c.numberOf(s), c.spelled, s.hints)
	}
	return w.flush()
}

// lratWriter writes the steps of a core in the proof's order, and gives the clauses their ids.
type lratWriter struct {
	*trimmed
	out     io.Writer
	pending []byte
	err     error // the first that out has returned
	binary  bool
	ids     []uint32 // by clause; 0 for one that is deleted
	last    uint32   // the highest id so far
}

func newLRATWriter(core *trimmed, out io.Writer, binary bool) *lratWriter {
	return &lratWriter{trimmed: core, out: out, binary: binary, ids: extend(core.budget, []uint32(nil), len(core.used))}
}

// repeatingClause is a clause of the formula that repeats a literal, spelled without the repeats.
type repeatingClause struct {
	number clauseNumber
	lits   []dimacs.Lit
}

// formula numbers the formula's clauses and deletes those outside the
// core. Checkers differ on whether a clause that repeats its one open literal
// is unit, so such a clause is replaced by a copy without repeats.
func (w *lratWriter) formula(clauses clauseNumber, repeating []repeatingClause) {
	var unused []clauseNumber
	for n := clauseNumber(1); n <= clauses; n++ {
		w.last++
		if w.ids[n] = w.last; !w.used[n] {
			unused = push(w.budget, unused, n)
		}
	}
	w.deletion(unused)
	for _, r := range repeating {
		if w.used[r.number] {
			w.lemma(r.number, r.lits, []clauseNumber{r.number})
			w.startDeletion()
			w.number(int64(r.number))
			w.endStep()
		}
	}
}

// step writes the next step of the core, and deletes the clauses that no later step uses.
func (w *lratWriter) step(n clauseNumber, lits []dimacs.Lit, hints []clauseNumber) {
	w.lemma(n, lits, hints)
	if deletions := w.nextDeletions(); len(lits) > 0 {
		w.deletion(deletions)
	}
}

func (w *lratWriter) lemma(n clauseNumber, lits []dimacs.Lit, hints []clauseNumber) {
	w.last++
	w.mark("", "a")
	w.number(int64(w.last))
	for _, l := range lits {
		w.number(int64(l))
	}
	w.number(0)
	for group, hasCandidate := range groupsOf(hints, func(n clauseNumber) bool { return w.ids[n] != 0 }) {
		if last := len(group) - 1; hasCandidate {
			w.number(-int64(w.ids[group[last]]))
			group = group[:last]
		}
		for i := len(group) - 1; i >= 0; i-- {
			w.number(int64(w.ids[group[i]]))
		}
	}
	w.endStep()
	w.ids[n] = w.last
}

func (w *lratWriter) deletion(clauses []clauseNumber) {
	if len(clauses) == 0 {
		return
	}
	w.startDeletion()
	for _, n := range clauses {
		w.number(int64(w.ids[n]))
		w.ids[n] = 0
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
		_ = w.flush() // The error stays.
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

func (w *lratWriter) flush() error {
	if w.err == nil {
		_, w.err = w.out.Write(w.pending)
	}
	w.pending = w.pending[:0]
	return w.err
}
