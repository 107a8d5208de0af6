package check

import (
	"errors"
	"fmt"
	"io"
	"math/bits"
	"sort"

	"github.com/trigsat/trigsat/core/dimacs"
)

// step is one step of the proof.
type step struct {
	clause ref // noRef for a deletion that was ignored
	pivot  lit // a lemma's first literal as written, or one of the two below
}

const (
	deletionStep lit = iota
	emptyLemma
)

// lineMark gives the line of a step that is not on the line after the last.
type lineMark struct{ step, line int }

// lineOf returns the line of a step, or 0 if the proof is binary.
func (c *checker) lineOf(step int) int {
	i := sort.Search(len(c.lines), func(i int) bool { return c.lines[i].step > step })
	if i == 0 {
		return 0
	}
	return c.lines[i-1].line + step - c.lines[i-1].step
}

// load takes in the formula, and returns a clause in conflict if unit
// propagation refutes it.
func (c *checker) load() (ref, error) {
	f, literals := c.formula, 0
	c.names, literals = newNumbering(f, c.budget)
	c.arena = reserve(c.budget, c.arena, 1+header*f.Len()+literals+literals/longSize)[:1]
	c.refs = reserve(c.budget, c.refs, 1+f.Len())[:1]
	c.index.buckets = extend(c.budget, c.index.buckets, 1<<bits.Len(uint(f.Len())))
	c.grow(c.names.vars())
	for clause := range f.All() {
		if err := c.healthy(); err != nil {
			return noRef, err
		}
		if len(clause) > maxSize {
			return noRef, ErrMemory
		}
		added := c.store(clause)
		if c.arena.size(added) < len(clause) {
			c.arena.set(added, hasRepeat)
		}
		if c.arena.size(added) > 1 {
			c.watch(added)
		}
	}
	c.formulaClauses = clauseNumber(f.Len())
	for _, clause := range c.refs[1:] {
		if c.arena.size(clause) > 1 {
			continue
		}
		if conflict := c.apply(clause); conflict != noRef {
			return conflict, nil
		}
	}
	return noRef, nil
}

// forward applies the steps, unchecked, until a clause is in conflict. It returns that
// clause, or noRef at the end of a partial proof.
func (c *checker) forward(steps stepSource) (ref, error) {
	lastLine := -1
	for s, err := range steps {
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = c.healthy()
		}
		if err != nil {
			return noRef, err
		}
		if s.line != 0 && s.line != lastLine+1 {
			c.lines = push(c.budget, c.lines, lineMark{len(c.steps) + 1, s.line})
		}
		lastLine = s.line
		if s.deletion {
			c.takeDeletion(s.lits)
		} else if conflict := c.apply(c.takeLemma(s.lits)); conflict != noRef {
			return conflict, nil
		}
		if len(c.steps)%progressSteps == 0 {
			c.report(0, false)
		}
		if s.deletion && c.sectionIsFull() {
			if err := c.nextSection(); err != nil {
				return noRef, err
			}
			lastLine = -1
		}
	}
	if c.partial {
		return noRef, nil
	}
	if c.before+len(c.steps) == 0 {
		return noRef, &Failure{File: c.name, Msg: "the proof is empty, and unit propagation alone does not refute the formula"}
	}
	return noRef, unfinished(c.name, c.before+len(c.steps))
}

func unfinished(name string, steps int) error {
	return &Failure{File: name, Msg: fmt.Sprintf(
		"the proof ends after step %d without the empty clause: it is cut short, or the solver found no refutation", steps)}
}

func (c *checker) takeDeletion(lits []dimacs.Lit) {
	deleted := c.delete(lits)
	c.steps = push(c.budget, c.steps, step{deleted, deletionStep})
	if deleted == noRef && len(lits) > 1 && c.ambiguous() {
		c.keepVerbatim(lits) // as DRAT, it may delete something
	}
}

func (c *checker) takeLemma(lits []dimacs.Lit) ref {
	clause, witness := lits, lits[:0]
	if c.format != DRAT {
		clause, witness = splitWitness(lits)
	}
	c.stats.Lemmas++
	lemma := step{c.store(clause), emptyLemma}
	if len(clause) > 0 {
		lemma.pivot = c.names.in(clause[0])
	}
	c.steps = push(c.budget, c.steps, lemma)
	if len(witness) > 0 {
		c.keepVerbatim(lits)
		for _, l := range witness {
			c.grow(c.names.in(l).variable())
		}
	}
	return lemma.clause
}

// keepVerbatim keeps the literals of the step just taken.
func (c *checker) keepVerbatim(lits []dimacs.Lit) {
	c.budget.takeEntry(perMapEntry)
	c.verbatim[len(c.steps)] = pushAll(c.budget, []dimacs.Lit(nil), lits)
}

// mark puts a clause in c.lits without its repeats, and marks its literals.
func (c *checker) mark(clause []dimacs.Lit) {
	c.lits = c.lits[:0]
	for _, external := range clause {
		l := c.names.in(external)
		if int(l) >= len(c.marked) {
			c.grow(l.variable())
		}
		if !c.marked[l] {
			c.marked[l] = true
			c.lits = push(c.budget, c.lits, l)
		}
	}
}

func (c *checker) unmark() {
	for _, l := range c.lits {
		c.marked[l] = false
	}
}

func (c *checker) addClause(lits ...lit) ref {
	added := c.arena.add(c.budget, clauseNumber(len(c.refs)), lits)
	c.refs = push(c.budget, c.refs, added)
	c.liveWords += int64(words(len(lits)))
	c.mostLiveWords = max(c.mostLiveWords, c.liveWords)
	return added
}

// store adds a clause. Units stay out of the index, and so are never deleted.
func (c *checker) store(clause []dimacs.Lit) ref {
	c.mark(clause)
	c.unmark()
	added := c.addClause(c.lits...)
	if len(c.lits) > 1 {
		c.index.insert(c.budget, c.arena, added)
	}
	return added
}

// delete returns the clause that it has deleted, or noRef.
func (c *checker) delete(clause []dimacs.Lit) ref {
	c.mark(clause)
	found := c.index.remove(c.arena, c.lits, c.marked)
	c.unmark()
	c.stats.Deletions++
	if found == noRef {
		c.stats.IgnoredDeletions++
	} else {
		c.liveWords -= int64(words(len(c.lits)))
		c.arena.set(found, isDeleted)
		c.arena.unset(found, isWatched) // Its watches are now stale.
	}
	return found
}

// apply lets a new clause take effect, and returns a clause in conflict or
// noRef.
func (c *checker) apply(clause ref) ref {
	switch satisfier, open := c.sortOpen(clause); {
	case satisfier != 0:
		return noRef
	case open == 0:
		return clause
	case open > 1:
		c.watch(clause)
		return noRef
	}
	start, conflict := len(c.trail), noRef
	c.assign(c.arena.lits(clause)[0], clause)
	for c.otherWatches.startAt(start); conflict == noRef && !c.otherWatches.reached(len(c.trail)); {
		conflict = c.visit(&c.otherWatches, isWatched, false)
	}
	for _, l := range c.trail[start:] {
		v := &c.vars[l.variable()]
		if v.unit = v.reason; c.arena.size(v.reason) > 1 {
			v.unit = c.addClause(l)
		}
	}
	return conflict
}
