package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A worker copies the irredundant clauses into its own arena, since propagation reorders
// their literals. More may come between any two searches.

// loadBatch is how many clauses are loaded between two looks at the context.
const loadBatch = 1 << 15

// Load adds the irredundant clauses from a position on, and returns how far it
// got, which is the end unless stopped says otherwise. Their variables must
// exist, and no clause may repeat one.
func (w *Worker) Load(clauses *cnf.Clauses, from cnf.Cursor, stopped func() bool) cnf.Cursor {
	if from == clauses.End() {
		return from
	}
	w.backtrack(0)
	if len(w.watches.memory) == 0 {
		w.reserve(clauses, nil)
	}
	count := 0
	for lits := range clauses.From(from) {
		count++
		if count%loadBatch == 0 && stopped() {
			break
		}
		from = from.After(lits)
		w.cleaner.unitLoad = w.cleaner.unitLoad || len(lits) == 1 && w.stats.Propagations > 0
		w.irredundant.clauses, w.irredundant.literals = w.irredundant.clauses+1, w.irredundant.literals+len(lits)
		w.addOnRoot(lits, clause{})
	}
	return from
}

// reserve lays out the empty arena and watches for a formula and some learned
// clauses, so that loading moves nothing.
func (w *Worker) reserve(given, learned *cnf.Clauses) {
	words := 0
	for _, clauses := range []*cnf.Clauses{given, learned} {
		if clauses == nil {
			continue
		}
		for lits := range clauses.All() {
			if len(lits) > 1 {
				w.watches.lists[lits[0]].limit++
				w.watches.lists[lits[1]].limit++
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
			w.proofAdd(open)
		}
		w.assertUnit(open)
	}
}
