package cdcl

// When propagation is complete, the search decides a literal: first the assumptions, in
// their order, and then the variable that the mode's order puts first.

// nextVariable returns the unset variable that the mode's order puts first.
func (w *Worker) nextVariable() variable {
	if w.mode.stable {
		return w.heap.next(&w.trail)
	}
	return w.queue.next(&w.trail)
}

// decide opens a level with the next variable, in its phase.
func (w *Worker) decide() {
	w.stats.Decisions++
	v := w.nextVariable()
	if w.opts.RandomDecisions > 0 && w.random.Float64() < w.opts.RandomDecisions {
		if other := variable(1 + w.random.IntN(w.Vars())); w.trail.value(other.Pos()) == isUnset {
			v = other
			w.stats.RandomDecisions++
		}
	}
	if w.mode.stable {
		w.chb.noteDecision(v)
	}
	phase := w.phases.saved[v]
	if target := w.phases.target.values; w.targeting() && target[v] != isUnset {
		phase = target[v]
	}
	if preferred := w.phases.preferred; int(v) < len(preferred) && preferred[v] != isUnset {
		phase = preferred[v]
	}
	w.trail.decide(withPhase(v, phase))
}

func withPhase(v variable, phase value) lit { return v.Pos() | lit(uint8(phase)>>7) }

// assuming reports whether an assumption is still to be decided. Assumption i
// owns level i+1, which stays empty when the assumption is already true.
func (w *Worker) assuming() bool { return int(w.trail.level) < len(w.assumptions) }

// assume decides the next assumption. If that is false, it finds the failed
// assumptions and reports false.
func (w *Worker) assume() bool {
	switch l := w.assumptions[w.trail.level]; w.trail.value(l) {
	case isTrue:
		w.trail.open()
	case isUnset:
		w.trail.decide(l)
	default:
		w.markSeen(l)
		w.failed = w.appendDecisions(append(w.failed, l))
		return false
	}
	return true
}

// appendDecisions appends the decisions from which the variables marked seen
// follow, and clears the marks.
func (w *Worker) appendDecisions(dst []lit) []lit {
	t, a := &w.trail, &w.analyzer
	for i := 0; i < len(a.analyzed); i++ {
		switch v := t.of(a.analyzed[i]); {
		case v.reason == noReason:
			dst = append(dst, t.lits[v.position()])
		case v.reason.short():
			w.stats.Ticks += v.reason.ticks()
			w.markSeen(v.reason.first())
			w.markSeen(v.reason.second())
		default:
			w.stats.Ticks++
			for _, l := range w.clauseOf(v.reason).lits() {
				w.markSeen(l)
			}
		}
	}
	w.clearMarks()
	return dst
}
