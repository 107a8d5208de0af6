package check

// This file checks a proof that is too long for memory, one section at a time. A section ends when
// its deleted clauses fill their share of the memory. Nothing is known yet of the later steps, so every
// clause that is still live counts as needed. Once those hold, they are the formula of the next section.

import (
	"github.com/trigsat/trigsat/core/dimacs"
)

// section is what a checker knows of the steps before its own.
type section struct {
	formula *dimacs.Formula // the clauses that were live after those steps
	before  int             // the number of those steps
	earlier Stats           // their figures
	room    int64           // the bytes that this section's deletions may leave unused
	held    int64           // the bytes of the budget that belong to the checker's caller
}

// firstSection leaves most of the memory to the live clauses, to the threads' copies of them and to
// arrays that are half empty. Its room is also well within what a ref can address.
func firstSection(f *dimacs.Formula, b *budget) section {
	return section{formula: f, room: min(b.limit/5, 8<<30), held: b.live}
}

// sectionIsFull is never true if LRAT is wanted, which is written from the whole proof.
func (c *checker) sectionIsFull() bool {
	const perDeletion = 2*8 + 4 // two steps and a ref
	deletedWords, deletions := int64(len(c.arena))-c.liveWords, int64(c.stats.Deletions-c.earlier.Deletions)
	return sizeOf[lit]()*deletedWords+perDeletion*deletions > c.room && !c.wantLRAT
}

// nextSection checks the steps so far, and starts again from the clauses that they leave.
func (c *checker) nextSection() error {
	live, bytes := c.liveFormula()
	c.goesOn = true
	if err := c.checkSteps(noRef); err != nil {
		return err
	}
	c.stats.Sections++
	next := section{formula: live, before: c.before + len(c.steps), earlier: c.stats, room: c.room, held: c.held}
	*c = *newChecker(c.ctx, c.reader, next, c.settings)
	c.budget.giveUp(c.budget.live - c.held - bytes - bytesOf(c.reader.last.lits))
	_, err := c.load() // Propagation has found no conflict among these clauses.
	return err
}

// liveFormula returns the clauses that are not deleted, and the bytes that it has counted for them. A fixed
// literal gets a unit clause unless its reason is among them, since an SR step may need that reason.
func (c *checker) liveFormula() (f *dimacs.Formula, bytes int64) {
	f, bytes = new(dimacs.Formula), 2*sizeOf[dimacs.Lit]()*c.liveWords // The formula's array is copied as it grows.
	c.budget.take(bytes)
	for _, l := range c.trail {
		if v := c.vars[l.variable()]; v.reason == v.unit || c.arena.has(v.reason, isDeleted) {
			f.Add(c.names.out(l))
		}
	}
	for _, clause := range c.refs[1:] {
		if c.arena.size(clause) > 1 && !c.arena.has(clause, isDeleted) {
			f.Add(c.external(&c.spelled, c.budget, clause, c.arena.lits(clause)[0])...)
		}
	}
	return f, bytes
}
