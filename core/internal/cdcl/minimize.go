package cdcl

// Recursive minimisation drops a literal of the learned clause whose negation
// follows from the others' (Sörensson and Biere, "Minimizing learned clauses"),
// remembering failures as well as successes (Van Gelder).

const maxMinimizeDepth = 1000

// removable reports whether a literal of the learned clause can go.
func (w *Worker) removable(l lit) bool {
	v := w.trail.of(l)
	return v.reason != noReason && w.reasonFollows(l, v.reason, 1)
}

// follows reports whether a false literal is false because of the learned
// clause's literals.
func (w *Worker) follows(l lit, depth int) bool {
	v := w.trail.of(l)
	if v.marks&implied != 0 || v.level == 0 {
		return true
	}
	if v.marks&poisoned != 0 || v.reason == noReason || depth > maxMinimizeDepth || w.trail.frames[v.level].count == 0 {
		return false
	}
	ok := w.reasonFollows(l, v.reason, depth+1)
	if !v.marked() {
		w.analyzer.marked = append(w.analyzer.marked, l)
	}
	if ok {
		v.marks |= implied
	} else {
		v.marks |= poisoned
	}
	return ok
}

func (w *Worker) reasonFollows(l lit, why reason, depth int) bool {
	if why.short() {
		w.stats.Ticks += why.ticks()
		return w.follows(why.first(), depth) && w.follows(why.second(), depth)
	}
	w.stats.Ticks++
	c := w.clauseOf(why)
	for i := range c.size {
		other := *c.at(i)
		if other != l.Not() && w.trail.of(other).marks&implied == 0 && !w.follows(other, depth) {
			return false
		}
	}
	return true
}
