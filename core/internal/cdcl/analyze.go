package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// Conflict analysis resolves the conflict with the reasons of its literals, latest
// first, until one literal of the current level is left: the first unique implication
// point (Zhang, Madigan, Moskewicz and Malik, "Efficient conflict driven learning in a
// Boolean satisfiability solver"). On the way it notes which variables and clauses
// took part, since the decision orders and reduction go by that.

// mark is what conflict analysis knows about a variable.
type mark uint32

const (
	seen       mark = 1 << iota // met in the analysis, and listed in analyzed
	implied                     // its literal is in the learned clause, or follows from it
	poisoned                    // its literal is known not to follow
	shrinkable                  // waits to be resolved while its level is shrunk

	anyMark = 1<<markBits - 1
)

// analyzer is the scratch space of conflict analysis.
type analyzer struct {
	clause   []lit        // the learned clause; the asserting literal comes first
	analyzed []lit        // the variables marked seen, which get bumped
	marked   []lit        // the variables that only minimising or shrinking marked
	levels   []uint32     // the levels whose frame has a count
	block    []lit        // the variables marked shrinkable
	causes   []cause      // the stack of the walk that finds hints
	keys     []flat.Keyed // for sorting by trail position or queue stamp
	short    [3]lit       // a short clause, spelled out
	stamp    uint64       // the last glue count
	// reasonDelay is how many conflicts pass before reasons are bumped again,
	// and reasonPenalty what it was last set to.
	reasonDelay, reasonPenalty uint32
}

// conflictLits returns the literals of a conflict.
func (w *Worker) conflictLits(c conflict) []lit {
	if c.reason.short() {
		return spell(&w.analyzer.short, c.lit, others{c.reason.first(), c.reason.second()})
	}
	return w.clauseOf(c.reason).lits()
}

// analyze derives the first-UIP clause.
//
// Pre: the level is above 0, the conflict has a literal on it, and no variable
// is marked. Post: analyzer.clause is false, only its first literal is on the
// current level, and its other literals are marked seen and implied.
func (w *Worker) analyze(c conflict) {
	t, a := &w.trail, &w.analyzer
	a.clause = append(a.clause[:0], 0)
	open, position := 0, t.size
	if c.reason.short() {
		open = w.analyzeLiteral(c.lit)
	}
	for why := c.reason; ; open-- {
		if why.short() {
			w.stats.Ticks += why.ticks()
			open += w.analyzeLiteral(why.first()) + w.analyzeLiteral(why.second())
		} else {
			open += w.analyzeClause(w.clauseOf(why))
		}
		position--
		for !t.of(*flat.At(t.lits, position)).marked() {
			position--
		}
		l := *flat.At(t.lits, position)
		if open == 1 {
			a.clause[0] = l.Not()
			return
		}
		why = t.of(l).reason
	}
}

// analyzeClause marks all literals of a clause, and returns how many were new on the
// current level. The literal that the clause implies is already marked.
func (w *Worker) analyzeClause(c *clause) (open int) {
	w.stats.Ticks++
	if c.is(learned) {
		w.markUsed(c)
	}
	vars := w.trail.vars
	for i := range c.size {
		l := *c.at(i)
		if v := flat.At(vars, l>>1); !v.marked() && v.level != 0 {
			open += w.analyzeLiteral(l)
		}
	}
	return open
}

// analyzeLiteral marks a false literal, and returns 1 if it is new on the current level.
func (w *Worker) analyzeLiteral(l lit) int {
	t, a := &w.trail, &w.analyzer
	v := t.of(l)
	if v.marked() || v.level == 0 {
		return 0
	}
	a.analyzed = append(a.analyzed, l)
	if v.level == t.level {
		v.marks |= seen
		return 1
	}
	v.marks |= seen | implied
	a.clause = append(a.clause, l)
	f := flat.At(t.frames, v.level) // an assigned variable's level is open
	if f.count == 0 {
		a.levels = append(a.levels, v.level)
	}
	f.count++
	return 0
}

// markUsed notes that a learned clause took part in a conflict, and lowers its glue
// if it now spans fewer levels.
func (w *Worker) markUsed(c *clause) {
	c.used = maxUsed
	c.flags |= resolved
	if c.is(unusedImport) {
		if c.is(unusedReport) {
			w.stats.LongImportsUsed++
		} else {
			w.stats.LongDirectImportsUsed++
		}
		c.flags &^= unusedImport
	}
	if w.observer != nil {
		w.observer.Analyzed(c.lits(), w.stats.Conflicts)
	}
	if c.glue > 1 {
		c.glue = w.glueBelow(c)
	}
	w.tiers.count(w.mode.stable, c.glue)
}

// glueBelow returns the number of levels in an assigned clause less one, or
// its present glue if that is no more.
func (w *Worker) glueBelow(c *clause) uint16 {
	w.analyzer.stamp++
	stamp, vars, frames := w.analyzer.stamp, w.trail.vars, w.trail.frames
	levels := uint16(0)
	for i := range c.size {
		f := flat.At(frames, flat.At(vars, *c.at(i)>>1).level)
		if f.stamp != stamp {
			f.stamp = stamp
			if levels == c.glue {
				return c.glue
			}
			levels++
		}
	}
	return max(levels-1, 1)
}

// clearMarks ends an analysis.
func (w *Worker) clearMarks() {
	t, a := &w.trail, &w.analyzer
	for _, l := range a.analyzed {
		t.of(l).marks &^= anyMark
	}
	for _, l := range a.marked {
		t.of(l).marks &^= anyMark
	}
	for _, level := range a.levels {
		t.frames[level].count = 0
	}
	a.analyzed, a.marked, a.levels = a.analyzed[:0], a.marked[:0], a.levels[:0]
}
