package check

// This file checks LRAT, the format of Cruz-Filipe, Heule, Hunt, Kaufmann and
// Schneider-Kamp, "Efficient certified RAT verification" (CADE 2017). Each
// lemma comes with hints, the ids of the clauses that propagate, so one forward
// pass checks every lemma with no search, and a deleted clause is gone for good.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// clauseID names a clause. The formula's count from 1. As a hint, a negative
// one names a RAT candidate.
type clauseID int64

var idNumbers = numberKind{"clause id", "ids", stream.Huge - 1}

type lratChecker struct {
	ctx      context.Context
	reader   *reader
	budget   *budget
	stats    Stats
	names    numbering
	partial  bool           // as in Options
	progress func(Progress) // likewise

	// The clauses, without repeated literals. Ids may have any gaps, so the
	// lemmas' are hashed.
	formula    []lratClause // by id; entry 0 is unused
	lemmas     map[clauseID][]lit
	mostLemmas int // that there ever were at once; a map does not shrink

	// By literal: the ids of the clauses that have it, among ids that once did. The
	// table is nil until a RAT step leaves out a candidate.
	occurs [][]clauseID
	ticks  int64 // the clauses that were looked at in search of such candidates

	extension string // the name of the format that a lemma with a witness suggests

	occurrences []int  // by literal: the number of clauses that have it
	isFalse     []bool // by literal
	falsified   []lit  // in order

	// The step being checked.
	written    []dimacs.Lit
	lemma      []lit
	hints      []clauseID
	candidates []clauseID
}

// lratClause is a clause of the formula.
type lratClause struct {
	lits        []lit
	live, cited bool
	lemma       bool // a lemma has taken the id, and lits is an array of its own
}

func checkLRAT(ctx context.Context, f *dimacs.Formula, r *reader, opts Options) (Stats, error) {
	c := newLRATChecker(ctx, r)
	c.partial, c.progress = opts.Partial, opts.Progress
	err := c.run(f)
	if failure, ok := errors.AsType[*Failure](err); ok && c.extension != "" {
		failure.Msg = fmt.Sprintf("this looks like %s, but %s (as LRAT, %s)", c.extension, notRead, failure.Msg)
	}
	return c.stats, err
}

func newLRATChecker(ctx context.Context, r *reader) *lratChecker {
	return &lratChecker{ctx: ctx, reader: r, budget: r.budget, lemmas: map[clauseID][]lit{}}
}

// run checks every step up to the empty clause, even if the formula has that clause.
func (c *lratChecker) run(f *dimacs.Formula) error {
	given, err := c.load(f)
	for derived := false; err == nil && !derived; {
		if derived, err = c.step(); err == nil {
			err = c.healthy()
		}
		if steps := c.reader.step; steps%progressSteps == 0 && c.progress != nil {
			c.progress(Progress{Read: steps, Checked: steps})
		}
	}
	ended := errors.Is(err, io.EOF)
	switch c.stats.Refutes = given || err == nil; {
	case ended && !given && !c.partial:
		return unfinished(c.reader.name, c.reader.step-1)
	case !ended && err != nil:
		return err
	}
	c.reader.drain()
	return c.ctx.Err()
}

// load takes in the formula, and reports whether it has the empty clause.
func (c *lratChecker) load(f *dimacs.Formula) (refuted bool, err error) {
	var literals int
	c.names, literals = newNumbering(f, c.budget)
	c.formula = reserve(c.budget, c.formula, 1+f.Len())[:1]
	block := reserve(c.budget, []lit(nil), literals)
	c.grow(lit(2 * c.names.vars()))
	for clause := range f.All() {
		c.falsifyLemma(clause)
		c.backtrack(0)
		c.count(c.lemma, 1)
		block = append(block[len(block):], c.lemma...)
		c.formula = append(c.formula, lratClause{lits: block, live: true})
		refuted = refuted || len(clause) == 0
		if err := c.healthy(); err != nil {
			return false, err
		}
	}
	return refuted, nil
}

// step reads and checks one step, and reports whether it adds the empty clause.
func (c *lratChecker) step() (refuted bool, err error) {
	r := c.reader
	id, deletion, err := r.startLRAT()
	if err == nil && !deletion {
		c.written, err = readList(r, c.written[:0], &literalNumbers)
	}
	if err == nil {
		c.hints, err = readList(r, c.hints[:0], &idNumbers)
	}
	switch {
	case err != nil:
		return false, err
	case deletion:
		return false, c.delete(c.hints)
	case id <= 0:
		return false, r.failure("has the id %d, but ids start at 1", id)
	}
	if _, taken := c.clause(id); taken {
		return false, r.failure("has the id %d, which another clause has", id)
	}
	if c.extension == "" {
		c.extension = hintedFormat(c.written)
	}
	c.stats.Lemmas++
	c.stats.CoreLemmas++
	if tautology := c.falsifyLemma(c.written); !tautology {
		if fault := c.justify(); fault != "" {
			return false, r.failure("adds %s as clause %d, but %s", stream.Quote(c.written), id, fault)
		}
	}
	c.keepLemma(id)
	return len(c.written) == 0, nil
}

