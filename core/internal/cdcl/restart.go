package cdcl

import "math/bits"

// The windows of the moving averages, in conflicts.
const (
	fastWindow = 33
	slowWindow = 100000
)

// average is an exponential moving average. It starts as a plain mean, so its
// first values are not biased toward zero.
type average struct {
	value   float64
	samples float64
}

func (a *average) update(x, window float64) {
	a.samples = min(a.samples+1, window)
	a.value += (x - a.value) / a.samples
}

// averages describe the conflicts of one mode.
type averages struct{ fastGlue, slowGlue, decisions average }

// restarts decides when to restart. Focused mode does so when recent glues are
// worse than usual (Audemard and Simon), stable mode by Knuth's reluctant
// doubling.
type restarts struct {
	focused, stable averages
	lastDecisions   uint64
	next            uint64 // no restart before this many conflicts
	u, v            uint64 // reluctant doubling's state; v is the present factor
}

const maxReluctance = 1 << 10

func (r *restarts) of(stable bool) *averages {
	if stable {
		return &r.stable
	}
	return &r.focused
}

func (r *restarts) observe(stable bool, glue int, decisions uint64) {
	a := r.of(stable)
	a.fastGlue.update(float64(glue), fastWindow)
	a.slowGlue.update(float64(glue), slowWindow)
	a.decisions.update(float64(decisions-r.lastDecisions), slowWindow)
	r.lastDecisions = decisions
}

// double steps to the next term of the Luby sequence.
func (r *restarts) double() {
	switch {
	case r.v >= maxReluctance:
		r.u, r.v = 1, 1
	case r.u&-r.u == r.v:
		r.u, r.v = r.u+1, 1
	default:
		r.v *= 2
	}
}

func (w *Worker) restarting() bool {
	r := &w.restarts
	if w.stats.Conflicts < r.next || int(w.trail.level) <= len(w.assumptions) {
		return false
	}
	return w.mode.stable || r.focused.fastGlue.value > w.opts.RestartMargin*r.focused.slowGlue.value
}

func (w *Worker) restart() {
	w.stats.Restarts++
	if w.mode.stable {
		w.chooseScores()
		w.restarts.double()
	}
	w.backtrack(w.reusableLevel())
	w.scheduleRestart()
}

func (w *Worker) scheduleRestart() {
	// The least gap in focused mode grows like the logarithm to base 8.
	gap := uint64(max(bits.Len64(w.stats.Restarts)/3, 1))
	if w.mode.stable {
		gap = w.restarts.v * uint64(w.opts.Reluctant)
	}
	w.restarts.next = w.stats.Conflicts + gap
}

// reusableLevel returns the last level whose decision would be made again
// (van der Tak, Ramos and Heule, "Reusing the assignment trail").
func (w *Worker) reusableLevel() uint32 {
	level := uint32(len(w.assumptions))
	if !w.opts.ReuseTrail {
		return level
	}
	next := w.nextVariable()
	for level < w.trail.level && w.precedes(w.trail.decision(level+1).Var(), next) {
		level++
		w.stats.ReusedLevels++
	}
	return level
}

func (w *Worker) precedes(a, b variable) bool {
	if w.mode.stable {
		return w.heap.scores[a] > w.heap.scores[b]
	}
	return w.queue.links[a].stamp > w.queue.links[b].stamp
}
