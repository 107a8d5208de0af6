package cdcl

// Of two workers one is focused and one stable, and each has little use for the
// other's clauses. So the stable one compares the good clauses that it learns
// with those that it is sent. While it falls far behind, it spends most of its
// time in focused mode, where the two build on each other's work.

const (
	goodGlue, goodSize = 3, 40
	// A trial in stable mode takes this part of the ticks so far, or more.
	trialPart = 16
)

// assistant holds the counts of good clauses, in which older trials weigh less.
type assistant struct{ learned, imported uint64 }

// good returns 1 for a good clause, and 0 for any other.
func good(size, glue int) uint64 {
	if glue <= goodGlue && size <= goodSize {
		return 1
	}
	return 0
}

// observe counts good clauses, if a trial is on.
func (a *assistant) observe(stable bool, learned, imported uint64) {
	if stable {
		a.learned += learned
		a.imported += imported
	}
}

func (w *Worker) reviewing() bool {
	return w.profile.assists && w.stats.searchTicks() >= w.mode.until
}

// review ends a stretch. A poor trial is followed by a longer stretch in focused
// mode, and anything else by another trial.
func (w *Worker) review() {
	a, now := &w.assistant, w.stats.searchTicks()
	stable, length := true, max(now/trialPart, uint64(w.opts.AssistInterval))
	if w.mode.stable {
		if float64(a.learned) < w.opts.Assist*float64(a.imported) {
			w.stats.Assists++
			stable, length = false, length*uint64(w.opts.AssistLength)
		}
		a.learned, a.imported = a.learned/2, a.imported/2
	}
	w.mode.until = now + length
	if stable != w.mode.stable {
		w.flipMode()
	}
}
