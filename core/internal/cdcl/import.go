package cdcl

import "github.com/trigsat/trigsat/core/internal/cnf"

// Other workers' clauses are taken in on any decision level. Waiting for a restart would
// lose most of their worth, since a clause is needed most just after it is learned, and a
// reported one fits the very assignment that the worker has.

// importClauses takes in clauses until one changes the trail. Each is judged
// against the trail as it stands, after the last one has been propagated, so a
// later import can never undo a conflict that is still to be analysed.
// Pre: propagation is complete.
func (w *Worker) importClauses() {
	for w.trail.propagated == w.trail.size && !w.refuted {
		shared, ok := w.link.Import()
		if !ok {
			w.importing = false
			return
		}
		if c := w.importClause(shared); c.found() {
			w.learn(c)
		}
	}
}

// importClause adds a clause on any level, in the four cases of the paper's
// section "Modifications to the CPU part of a SAT solver".
func (w *Worker) importClause(shared cnf.Shared) conflict {
	t := &w.trail
	w.stats.Ticks += 2 + uint64(len(shared.Lits)/4)
	lits, useful := w.withoutRoot(shared.Lits)
	if !useful {
		w.stats.ImportsSatisfied++
		return conflict{}
	}
	if len(lits) > 1 && w.duplicates.has(lits) {
		w.stats.ImportsRepeated++
		w.proofDelete(lits)
		return conflict{}
	}
	header := w.countImport(shared, len(lits))
	if len(lits) < 2 {
		if shared.Reported && (len(lits) == 0 || t.value(lits[0]) != isTrue) {
			w.stats.ImportsTriggering++
		}
		w.backtrack(0)
		w.assertUnit(lits)
		return conflict{}
	}
	w.moveBestWatch(lits)
	w.moveBestWatch(lits[1:])
	why := w.attach(lits, header)
	if t.value(lits[1]) != isFalse {
		w.stats.ImportsAttached++
		return conflict{}
	}
	first, level := t.value(lits[0]), t.of(lits[1]).level
	if first != isTrue && shared.Reported {
		w.stats.ImportsTriggering++
	}
	switch first {
	case isUnset:
		w.stats.ImportsImplying++
	case isTrue:
		w.stats.ImportsLateTrue++
		if t.of(lits[0]).level <= level {
			return conflict{}
		}
	case isFalse:
		w.stats.ImportsFalse++
		if t.of(lits[0]).level == level {
			w.backtrack(level)
			return conflict{why, lits[0]}
		}
	}
	w.backtrack(level)
	t.assign(lits[0], why)
	return conflict{}
}

// withoutRoot strips a clause that the worker owns of literals that are false
// on the root. If one is true there, it deletes the clause and reports false.
func (w *Worker) withoutRoot(lits []lit) ([]lit, bool) {
	t, kept := &w.trail, 0
	for i, l := range lits {
		if t.value(l) == isUnset || t.of(l).level > 0 {
			lits[kept], lits[i] = l, lits[kept]
			kept++
		} else if t.value(l) == isTrue {
			w.proofDelete(lits)
			return nil, false
		}
	}
	if kept < len(lits) {
		w.hintClause(lits, true)
		w.proofAdd(lits[:kept])
		w.proofDelete(lits)
	}
	return lits[:kept], true
}

// countImport counts an import and returns the header for it.
func (w *Worker) countImport(shared cnf.Shared, size int) clause {
	header := clause{glue: uint16(max(min(shared.Glue, size-1, maxGlue), 1)), used: uint8(w.opts.ImportUsed)}
	long := uint64(0)
	if size > 2 {
		long = 1
	}
	if shared.Reported {
		header.flags = learned | unusedReport
		w.stats.Imports++
		w.stats.LongImports += long
	} else {
		header.flags = learned | unusedDirect
		w.noteImport(size, int(header.glue))
		w.stats.DirectImports++
		w.stats.LongDirectImports += long
	}
	return header
}

// moveBestWatch moves to the front a literal that is true, else one that is
// unset, else the false one on the highest level.
func (w *Worker) moveBestWatch(lits []lit) {
	best, bestRank := 0, uint32(0)
	for i, l := range lits {
		rank := w.trail.of(l).level
		if v := w.trail.value(l); v != isFalse {
			rank = 1<<31 + uint32(v)
		}
		if rank > bestRank {
			best, bestRank = i, rank
		}
	}
	lits[0], lits[best] = lits[best], lits[0]
}

// assertUnit adds a clause of one literal or none. Pre: the level is 0.
func (w *Worker) assertUnit(lits []lit) {
	switch {
	case len(lits) == 0 || w.trail.value(lits[0]) == isFalse:
		w.refute()
	case w.trail.value(lits[0]) == isUnset:
		w.trail.assign(lits[0], noReason)
	}
}
