package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Simplification happens outside the worker, and ends in a smaller formula with new
// variable numbers. The worker gives it units and its best clauses, and afterwards
// carries what it has learned over to the new numbers.

// Units returns the literals that hold on the root, all of them in the proof.
// Call it between searches.
func (w *Worker) Units() []cnf.Lit {
	w.backtrack(0)
	w.flushUnits()
	return w.trail.lits[:w.trail.size]
}

// Best returns the learned binary clauses and the short clauses of tier 1,
// which stay in the proof until the worker next searches.
func (w *Worker) Best(maxSize int) *cnf.Clauses {
	best := new(cnf.Clauses)
	for pair := range w.binaries(learnedBinary) {
		best.Add(pair...)
	}
	for r := w.clauses.firstLearned; r < w.clauses.end(); r = w.clauses.next(r) {
		if c := w.clauses.at(r); c.is(learned) && c.glue <= w.tiers.one && int(c.size) <= maxSize {
			best.Add(c.lits()...)
		}
	}
	return best
}

// Renumber starts the worker afresh on a simplified formula and its table. It keeps its
// learned clauses, orders and phases as far as their variables survive. The
// new prover takes over; it must write to the same log as the old one. Renumber
// returns how far it has loaded the formula, as Load does.
func (w *Worker) Renumber(to cnf.Renumbered, t *Table, prover Prover, stopped func() bool) cnf.Cursor {
	kept, headers := w.translateLearned(to.Map, prover)
	w.prover, w.hinter, w.external = prover, hinterOf(prover), external{}
	w.holdTable(t)
	w.useCHB(false)
	w.chb.forget()
	queued, scores, old := w.queueOrder(), w.heap.scores, w.phases
	w.recycle(len(to.Old), int(to.Clauses.End()+kept.End()))
	w.trail.reset()
	w.clauses.reset()
	w.duplicates.clear()
	w.watches.reset()
	w.cleaner.units, w.assumptions = 0, w.assumptions[:0]
	w.queue = queue{links: w.queue.links}
	w.heap = heap{entries: w.heap.entries, index: w.heap.index, increment: w.heap.increment}
	w.phases = phases{next: old.next}
	w.allocate(len(to.Old) - 1)
	w.inherit(to, queued, scores, &old)
	flat.Release(queued)
	flat.Release(scores)
	old.release()

	w.reserve(to.Clauses, kept)
	loaded := w.Load(to.Clauses, 0, stopped)
	i := 0
	for lits := range kept.All() {
		w.addOnRoot(lits, headers[i])
		i++
	}
	w.dropRepeatedBinaries()
	w.stats.Ticks += t.LoadTicks(0, loaded) + uint64(kept.Len()+w.Vars())
	kept.Release()
	flat.Release(headers)
	return loaded
}

// recycle empties the arrays for a formula of some variables and words. The first simplification
// of a circuit leaves a small part of it, and the memory of the rest then goes back to the system.
func (w *Worker) recycle(vars, words int) {
	t, ws, a := &w.trail, &w.watches, &w.analyzer
	t.values, t.vars, t.lits = flat.Recycle(t.values, 2*vars), flat.Recycle(t.vars, vars), flat.Recycle(t.lits, vars)
	t.frames = flat.Recycle(t.frames, vars)
	w.clauses.words, ws.memory, ws.lists = flat.Recycle(w.clauses.words, 2*words), flat.Recycle(ws.memory, 2*words), flat.Recycle(ws.lists, 2*vars)
	w.queue.links = flat.Recycle(w.queue.links, vars)
	w.heap.entries, w.heap.index = flat.Recycle(w.heap.entries, vars), flat.Recycle(w.heap.index, vars)
	w.vivifier.counts = flat.Recycle(w.vivifier.counts, 2*vars)
	a.analyzed, a.keys = flat.Recycle(a.analyzed, vars), flat.Recycle(a.keys, vars)
}

// translateLearned returns the images of the units and learned clauses, and
// swaps each for its image in the proof.
func (w *Worker) translateLearned(images cnf.Renumbering, prover Prover) (*cnf.Clauses, []clause) {
	var (
		kept    cnf.Clauses
		headers []clause
		image   []lit
	)
	translate := func(lits []lit, header clause) {
		var ok bool
		image, ok = images.Clause(image, lits)
		if ok {
			if prover != nil {
				w.hintClause(lits, true)
				prover.Add(image)
			}
			header.glue = uint16(max(min(int(header.glue), len(image)-1), 1))
			kept.Add(image...)
			headers = append(flat.Reserve(headers, 1), header)
		}
		w.proofDelete(lits)
	}
	units := w.Units()
	for i := range units {
		translate(units[i:i+1], clause{flags: learned})
	}
	for pair := range w.binaries(learnedBinary) {
		translate(pair, clause{flags: learned})
	}
	for r := w.clauses.firstLearned; r < w.clauses.end(); r = w.clauses.next(r) {
		if c := w.clauses.at(r); c.is(learned) {
			translate(c.lits(), *c)
		}
	}
	return &kept, headers
}

// queueOrder lists the variables from the back of the queue to its front.
func (w *Worker) queueOrder() []variable {
	order := make([]variable, 0, w.Vars())
	for v := w.queue.links[0].newer; v != 0; v = w.queue.links[v].newer {
		order = append(order, v)
	}
	return order
}

// inherit gives each variable the place, score and phases of the one that it
// continues. Variables that simplification introduced are decided last.
func (w *Worker) inherit(to cnf.Renumbered, queued []variable, scores []float64, old *phases) {
	for v := variable(1); int(v) < len(to.Old); v++ {
		if was := to.Old[v]; was == 0 || int(was) >= len(old.saved) || to.Map[was].Var() != v {
			w.queue.push(v)
			w.phases.saved[v] = w.profile.phase
			if w.profile.needsHeap() {
				w.heap.add(v, 0)
			}
		}
	}
	for _, was := range queued {
		image := to.Map[was]
		if v := image.Var(); image != cnf.Gone && v != 0 && to.Old[v] == was {
			w.queue.push(v)
			w.phases.saved[v] = old.saved[was]
			if w.keepsRecords() {
				w.phases.target.values[v], w.phases.best.values[v] = old.target.values[was], old.best.values[was]
			}
			if w.profile.needsHeap() {
				w.heap.add(v, scores[was])
			}
		}
	}
	// The record trails shrink in proportion, so that they can still be beaten.
	scale := func(size int) int { return size * len(to.Old) / max(len(old.saved), len(to.Old)) }
	w.phases.target.size, w.phases.best.size = scale(old.target.size), scale(old.best.size)
}

// dropRepeatedBinaries removes the learned binary clauses that an earlier
// binary clause repeats. Both of a clause's lists have its copies in the same
// order, so both drop the same ones.
func (w *Worker) dropRepeatedBinaries() {
	lastSeenIn := make([]lit, len(w.watches.lists))
	defer flat.Release(lastSeenIn)
	for l := lit(2); int(l) < len(w.watches.lists); l++ {
		list, kept := w.watches.of(l), 0
		if len(list) == 0 {
			continue
		}
		for _, o := range w.short.of(l) {
			if o.second != cnf.False {
				break
			}
			lastSeenIn[o.first] = l
		}
		for _, x := range list {
			if x.ref == learnedBinary && lastSeenIn[x.blocker] == l {
				if l < x.blocker {
					w.deleteLearnedBinary(l, x.blocker)
				}
				continue
			}
			if x.binary() {
				lastSeenIn[x.blocker] = l
			}
			list[kept] = x
			kept++
		}
		w.watches.shorten(l, kept)
	}
}
