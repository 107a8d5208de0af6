package cdcl

// Each conflict yields one clause. It goes into the proof, then to the other workers, and
// then becomes the reason for its first literal on an earlier level.

// learn turns a conflict into a clause, backtracks and asserts it.
func (w *Worker) learn(c conflict) {
	t := &w.trail
	if t.level == 0 {
		w.hintConflict(c, nil)
		w.refute()
		return
	}
	w.stats.Conflicts++
	parent := t.lits[:t.frames[t.level].start]
	unchanged := min(int(t.lowWater), len(parent))
	w.link.Snapshot(parent, unchanged)
	t.lowWater = uint32(len(parent))
	w.updateTargetAndBest(parent, unchanged)

	w.analyze(c)
	glue := len(w.analyzer.levels)
	w.restarts.observe(w.mode.stable, glue, w.stats.Decisions)
	w.shorten()
	w.bump()
	w.clearMarks()

	lits := w.analyzer.clause
	w.stats.LearnedLiterals += uint64(len(lits))
	w.hintConflict(c, lits)
	w.proofAdd(lits)
	w.link.Export(lits, glue)
	w.noteConflict(len(parent), len(lits), glue)
	w.backtrack(w.backjumpLevel(lits))
	t.assign(lits[0], w.attach(lits, clause{glue: uint16(min(glue, maxGlue)), used: maxUsed, flags: learned}))
}

// attach stores a clause and watches its first two literals. It returns the
// clause as the reason for its first literal.
func (w *Worker) attach(lits []lit, header clause) reason {
	if header.is(learned) && len(lits) > 1 {
		w.duplicates.add(lits)
	}
	return w.watch(lits, header)
}

// watch is attach for a clause that the duplicate filter knows.
func (w *Worker) watch(lits []lit, header clause) reason {
	switch {
	case len(lits) == 1:
		return noReason
	case len(lits) > 2:
		r := w.clauses.add(lits, header)
		w.watches.addPair(lits[0], lits[1], r)
		return reason(r)
	case header.is(learned):
		w.watches.addPair(lits[0], lits[1], learnedBinary)
	default:
		w.watches.addPair(lits[0], lits[1], irredundantBinary)
	}
	return binaryReason(lits[1])
}
