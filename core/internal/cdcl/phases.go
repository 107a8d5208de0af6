package cdcl

import (
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// phases are the values that decisions give (Biere and Fleury, "Chasing target
// phases"). All tables are indexed by variable.
type phases struct {
	saved  []value // the value that it last had
	target record  // since rephasing
	best   record  // since the best phases were last taken
	// preferred is the value that the user wants tried first. It ends at the last such variable.
	preferred []value
	next      uint64 // rephase at this many conflicts
}

// record has each variable's value on the longest conflict-free trail since some time.
type record struct {
	values []value
	size   int // of that trail
	copied int // so many literals at the front of the last trail are in values
}

// offer takes a trail that is longer than the record. Its first unchanged literals are
// those of the last trail.
func (r *record) offer(lits []lit, unchanged int) {
	r.copied = min(r.copied, unchanged)
	if len(lits) <= r.size {
		return
	}
	for _, l := range lits[r.copied:] {
		r.values[l.Var()] = valueOf(l)
	}
	r.size, r.copied = len(lits), len(lits)
}

// grow makes room for variables up to n, in the records only if they are kept.
func (p *phases) grow(n int, records bool) {
	p.saved = flat.Extend(p.saved, n+1)
	if records {
		p.target.values = flat.Extend(p.target.values, n+1)
		p.best.values = flat.Extend(p.best.values, n+1)
	}
}

func (p *phases) release() {
	flat.Release(p.saved)
	flat.Release(p.target.values)
	flat.Release(p.best.values)
}

// Prefer makes every decision on these literals' variables set them true, until Renumber.
func (w *Worker) Prefer(lits []lit) {
	p := &w.phases
	w.backtrack(0)
	for _, l := range lits {
		p.preferred = flat.Extend(p.preferred, max(len(p.preferred), int(l.Var())+1))
		p.preferred[l.Var()] = valueOf(l)
	}
}

// retarget makes the saved phases the target, which the next trail replaces.
func (p *phases) retarget() {
	copy(p.target.values, p.saved)
	p.target.size, p.target.copied = 0, 0
}

// keepsRecords reports whether the worker ever has target and best phases. Most never do.
func (w *Worker) keepsRecords() bool { return w.opts.Target >= 2 || w.profile.needsHeap() }

func (w *Worker) targeting() bool { return w.opts.Target >= 2 || w.opts.Target == 1 && w.mode.stable }

// updateTargetAndBest looks at a conflict-free trail for a new target or best.
func (w *Worker) updateTargetAndBest(lits []lit, unchanged int) {
	if !w.targeting() {
		lits = nil // which beats no record, while they still note what has changed
	}
	w.phases.target.offer(lits, unchanged)
	w.phases.best.offer(lits, unchanged)
}

func (w *Worker) rephasing() bool {
	return w.opts.Rephase && w.mode.stable && w.stats.Conflicts >= w.phases.next
}

// rephase replaces the saved phases, in the cycle best, walk, inverted, best,
// walk, original.
func (w *Worker) rephase() {
	w.backtrack(0)
	p := &w.phases
	switch w.stats.Rephasings % 6 {
	case 0, 3:
		for v, best := range p.best.values {
			if best != isUnset {
				p.saved[v] = best
			}
		}
		p.best.size = 0
	case 1, 4:
		w.walk()
	case 2:
		fill(p.saved, -w.profile.phase)
	case 5:
		fill(p.saved, w.profile.phase)
	}
	p.retarget()
	w.stats.Ticks += uint64(len(p.saved) / 16)
	w.stats.Rephasings++
	p.next = w.stats.Conflicts + uint64(w.opts.RephaseInterval)*superlinear(w.stats.Rephasings)
}

// superlinear returns a factor for the nth interval of a schedule, which grows a
// little faster than n.
func superlinear(n uint64) uint64 { return n * uint64(bits.Len64(n/16)+2) / 2 }

func fill(phases []value, phase value) {
	for v := range phases {
		phases[v] = phase
	}
}
