package cdcl

import (
	"math"
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// Every learned clause slows propagation down, and most are never used again. So reduction
// deletes most of those that no tier protects (Audemard and Simon, "Predicting learnt
// clauses quality in modern SAT solvers").
//
// The intervals grow, because a hard formula needs many clauses at once, and a search
// that always deleted them might never end. The nth is base*max(sqrt(n), n/k) conflicts.
// The root keeps a short run's clauses few and its propagation fast. From n = k^2 on the
// linear term rules, so the nth reduction comes after about c = base*n^2/2k conflicts, and
// an interval is sqrt(2*base*c/k). The tiers protect a clause for a count of intervals,
// so a run that is twice as long holds about sqrt(2) times as many clauses.
//
// The share deleted is high - (high-low)/a, where a is 1 at first and gains 1 each time that n
// grows eightfold. Early on little is known about a clause. Later the tiers hold what has
// proved useful, and the rest can go.

// linearPart is k. With it the default intervals come near Kissat's at 100 M conflicts.
const linearPart = 8

// reducer schedules the deletion of learned clauses.
type reducer struct {
	next       uint64 // reduce at this many conflicts
	candidates []flat.Keyed
	// allowance bounds the words of learned clauses; 0 is no bound.
	allowance int
}

// SetAllowance bounds the memory of learned clauses; 0 lifts the bound. Past
// it the worker reduces at once, and spares no tier.
func (w *Worker) SetAllowance(bytes int64) {
	// A word in the arena brings about another with it: watches and slack.
	w.reducer.allowance = int((bytes + 7) / 8)
}

// LearnedWords returns the size of the long learned clauses.
func (w *Worker) LearnedWords() int { return w.clauses.learned }

// learnedBytes returns the memory that SetAllowance would bound.
func (w *Worker) learnedBytes() int64 { return 8 * int64(w.clauses.learned) }

func (w *Worker) overAllowance() bool {
	return w.reducer.allowance > 0 && w.clauses.learned > w.reducer.allowance
}

func (w *Worker) reducing() bool { return w.stats.Conflicts >= w.reducer.next }

// reduce deletes the least promising learned clauses.
func (w *Worker) reduce() {
	w.stats.Reductions++
	full := w.overAllowance()
	if full {
		w.backtrack(0)
	}
	w.updateTiers()
	w.lockReasons()
	candidates := w.rankCandidates(full)
	age := 1 + float64(bits.Len64(w.stats.Reductions+8)-4)/3
	share := w.opts.ReduceHigh - (w.opts.ReduceHigh-w.opts.ReduceLow)/age
	for _, k := range candidates[:int(share*float64(len(candidates)))] {
		w.markGarbage(w.clauses.at(ref(k.Payload())))
		w.stats.Reduced++
	}
	w.collect()
	w.reducer.next = w.stats.Conflicts + reduceInterval(w.opts.ReduceInterval, w.stats.Reductions)
}

// reduceInterval returns the conflicts that follow the nth reduction.
func reduceInterval(base int, n uint64) uint64 {
	return uint64(float64(base) * max(math.Sqrt(float64(n)), float64(n)/linearPart))
}

// rankCandidates ages the learned clauses, and lists those that may go, worst
// first: by size, then glue, then age.
func (w *Worker) rankCandidates(all bool) []flat.Keyed {
	candidates := w.reducer.candidates[:0]
	for r := w.clauses.firstLearned; r < w.clauses.end(); r = w.clauses.next(r) {
		c := w.clauses.at(r)
		if c.flags&(learned|garbage) != learned {
			continue
		}
		if !c.is(locked) && (all || !w.tiers.protects(c)) {
			candidates = append(candidates, flat.Key(^(min(c.size, 1<<16-1)<<16|uint32(c.glue)), r))
		}
		if c.used > 0 {
			c.used--
		}
	}
	w.sorter.Sort(candidates)
	w.reducer.candidates = candidates
	return candidates
}

// markGarbage marks a learned clause for collection. It stays watched until then,
// so its deletion is written to the proof only there.
func (w *Worker) markGarbage(c *clause) { c.flags |= garbage }
