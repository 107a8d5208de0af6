package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// Variables of recent conflicts are decided first, which keeps the search on the part of
// the formula that it is learning about (Moskewicz et al., "Chaff").

const (
	// Reasons are bumped only while conflicts take fewer decisions than this.
	reasonDecisionRate = 10
	// They may swell the bumped variables by this factor at most.
	reasonGrowth = 10
)

// bump moves the variables of an analysis forward in the mode's decision order.
func (w *Worker) bump() {
	a := &w.analyzer
	if w.opts.BumpReasons && w.restarts.of(w.mode.stable).decisions.value < reasonDecisionRate {
		w.markReasonSide()
	}
	w.stats.Ticks += uint64(len(a.analyzed))
	switch {
	case w.mode.stable && w.chb.active:
		w.chb.noteAnalyzed(a.analyzed, w.stats.Conflicts)
		return
	case w.mode.stable:
		w.heap.bump(a.analyzed, w.opts.Decay)
		return
	}
	// Moving them in the order that they have keeps that order.
	a.keys = flat.Reserve(a.keys[:0], len(a.analyzed))[:len(a.analyzed)]
	for i, l := range a.analyzed {
		a.keys[i] = flat.Key(flat.At(w.queue.links, l>>1).stamp, l.Var())
	}
	w.sorter.Sort(a.keys)
	w.queue.bump(a.keys)
}

// markReasonSide adds the reasons of the learned clause's literals to the
// analysed variables (Liang et al., "Learning rate based branching heuristic").
// When they are too many, it adds none and stays away for a while.
func (w *Worker) markReasonSide() {
	t, a := &w.trail, &w.analyzer
	if a.reasonDelay > 0 {
		a.reasonDelay--
		return
	}
	before := len(a.analyzed)
	for _, l := range a.clause[1:] {
		switch why := t.of(l).reason; {
		case why.short():
			w.stats.Ticks += why.ticks()
			w.markSeen(why.first())
			w.markSeen(why.second())
		case why != noReason:
			w.stats.Ticks++
			for _, other := range w.clauseOf(why).lits() {
				w.markSeen(other)
			}
		}
		if len(a.analyzed) > reasonGrowth*before {
			a.marked = append(a.marked, a.analyzed[before:]...)
			a.analyzed = a.analyzed[:before]
			a.reasonPenalty++
			a.reasonDelay = a.reasonPenalty
			return
		}
	}
	a.reasonPenalty /= 2
}

func (w *Worker) markSeen(l lit) {
	if v := w.trail.of(l); v.marks&seen == 0 && v.level != 0 {
		v.marks |= seen
		w.analyzer.analyzed = append(w.analyzer.analyzed, l)
	}
}
