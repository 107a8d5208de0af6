package store

// This file applies techniques to the regions of a cut formula, side by side, and joins the results.
//
// Each thread has a Formula of its own, in which the border is frozen. So a technique needs no lock,
// and is the same code as on one thread: it keeps the models on the variables that it may not remove,
// and the other regions name no others. The regions are joined in their order, so neither the
// result nor the proof depends on the threads' speed.

import (
	"cmp"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/counter"
)

// Regions returns how many regions the formula has been cut into, or 0.
func (f *Formula) Regions() int {
	if f.cut == nil {
		return 0
	}
	return f.cut.count()
}

// inRegions makes the regions and does some work in each. It gives their proof steps to replay, in
// order, and does not return if one of them has ended the run.
func (f *Formula) inRegions(work func(*region), replay func(lits []cnf.Lit, deleted bool)) {
	k := f.cut
	for i := range k.count() {
		k.regions = append(k.regions, f.newRegion(i))
	}
	endings := f.onRegionThreads(work)
	for i, r := range k.regions {
		f.ForProof(func() {
			step := 0
			for lits := range r.steps.clauses.All() {
				f.Tick(2 + len(lits)/4)
				replay(lits, r.steps.deleted[step])
				step++
			}
		})
		r.steps.clauses.Release()
		if endings[i] != budget.Finished {
			budget.End(endings[i])
		}
	}
}

func (f *Formula) onRegionThreads(work func(*region)) []budget.Ending {
	regions := f.cut.regions
	return f.sideBySide(len(regions), func(i int) *budget.Budget { return &regions[i].Budget }, func(i int) { work(regions[i]) })
}

// Survey lets look read a copy of each region, in which every variable of the region's range has all
// its clauses of up to longest literals. Outer takes that copy's literals to the whole formula's
// numbering, in place. What look adds to a copy stays in the proof until the run ends. Of the copies,
// the formula takes only their units, and their substitutions as classes that Substitute is yet to apply.
//
// Look reports false if its region should not be simplified by itself. If most do, the cut is undone,
// the formula takes nothing, and Survey reports false.
func (f *Formula) Survey(longest int, look func(index int, region *Formula, outer func([]cnf.Lit) []cnf.Lit) bool) bool {
	f.dealToAll(longest)
	var refusals atomic.Int64
	f.inRegions(func(r *region) {
		r.In.KeepRemoved = false
		r.copyClauses()
		r.loadInput()
		if !look(r.index, &r.Formula, r.toOuter) {
			refusals.Add(1)
		}
		r.release()
	}, func(lits []cnf.Lit, deleted bool) {
		if !deleted {
			f.Proof.Lemma(lits...)
		}
	})
	if 2*int(refusals.Load()) > f.Regions() {
		f.uncut()
		return false
	}
	for _, r := range f.cut.regions {
		for _, s := range r.substitutions {
			f.Equate(r.outer[s.v].Pos(), r.outerLit(s.by))
		}
	}
	for _, r := range f.cut.regions {
		f.Tick(len(r.outer) / 16)
		for v, outer := range r.outer {
			if value := r.Values[2*v]; value != 0 {
				f.Fix(WithValue(outer.Pos(), value))
				f.Fix(WithValue(f.Classes.Find(outer.Pos()), value))
			}
		}
	}
	f.cut.releaseRegions()
	f.cut.dealt = false
	return true
}

// InRegions applies techniques to each region, and is the last step of a run on a cut formula. The
// techniques must add no variable, and write no local step.
func (f *Formula) InRegions(techniques func(*Formula)) {
	k := f.cut
	if !k.dealt {
		k.images = f.Images()
		f.chooseRanges(k.count())
		f.deal(k.count())
	}
	f.inRegions(func(r *region) {
		r.copyClauses()
		r.freezeBorder()
		r.copyLearned()
		r.loadInput()
		r.enough = f.model != nil
		techniques(&r.Formula)
		r.finish()
	}, func(lits []cnf.Lit, deleted bool) {
		if deleted {
			f.Proof.Delete(lits)
		} else {
			f.Proof.Add(lits)
		}
	})
	k.releaseMembers()
	f.join()
}

// join takes in all of the regions' results but their clauses.
func (f *Formula) join() {
	k, removed := f.cut, 0
	for _, r := range k.regions {
		removed += len(r.Removed.words)
	}
	f.Removed.words = Grown(f, f.Removed.words, removed)
	for _, r := range k.regions {
		f.joinVars(r)
		for _, s := range r.substitutions {
			f.Tick(1)
			f.substitutions = append(f.substitutions, substitution{r.outer[s.v], r.outerLit(s.by)})
		}
		f.Tick(len(r.Removed.words) / 16)
		f.Removed.words = append(f.Removed.words, r.Removed.words...)
		r.Removed.Release()
		f.Proof.lemmas.Append(&r.Proof.lemmas)
		counter.Add(f.Stats, r.Stats)
	}
	// A region's variable counts as owned only while the whole formula has no clause of it.
	for _, r := range k.regions {
		f.Tick(len(r.outer) / 4)
		for v, outer := range r.outer {
			f.Counts[outer.Pos()] += r.Counts[2*v]
			f.Counts[outer.Neg()] += r.Counts[2*v+1]
		}
	}
	for _, l := range k.units {
		f.Counts[l]++
	}
	f.Unmark(k.units)
	f.joinHistories()
	f.Stats.Regions += uint64(len(k.regions))
}

// joinVars takes in the flags and values of a region's variables. Other regions still have the clauses
// of a variable on the border. So such a variable stays open, and its value becomes a unit clause.
func (f *Formula) joinVars(r *region) {
	f.Tick(len(r.outer) / 2)
	for v, outer := range r.outer {
		owned, value := r.owns(cnf.Var(v)), r.Values[2*v]
		if owned {
			f.Flags[outer] = r.Flags[v]
		} else {
			f.Flags[outer] |= r.Flags[v] & dueAll
		}
		switch l := WithValue(outer.Pos(), value); {
		case value == 0 || f.Marks[l]:
		case owned:
			f.Values[l], f.Values[l.Not()] = 1, -1
		case f.Marks[l.Not()]:
			f.Refute()
		default:
			f.Marks[l], f.cut.units = true, append(f.cut.units, l)
		}
	}
}

// joinHistories goes by the region that is furthest behind, so that the next run skips nothing.
func (f *Formula) joinHistories() {
	h, regions := &f.History, f.cut.regions
	h.Subsumed = 0
	for i, r := range regions {
		for name, p := range r.History.progress {
			p = p.scaled(r.MaxVar(), f.MaxVar())
			if least := h.progress[name]; i > 0 {
				p.delay, p.wait = min(p.delay, least.delay), min(p.wait, least.wait)
				if cmp.Or(cmp.Compare(least.passes, p.passes), cmp.Compare(least.next, p.next)) < 0 {
					p.passes, p.next = least.passes, least.next
				}
			}
			h.progress[name] = p
		}
	}
}

// exportRegions appends the regions' clauses to those of a result.
func (f *Formula) exportRegions(res *Result) {
	f.onRegionThreads(func(r *region) { r.exportClauses(res.Map) })
	k, words := f.cut, 0
	for _, r := range k.regions {
		words += int(r.exported.End())
	}
	f.fit(words)
	res.Clauses.Grow(len(k.units), len(k.units)+words)
	for _, r := range k.regions {
		f.Tick(int(r.exported.End()) / 8)
		res.Clauses.Append(r.exported)
		r.exported.Release()
	}
	for _, l := range k.units {
		res.Clauses.Add(res.Map.Lit(l))
	}
}
