package cdcl

import (
	"iter"
	"math"

	"github.com/trigsat/trigsat/core/internal/walk"
)

// Local search finds models of some formulas far sooner than CDCL does, and where it only
// comes near one, that makes good phases. So rephasing runs it now and then, for a share
// of the ticks.

// walks is what the local searches so far have left.
type walks struct {
	searched uint64 // the search ticks at the last one
	fewest   int    // the false clauses of the best one
	stalls   int    // how many have followed that one
	bytes    int64  // held by one that is under way
}

// note takes the false clauses that a local search has left.
func (s *walks) note(left int) {
	if s.stalls++; s.fewest == 0 || left < s.fewest {
		s.fewest, s.stalls = left, 0
	}
}

// walk improves the saved phases by local search on the irredundant clauses.
// Pre: the level is 0 and propagation is complete.
func (w *Worker) walk() {
	budget := uint64(w.opts.WalkEffort * float64(w.stats.searchTicks()-w.walks.searched))
	// Setting up reads every clause; wait until the budget is worth that.
	if !w.opts.Walk || budget < uint64(w.irredundant.literals/4) {
		return
	}
	bytes := walk.Estimate(w.Vars(), w.irredundant.clauses, w.irredundant.literals)
	// It shares the allowance with the learned clauses, and has 32-bit offsets.
	if room := w.reducer.allowance; room > 0 && bytes > 16*int64(room)-w.learnedBytes() || int64(w.irredundant.literals) > math.MaxUint32 {
		return
	}
	w.walks.bytes = bytes
	w.stats.Walks++
	w.walks.searched = w.stats.searchTicks()
	start := w.stats.Ticks
	w.warmUp()
	walker := walk.New(w.Vars())
	for lits := range w.irredundantClauses {
		walker.Add(lits)
	}
	model := make([]bool, w.Vars()+1)
	for v := range model {
		model[v] = w.phases.saved[v] == isTrue
	}
	// On a formula with no model, local search soon stops coming nearer. So the overtime falls with each stall.
	limit, overtime := w.stats.Ticks+budget, w.stats.Ticks+uint64(w.opts.WalkOvertime*float64(budget)/float64(1+w.walks.stalls))
	left := walker.Run(w.walkMethod(), model, w.random, func(ticks uint64) bool {
		w.stats.Ticks += ticks
		return (w.stats.Ticks < limit || w.stats.Ticks < overtime && walker.Promising()) && w.keepGoing()
	})
	w.walks.note(left)
	for v, isSet := range model {
		w.phases.saved[v] = isFalse
		if isSet {
			w.phases.saved[v] = isTrue
		}
	}
	walker.Release()
	w.walks.bytes = 0
	w.stats.WalkTicks += w.stats.Ticks - start
}

// The values of Options.WalkMethod.
const (
	walkInTurn = iota
	walkProbSAT
	walkDDFW
)

// walkMethod returns the method of the walk that has just begun. DDFW has two walks of three,
// since it suits more formulas. A method that does well gets most of the ticks by its overtime.
func (w *Worker) walkMethod() walk.Method {
	if w.opts.WalkMethod == walkProbSAT || w.opts.WalkMethod == walkInTurn && w.stats.Walks%3 == 2 {
		return walk.ProbSAT
	}
	return walk.DDFW
}

// warmUp decides and propagates past all conflicts, and saves the phases. Local
// search is poor at following chains of implications, and this does it first
// (Cai and Zhang, "Deep cooperation of CDCL and local search").
func (w *Worker) warmUp() {
	for !w.trail.complete() && w.keepGoing() {
		w.decide()
		for w.trail.propagated < w.trail.size {
			w.propagate()
		}
	}
	w.backtrack(0)
}

// irredundantClauses yields what the root leaves of the clauses that are not learned.
func (w *Worker) irredundantClauses(yield func([]lit) bool) {
	for _, short := range []iter.Seq[[]lit]{w.short.all, w.binaries(irredundantBinary)} {
		for lits := range short {
			if open, ok := w.unsetPart(lits); ok && !yield(open) {
				return
			}
		}
	}
	for r := firstRef; r < w.clauses.end(); r = w.clauses.next(r) {
		if c := w.clauses.at(r); !c.is(learned | garbage) {
			if open, ok := w.unsetPart(c.lits()); ok && !yield(open) {
				return
			}
		}
	}
}
