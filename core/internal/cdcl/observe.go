package cdcl

import "github.com/trigsat/trigsat/core/internal/cnf"

// The trigger test rests on the claim that a clause that was just used will soon be used
// again. An observer lets a benchmark measure that.

// UseObserver is told of each use of a learned clause of three literals or more,
// and of the number of conflicts so far.
type UseObserver interface {
	Propagated(lits []cnf.Lit, conflicts uint64)
	Analyzed(lits []cnf.Lit, conflicts uint64)
}

// ObserveUses starts measuring clause use. It does not change the search.
func (w *Worker) ObserveUses(o UseObserver) { w.observer = o }

// observePropagations tells the observer of the reasons above a level as they are undone,
// which keeps the observer out of propagation itself.
func (w *Worker) observePropagations(level uint32) {
	for _, l := range w.trail.above(level) {
		if why := w.trail.of(l).reason; why.ref() != 0 && !why.short() {
			if c := w.clauses.at(why.ref()); c.is(learned) {
				w.observer.Propagated(c.lits(), w.stats.Conflicts)
			}
		}
	}
}
