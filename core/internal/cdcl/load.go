package cdcl

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A worker reads the short irredundant clauses from a shared table. It copies the longer ones into
// its own arena, since propagation reorders their literals. Searching shared literals for a new watch
// instead makes formulas of long clauses a tenth to a fifth slower. More clauses may come between any two
// searches, and it copies those too, until it is given a table that has them.

// loadBatch is how many clauses are loaded between two looks at the context.
const loadBatch = 1 << 15

// UseTable makes a table the worker's, and reports whether it is new. The worker has then
// dropped all irredundant clauses that it had, and must Load the table's formula from its start.
// The table's variables must exist.
func (w *Worker) UseTable(t *Table) bool {
	if t == w.table {
		return false
	}
	w.backtrack(0)
	if w.irredundant.clauses > w.table.clauses {
		w.dropIrredundant()
	}
	w.holdTable(t)
	w.trail.propagated = 0 // The root's literals may be in clauses that the worker has not seen.
	return true
}

// holdTable joins the readers of a table, and leaves those of the last one.
func (w *Worker) holdTable(t *Table) {
	t.readers.Join()
	w.table.Release()
	w.table, w.short = t, t.shortLists
	w.irredundant.clauses, w.irredundant.literals = t.clauses, t.literals
}

// Close ends the worker's use of its table. Only its counters are of use afterwards.
func (w *Worker) Close() { w.holdTable(EmptyTable()) }

// Load adds the irredundant clauses from a position on, and returns how far it
// got, which is the end unless stopped says otherwise. Their variables must
// exist, and no clause may repeat one.
func (w *Worker) Load(clauses *cnf.Clauses, from cnf.Cursor, stopped func() bool) cnf.Cursor {
	if from == clauses.End() {
		return from
	}
	w.backtrack(0)
	if from == 0 && w.watches.unused() {
		w.reserve(clauses, new(cnf.Clauses))
	}
	count := 0
	for at, lits := range w.table.lacking(clauses, from) {
		count++
		if count%loadBatch == 0 && stopped() {
			return at
		}
		w.cleaner.unitLoad = w.cleaner.unitLoad || len(lits) == 1 && w.stats.Propagations > 0
		w.irredundant.clauses, w.irredundant.literals = w.irredundant.clauses+1, w.irredundant.literals+len(lits)
		w.addOnRoot(lits, clause{})
	}
	return clauses.End()
}

// reserve lays out the empty arena and watches for a formula and some learned
// clauses, so that loading moves nothing.
func (w *Worker) reserve(given, learned *cnf.Clauses) {
	words := 0
	for _, clauses := range []*cnf.Clauses{given, learned} {
		for _, lits := range w.table.lacking(clauses, 0) {
			if len(lits) > 1 {
				w.watches.expect(lits[0])
				w.watches.expect(lits[1])
			}
			if len(lits) > 2 {
				words += headerWords + len(lits)
			}
		}
	}
	w.watches.layOut()
	w.clauses.words = flat.Reserve(w.clauses.words, words+words/16)
}

// addOnRoot adds what the root leaves of a clause. A unit is not propagated.
func (w *Worker) addOnRoot(lits []lit, header clause) {
	open, keep := w.cleanClause(lits, header.is(learned))
	switch {
	case !keep:
	case len(open) > 1:
		w.attach(open, header)
	default:
		if len(open) < len(lits) && !header.is(learned) {
			w.hintClause(lits, true)
			w.proofAdd(open)
		}
		w.assertUnit(open)
	}
}

// dropIrredundant removes the worker's copies of irredundant clauses. Pre: the level is 0.
func (w *Worker) dropIrredundant() {
	w.flushUnits() // Their reasons may go.
	a, ws := &w.clauses, &w.watches
	for l := range lit(len(ws.lists)) {
		ws.shorten(l, len(slices.DeleteFunc(ws.of(l), func(x watch) bool { return x.ref != learnedBinary })))
	}
	old := *a
	a.reset()
	for r := old.firstLearned; r < old.end(); {
		header, lits := *old.at(r), old.at(r).lits()
		if r = old.next(r); header.is(learned) {
			moved := a.add(lits, header) // which may overwrite lits
			ws.addPair(*a.at(moved).at(0), *a.at(moved).at(1), moved)
		}
	}
	w.stats.Ticks += uint64(len(ws.lists)/8 + len(old.words)/8)
}
