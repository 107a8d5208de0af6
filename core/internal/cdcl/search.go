package cdcl

import "github.com/trigsat/trigsat/core/internal/cnf"

// The search is a loop of predicates. Propagation and learning come first. Then the first
// schedule that is due runs, and if none is, the worker decides.

// Answer is how a search ended.
type Answer int

// The answers.
const (
	Stopped   Answer = iota // the link's Pace said so
	Satisfied               // Model gives it
	Failed                  // Failed gives assumptions that cannot all hold
	Refuted                 // the clauses have no model
)

// longChain is how many conflicts in a row may put off a call of Pace. Chronological
// backtracking can bring one for each level before propagation is next complete.
const longChain = 16

// Search looks for a model in which the assumptions hold. It keeps the levels of those
// that the last search began with too, and with the same ones it goes on where that stopped.
func (w *Worker) Search(assumptions []cnf.Lit) Answer {
	same := 0
	for same < len(assumptions) && same < len(w.assumptions) && assumptions[same] == w.assumptions[same] {
		same++
	}
	if same < max(len(assumptions), len(w.assumptions)) {
		w.backtrack(uint32(same))
	}
	w.assumptions, w.failed, w.pacer = append(w.assumptions[:same], assumptions[same:]...), w.failed[:0], pacer{}
	for chain := 0; !w.refuted; {
		if chain >= longChain && w.trail.level > 0 && !w.keepGoing() {
			return Stopped
		}
		first := w.trail.propagated
		c := w.propagate()
		if w.mode.stable && w.chb.active {
			w.reward(w.trail.lits[first:w.trail.size], c.found())
		}
		if c.found() {
			w.learn(c)
			chain++
			continue
		}
		chain = 0
		if w.trail.level == 0 {
			w.flushUnits()
		}
		switch {
		case w.trail.complete() && !w.assuming():
			return Satisfied
		case !w.keepGoing():
			return Stopped
		case w.importing:
			w.importClauses()
		case w.cleaning():
			w.collect()
		case w.reducing():
			w.reduce()
		case w.switching():
			w.switchMode()
		case w.reviewing():
			w.review()
		case w.restarting():
			w.restart()
		case w.rephasing():
			w.rephase()
		case w.vivifying():
			w.vivify()
		case !w.assuming():
			w.decide()
		case !w.assume():
			return Failed
		}
	}
	return Refuted
}

// Failed returns the failed assumptions of the last search.
func (w *Worker) Failed() []cnf.Lit { return w.failed }

// pacer says when the link's Pace is next called.
type pacer struct {
	ticks, conflicts uint64
	stopped          bool
}

// keepGoing calls Pace when that is due, and reports whether to go on.
func (w *Worker) keepGoing() bool {
	p := &w.pacer
	return w.stats.Ticks < p.ticks && w.stats.Conflicts < p.conflicts || w.pace()
}

func (w *Worker) pace() bool {
	if w.pacer.stopped {
		return false
	}
	ticks, conflicts, ok := w.link.Pace()
	if !ok {
		w.pacer = pacer{stopped: true}
		return false
	}
	w.pacer = pacer{ticks: w.stats.Ticks + ticks, conflicts: w.stats.Conflicts + conflicts}
	w.importing = true
	if w.overAllowance() {
		w.reducer.next = min(w.reducer.next, w.stats.Conflicts+1)
	}
	return true
}