// startLRAT reads up to a step's first list. Text has the id first, and gives a
// deletion one too, which means nothing.
func (r *reader) startLRAT() (id clauseID, deletion bool, err error) {
	var n int64
	if err = r.startStep(); err == nil && r.text != nil {
		n, err = r.number(&idNumbers)
	}
	if err == nil {
		deletion, err = r.isDeletion()
	}
	if err == nil && r.binary != nil && !deletion {
		n, err = r.number(&idNumbers)
	}
	return clauseID(n), deletion, err
}

func (c *lratChecker) clause(id clauseID) (lits []lit, live bool) {
	if id < clauseID(len(c.formula)) {
		return c.formula[id].lits, c.formula[id].live
	}
	lits, live = c.lemmas[id]
	return lits, live
}

// cite is clause for a hint.
func (c *lratChecker) cite(id clauseID) (lits []lit, live bool) {
	if id < clauseID(len(c.formula)) && !c.formula[id].cited && !c.formula[id].lemma {
		c.formula[id].cited = true
		c.stats.CoreClauses++
	}
	return c.clause(id)
}

// falsifyLemma puts a clause in c.lemma without its repeats, and makes its
// literals false. It reports whether the clause is a tautology.
func (c *lratChecker) falsifyLemma(clause []dimacs.Lit) (tautology bool) {
	for _, external := range clause {
		l := c.names.in(external)
		c.grow(l)
		c.falsify(l)
		tautology = tautology || c.isFalse[l.not()]
	}
	c.lemma = pushAll(c.budget, c.lemma[:0], c.falsified)
	return tautology
}

// grow makes room for the variables up to that of l.
func (c *lratChecker) grow(l lit) {
	if more := int(l|1) + 1 - len(c.isFalse); more > 0 {
		c.isFalse = extend(c.budget, c.isFalse, more)
		c.occurrences = extend(c.budget, c.occurrences, more)
		if c.occurs != nil {
			c.occurs = extend(c.budget, c.occurs, more)
		}
	}
}

func (c *lratChecker) falsify(l lit) {
	if !c.isFalse[l] {
		c.isFalse[l] = true
		c.falsified = push(c.budget, c.falsified, l)
	}
}

func (c *lratChecker) backtrack(n int) {
	for _, l := range c.falsified[n:] {
		c.isFalse[l] = false
	}
	c.falsified = c.falsified[:n]
}

// keepLemma ends a step, and stores a copy of c.lemma.
func (c *lratChecker) keepLemma(id clauseID) {
	c.backtrack(0)
	c.count(c.lemma, 1)
	c.budget.take(lemmaBytes(c.lemma))
	lits := slices.Clone(c.lemma)
	if id < clauseID(len(c.formula)) {
		c.formula[id] = lratClause{lits: lits, live: true, lemma: true}
	} else {
		if len(c.lemmas) == c.mostLemmas {
			c.budget.takeEntry(perMapEntry)
			c.mostLemmas++
		}
		c.lemmas[id] = lits
	}
	if c.occurs != nil {
		c.enter(id, lits)
	}
}

// lemmaBytes allows for the allocator's rounding.
func lemmaBytes(lits []lit) int64 { return int64(len(lits)) * sizeOf[lit]() * 9 / 8 }

// count notes that a clause has come (1) or gone (-1).
func (c *lratChecker) count(lits []lit, change int) {
	for _, l := range lits {
		c.occurrences[l] += change
	}
}

func (c *lratChecker) delete(ids []clauseID) error {
	for _, id := range ids {
		if id < 0 {
			return c.reader.failure("deletes the id %d, but ids start at 1", id)
		}
		c.stats.Deletions++
		lits, live := c.clause(id)
		if !live {
			c.stats.IgnoredDeletions++
			continue
		}
		c.count(lits, -1)
		if id >= clauseID(len(c.formula)) || c.formula[id].lemma {
			c.budget.giveUp(lemmaBytes(lits))
		}
		if id < clauseID(len(c.formula)) {
			c.formula[id].lits, c.formula[id].live = nil, false
		} else {
			delete(c.lemmas, id)
		}
	}
	return nil
}

