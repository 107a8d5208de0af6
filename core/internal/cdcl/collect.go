package cdcl

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// Deleting a clause only marks it as garbage. Collection takes out many at once, and
// closes the gaps so that the clauses that stay share cache lines. On the root it also
// cleans: it drops the clauses that units satisfy, and the literals that they falsify.
//
// Collection is frequent, so it passes over the learned clauses and the lists that
// watch them, and nothing else. Cleaning passes over everything, and so is rationed.
// It leaves the shared table alone, whose satisfied clauses go with the next simplification.

// cleaner schedules cleaning. The fields describe the last one.
type cleaner struct {
	units    uint32 // the root's literals then
	ticks    uint64
	unitLoad bool // Load has brought a unit clause since
}

// lockReasons flags the clauses from firstLearned on that are reasons above the root.
func (w *Worker) lockReasons() {
	if w.trail.level == 0 {
		return
	}
	for _, l := range w.trail.above(0) {
		if why := w.trail.of(l).reason; !why.short() && why.ref() >= w.clauses.firstLearned {
			w.clauses.at(why.ref()).flags |= locked
		}
	}
}

// cleaning reports whether to remove the clauses that loaded units satisfy. A caller who
// retires clauses so may never bring about a conflict, and so no reduction.
func (w *Worker) cleaning() bool { return w.cleaner.unitLoad && w.canClean() }

// canClean reports whether the worker is on the root, and has searched several times as
// long as cleaning will take.
func (w *Worker) canClean() bool {
	return w.trail.level == 0 && w.stats.Ticks-w.cleaner.ticks > uint64(w.Vars()/2+2*len(w.watches.memory)+2*len(w.clauses.words))
}

// collect removes garbage from the arena and rebuilds the watches of the
// clauses that moved. It also cleans, when enough units are new.
// Pre: propagation is complete and reasons are locked.
func (w *Worker) collect() {
	a, ws := &w.clauses, &w.watches
	from := a.firstLearned
	clean := w.canClean() && (w.cleaner.unitLoad || int(w.trail.size-w.cleaner.units) > w.Vars()/256)
	if clean {
		from = firstRef
		for l := lit(2); int(l) < len(ws.lists); l++ {
			if len(ws.of(l)) > 0 {
				w.dropWatches(l, from, true)
			}
		}
		w.stats.Ticks += uint64(len(ws.lists) / 8)
	} else {
		for r := from; r < a.end(); r = a.next(r) {
			ws.dirty.Set(int(*a.at(r).at(0)))
			ws.dirty.Set(int(*a.at(r).at(1)))
		}
		for l := range ws.dirty.All {
			w.dropWatches(lit(l), from, false)
		}
		clear(ws.dirty)
	}
	w.compact(from, clean)
	for r := from; r < a.end(); r = a.next(r) {
		ws.addPair(*a.at(r).at(0), *a.at(r).at(1), r)
	}
	w.stats.Ticks += uint64(a.end()-from)/8 + ws.pack()
	if clean {
		w.cleaner = cleaner{units: w.trail.size, ticks: w.stats.Ticks}
	}
}

// dropWatches removes from a list the watches of the clauses from a ref on, and if
// asked, the satisfied binary clauses. It moves binary clauses to the front, so that
// they propagate first.
func (w *Worker) dropWatches(l lit, from ref, clean bool) {
	t := &w.trail
	list, binaries, kept := w.watches.of(l), 0, 0
	w.stats.Ticks += 1 + uint64(len(list)/4)
	for _, x := range list {
		switch {
		case !x.binary():
			if x.ref < from {
				list[kept] = x
				kept++
			}
		case !clean || t.value(l) == isUnset && t.value(x.blocker) == isUnset:
			list[kept], list[binaries] = list[binaries], x
			binaries++
			kept++
		case x.ref == learnedBinary && l < x.blocker:
			w.deleteLearnedBinary(l, x.blocker)
		}
	}
	w.watches.shorten(l, kept)
}

// compact slides the clauses that stay toward the start of the arena. Irredundant
// ones that were loaded late go ahead of the learned ones, and so need not move again.
func (w *Worker) compact(from ref, clean bool) {
	a := &w.clauses
	old, mixed := *a, a.mixed()
	var behind arena // the learned clauses, while irredundant ones are still to come
	a.words, a.firstLearned, a.learned = a.words[:from/2], from, 0
	for r := from; r < old.end(); {
		header, lits := *old.at(r), old.at(r).lits()
		r = old.next(r)
		keep := !header.is(garbage)
		if !keep {
			w.deleteLearned(lits)
		} else if clean {
			lits, keep = w.cleanAttached(lits, header.is(learned))
		}
		switch {
		case !keep:
		case len(lits) == 2:
			w.watch(lits, header)
		case mixed && header.is(learned):
			behind.add(lits, header)
		default:
			w.putBack(lits, header)
		}
	}
	for r := ref(0); r < behind.end(); r = behind.next(r) {
		w.putBack(behind.at(r).lits(), *behind.at(r))
	}
	flat.Release(behind.words)
}

// putBack appends a clause during compaction. The arena has room, since it held the clause before.
func (w *Worker) putBack(lits []lit, header clause) {
	if header.is(locked) {
		header.flags &^= locked
		w.moveReason(lits, w.clauses.end())
	}
	w.clauses.add(lits, header)
}

// moveReason points the literal that a clause implies to the clause's new ref.
func (w *Worker) moveReason(lits []lit, to ref) {
	l := lits[0]
	if w.trail.value(l) != isTrue {
		l = lits[1]
	}
	w.trail.of(l).reason = reason(to)
}

// cleanAttached is cleanClause for a clause in the arena.
func (w *Worker) cleanAttached(lits []lit, own bool) ([]lit, bool) {
	open, keep := w.cleanClause(lits, own)
	if own && len(open) < len(lits) {
		w.duplicates.remove(lits)
		if keep {
			w.duplicates.add(open)
		}
	}
	return open, keep
}

// cleanClause returns a clause without its false literals, or false if it is
// satisfied, and keeps the proof in step. Pre: the level is 0.
func (w *Worker) cleanClause(lits []lit, own bool) ([]lit, bool) {
	open, keep := w.unsetPart(lits)
	if own && (!keep || len(open) < len(lits)) {
		if keep {
			w.hintClause(lits, true)
			w.proofAdd(open)
		}
		w.proofDelete(lits)
	} else if keep {
		w.hintShortened(lits, open)
	}
	return open, keep
}

// unsetPart copies a clause's unset literals to scratch space, or reports false
// if one is true.
func (w *Worker) unsetPart(lits []lit) ([]lit, bool) {
	open := w.analyzer.clause[:0]
	for _, l := range lits {
		switch w.trail.value(l) {
		case isTrue:
			return nil, false
		case isUnset:
			open = append(open, l)
		}
	}
	w.analyzer.clause = open
	return open, true
}

// binaries yields each binary clause of one kind once.
func (w *Worker) binaries(kind ref) iter.Seq[[]lit] {
	return func(yield func([]lit) bool) {
		var pair [2]lit
		for l := lit(2); int(l) < len(w.watches.lists); l++ {
			for _, x := range w.watches.of(l) {
				if x.ref == kind && l < x.blocker {
					pair = [2]lit{l, x.blocker}
					if !yield(pair[:]) {
						return
					}
				}
			}
		}
	}
}
