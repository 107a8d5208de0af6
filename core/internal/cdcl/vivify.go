package cdcl

import (
	"cmp"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// Vivification assumes a learned clause's literals false, one by one, and
// propagates. If a conflict or a true literal follows from only some of them,
// the clause is shorter than it looked (Luo, Li, Xiao, Manyà and Lü, "An
// effective learnt clause minimization approach"). Here the clause itself stays
// watched: once it implies its last literal, a conflict removes that one too.
//
// Candidates are sorted as words of their most frequent literals, so that
// neighbours share their first decisions.
//
// Its budget is a share of the search's ticks since the last time. The nth interval is
// base*sqrt(n) conflicts, so a long run lists and sorts its candidates ever more seldom.

type vivifier struct {
	next       uint64 // vivify at this many conflicts
	count      uint64
	searched   uint64 // the search ticks at the last vivification
	spent      uint64 // of its budget, by one that a stop cut short
	candidates []candidate
	lits       []flat.Keyed // the candidates' literals, each under its rank
	counts     []uint16     // by literal, among the candidates, up to the type's limit; 0 between listings
	shorter    []lit
}

type candidate struct {
	ref        ref
	start, end uint32 // in lits
}

func (w *Worker) vivifying() bool { return w.opts.Vivify && w.stats.Conflicts >= w.vivifier.next }

func (w *Worker) vivify() {
	v := &w.vivifier
	w.backtrack(0)
	w.updateTiers()
	start := w.stats.Ticks
	budget := uint64(w.opts.VivifyEffort * float64(w.stats.searchTicks()-v.searched))
	budget -= min(budget, v.spent)
	// Of seven parts, tier 3 gets one. What a tier leaves goes to the next.
	w.vivifyTier(0, w.tiers.one, start+budget*3/7)
	w.vivifyTier(w.tiers.one+1, w.tiers.two, start+budget*6/7)
	w.vivifyTier(w.tiers.two+1, maxGlue, start+budget)
	if !w.refuted {
		w.collect()
	}
	w.stats.VivifyTicks += w.stats.Ticks - start
	if w.pacer.stopped {
		v.spent += w.stats.Ticks - start // The next search goes on with it.
		return
	}
	v.searched, v.spent = w.stats.searchTicks(), 0
	v.count++
	v.next = w.stats.Conflicts + uint64(float64(w.opts.VivifyInterval)*math.Sqrt(float64(v.count)))
}

func (w *Worker) vivifyTier(low, high uint16, limit uint64) {
	if w.refuted || w.stats.Ticks >= limit {
		return
	}
	v := &w.vivifier
	for pass := 0; pass < 2 && w.stats.Ticks < limit; pass++ {
		// The second pass is for those that had their turn in earlier calls.
		w.listCandidates(low, high, pass == 1)
		for _, c := range v.candidates {
			if w.refuted || w.stats.Ticks >= limit || !w.keepGoing() {
				w.undo(0)
				return
			}
			w.vivifyClause(c.ref, v.lits[c.start:c.end])
		}
		w.undo(0)
		if len(v.candidates) > 0 {
			return
		}
	}
}

// recentlyUsed reports whether analysis has used a learned clause since the last
// reduction but one. The others will mostly be gone before vivifying them pays.
func (c *clause) recentlyUsed() bool {
	return c.flags&(resolved|garbage) == resolved && c.used >= maxUsed-1
}

// listCandidates lists the recently used clauses of a tier that have not had their turn.
// If again is set, all get a new one.
func (w *Worker) listCandidates(low, high uint16, again bool) {
	v := &w.vivifier
	v.candidates, v.lits = v.candidates[:0], v.lits[:0]
	v.counts = flat.Extend(v.counts, max(len(v.counts), len(w.trail.values)))
	for r := w.clauses.firstLearned; r < w.clauses.end(); r = w.clauses.next(r) {
		c := w.clauses.at(r)
		if !c.recentlyUsed() || c.glue < low || c.glue > high || c.is(vivified) && !again {
			continue
		}
		c.flags &^= vivified
		start := uint32(len(v.lits))
		for _, l := range c.lits() {
			v.counts[l] = min(v.counts[l], math.MaxUint16-1) + 1
			v.lits = append(v.lits, flat.Key(0, l))
		}
		v.candidates = append(v.candidates, candidate{r, start, uint32(len(v.lits))})
	}
	for i, k := range v.lits {
		v.lits[i] = flat.Key(^uint32(v.counts[k.Payload()]), k.Payload())
	}
	for _, k := range v.lits {
		v.counts[k.Payload()] = 0
	}
	for _, c := range v.candidates {
		slices.Sort(v.lits[c.start:c.end])
	}
	slices.SortFunc(v.candidates, func(a, b candidate) int {
		return cmp.Or(slices.Compare(v.lits[a.start:a.end], v.lits[b.start:b.end]), cmp.Compare(a.ref, b.ref))
	})
	w.stats.Ticks += uint64(len(v.lits) / 2)
}

func (w *Worker) vivifyClause(r ref, order []flat.Keyed) {
	t := &w.trail
	w.stats.VivifyTried++
	w.clauses.at(r).flags |= vivified
	found, trueLit := w.falsify(order)
	c := w.clauses.at(r)
	shorter := w.vivifier.shorter[:0]
	switch {
	case found.found():
		for _, l := range w.conflictLits(found) {
			w.markSeen(l)
		}
	case trueLit == 0:
		return // every literal is false on levels that an earlier clause opened
	case t.of(trueLit).level == 0:
		w.markGarbage(c)
		return
	case t.of(trueLit).reason != reason(r) && c.glue > w.tiers.one && w.opts.VivifyImplied:
		w.stats.VivifyImplied++
		w.markGarbage(c)
		return
	default:
		shorter = append(shorter, trueLit.Not())
		w.markSeen(trueLit)
	}
	shorter = w.appendDecisions(shorter)
	w.vivifier.shorter = shorter
	if len(shorter) < int(c.size) {
		w.hintVivified(found, trueLit, shorter)
		w.replace(c, shorter)
	} else if found.found() {
		w.undo(t.level - 1)
	}
}

// falsify decides the literals false in turn, keeping the decisions that are
// already so. It stops at a conflict, or at a literal that is true.
func (w *Worker) falsify(order []flat.Keyed) (found conflict, trueLit lit) {
	t := &w.trail
	level := uint32(0) // the levels so far are decisions of this clause
	for _, k := range order {
		l := lit(k.Payload())
		if t.value(l) == isUnset || t.of(l).level > level {
			level++
			if level <= t.level && t.decision(level) == l.Not() {
				continue
			}
			w.undo(level - 1)
			t.decide(l.Not())
			found = w.propagate()
			if found.found() {
				return found, 0
			}
		} else if t.value(l) == isTrue {
			return conflict{}, l
		}
	}
	return conflict{}, 0
}

// replace swaps a clause for the one that negates the given literals.
func (w *Worker) replace(c *clause, negated []lit) {
	w.stats.VivifyShortened++
	w.undo(0)
	for i, l := range negated {
		negated[i] = l.Not()
	}
	header := *c
	header.glue = uint16(min(int(c.glue), len(negated)-1))
	w.markGarbage(c)
	w.proofAdd(negated)
	w.link.Export(negated, int(header.glue))
	if w.attach(negated, header); len(negated) == 1 {
		w.trail.assign(negated[0], noReason)
		w.propagateRoot()
	}
}