// justify returns why the hints do not justify the falsified lemma, or nothing.
func (c *lratChecker) justify() string {
	shared, rest := splitHints(c.hints)
	conflict, fault := c.follow(shared)
	switch {
	case conflict || fault != "":
		return fault
	case len(c.lemma) == 0:
		return "its hints end without a conflict"
	}
	negated, level := c.lemma[0].not(), len(c.falsified)
	c.candidates = c.candidates[:0]
	for len(rest) > 0 && c.ctx.Err() == nil {
		id := -rest[0]
		var own []clauseID
		own, rest = splitHints(rest[1:])
		if fault := c.resolve(id, negated, own); fault != "" {
			return fault
		}
		c.backtrack(level)
		c.candidates = push(c.budget, c.candidates, id)
	}
	if missed := c.missedCandidate(negated); missed != 0 && c.ctx.Err() == nil {
		return fmt.Sprintf("its hints end without a conflict, and have none for its resolvent with clause %d", missed)
	}
	c.stats.RATLemmas++
	return ""
}

// splitHints cuts hints before the first RAT candidate.
func splitHints(hints []clauseID) (positive, rest []clauseID) {
	if i := slices.IndexFunc(hints, func(id clauseID) bool { return id < 0 }); i >= 0 {
		return hints[:i], hints[i:]
	}
	return hints, nil
}

// follow propagates the hints, each of which must be unit, up to a conflict.
func (c *lratChecker) follow(hints []clauseID) (conflict bool, fault string) {
	for _, id := range hints {
		lits, live := c.cite(id)
		if !live {
			return false, absent(id)
		}
		var open lit
		for _, l := range lits {
			if c.isFalse[l] {
				continue
			}
			if open != 0 {
				return false, fmt.Sprintf("its hint %d is not unit: neither %d nor %d is false", id, c.names.out(open), c.names.out(l))
			}
			open = l
		}
		if open == 0 {
			return true, ""
		}
		c.falsify(open.not())
	}
	return false, ""
}

func absent(id clauseID) string {
	return fmt.Sprintf("its hint %d is no clause: it was deleted, or never added", id)
}

// resolve returns why the hints do not imply the lemma's resolvent with a
// candidate, or nothing.
func (c *lratChecker) resolve(id clauseID, negated lit, hints []clauseID) string {
	lits, live := c.cite(id)
	switch {
	case !live:
		return absent(-id)
	case !slices.Contains(lits, negated):
		return fmt.Sprintf("its hint %d is a clause without the literal %d", -id, c.names.out(negated))
	}
	for _, l := range lits {
		if l == negated {
			continue
		}
		if c.isFalse[l.not()] {
			return ""
		}
		c.falsify(l)
	}
	conflict, fault := c.follow(hints)
	if !conflict && fault == "" {
		return fmt.Sprintf("the hints for its resolvent with clause %d end without a conflict", id)
	}
	return fault
}

// missedCandidate returns the first clause with the negated pivot that needs
// hints and has none, or 0. One with another true literal needs none. Proofs
// usually list those too, and then the count spares the search.
func (c *lratChecker) missedCandidate(negated lit) clauseID {
	slices.Sort(c.candidates)
	if c.candidates = slices.Compact(c.candidates); len(c.candidates) == c.occurrences[negated] {
		return 0
	}
	if c.occurs == nil {
		c.occurs = extend(c.budget, c.occurs, len(c.isFalse))
		for id, clause := range c.formula {
			c.enter(clauseID(id), clause.lits)
		}
		for id, lits := range c.lemmas {
			c.enter(id, lits)
		}
	}
	for _, id := range c.prune(negated) {
		lits, _ := c.clause(id)
		if !slices.Contains(lits, negated) || slices.ContainsFunc(lits, func(l lit) bool { return l != negated && c.isFalse[l.not()] }) {
			continue
		}
		if _, listed := slices.BinarySearch(c.candidates, id); !listed {
			return id
		}
	}
	return 0
}

// enter adds a clause to the lists of its literals. A full list first loses its
// deleted clauses, and grows unless that has freed half of it.
func (c *lratChecker) enter(id clauseID, lits []lit) {
	for _, l := range lits {
		if len(c.occurs[l]) == cap(c.occurs[l]) {
			live := c.prune(l)
			c.occurs[l] = reserve(c.budget, live, len(live)+1)
		}
		c.occurs[l] = append(c.occurs[l], id)
	}
}

// prune sorts the list of a literal, and drops its repeats and deleted clauses.
func (c *lratChecker) prune(l lit) []clauseID {
	c.ticks += int64(len(c.occurs[l]))
	slices.Sort(c.occurs[l])
	c.occurs[l] = slices.DeleteFunc(slices.Compact(c.occurs[l]), func(id clauseID) bool {
		_, live := c.clause(id)
		return !live
	})
	return c.occurs[l]
}

// healthy returns the reason to stop, if there is one.
func (c *lratChecker) healthy() error {
	if c.names.vars() > maxVars {
		return ErrMemory
	}
	return c.ctx.Err()
}
