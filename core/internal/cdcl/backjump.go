package cdcl

// A learned clause implies its first literal on the highest level of the others, and a
// backjump goes there. After Nadel and Ryvchin's "Chronological backtracking", a very long
// jump undoes just one level, as most of the others would be made again.
//
// Unlike there, the literal is assigned on that level and not below it: it is late. The trail
// stays sorted and propagation pays nothing. One price is that a later backtrack may miss the
// implication, until the clause is in conflict. The other is that a conflict which the late
// literal brings about seems to belong to the late literal's level. Undoing that level would not
// remove the cause, and the conflict would come back once for each level down to the true one.
// So such a conflict gets the whole jump.

// lateLiteral describes the last literal that was assigned above the level that implies it.
type lateLiteral struct {
	decisions uint64 // the search's count at that time
	position  uint32 // on the trail
}

// backjumpLevel returns the level on which to assert a learned clause.
func (w *Worker) backjumpLevel(lits []lit) uint32 {
	if len(lits) == 1 {
		return 0
	}
	t := &w.trail
	level := t.of(lits[1]).level
	if w.opts.Chrono == 0 || int(t.level-level) <= w.opts.Chrono || int(level) < len(w.assumptions) || w.followsLate(lits[0]) {
		return level
	}
	w.stats.ChronoBacktracks++
	w.late = lateLiteral{w.stats.Decisions, t.frames[t.level].start}
	return t.level - 1
}

// followsLate reports whether a conflict's implication point is the late literal, or was propagated from there.
func (w *Worker) followsLate(point lit) bool {
	return w.late.decisions == w.stats.Decisions && w.trail.of(point).position() >= w.late.position
}
