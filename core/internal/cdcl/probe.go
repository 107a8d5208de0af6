package cdcl

import "github.com/trigsat/trigsat/core/internal/cnf"

// UseProbe is told of each use of a learned clause of three literals or more,
// and of the number of conflicts so far.
type UseProbe interface {
	Propagated(lits []cnf.Lit, conflicts uint64)
	Analyzed(lits []cnf.Lit, conflicts uint64)
}

// SetProbe starts measuring clause use. It does not change the search.
func (w *Worker) SetProbe(p UseProbe) { w.probe = p }

// probePropagations reports the reasons above a level as they are undone, which
// keeps the probe out of propagation itself.
func (w *Worker) probePropagations(level uint32) {
	for _, l := range w.trail.above(level) {
		if why := w.trail.of(l).reason; why != noReason && !why.binary() {
			if c := w.clauses.at(why.ref()); c.is(learned) {
				w.probe.Propagated(c.lits(), w.stats.Conflicts)
			}
		}
	}
}
