package store

// This file cuts a formula into regions, one for each thread.
//
// A region is a range of variables, with the clauses whose highest variable is in that range.
// Neighbours in a circuit have numbers that are close, so most variables then occur in one
// region only. The others are the border. A formula with a wide border gets fewer regions, or none.

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

const (
	// samplesEach is how many clauses of each region are looked at, to make the regions equally large.
	samplesEach = 256
	// onBorder is the owner of a variable that occurs in several regions.
	onBorder = ^uint32(0)
)

// cut holds the clauses of a formula that are not in its arena.
type cut struct {
	clauses *cnf.Clauses // the input's, to which no unit or substitution is applied
	samples []cnf.Cursor // of clauses, at equal distances
	starts  []cnf.Var    // of each region's range, and the end of the last
	// members has for each thread that has read a part of the clauses, and then for each
	// region, the positions of that region's clauses.
	members [][][]uint32
	owners  []atomic.Uint32 // by variable: 1 + its region, onBorder, or 0 if it occurs nowhere
	images  cnf.Renumbering // as Images returns them, once a variable has been substituted
	dealt   bool            // members has each clause once, and the formula has not changed since
	units   []cnf.Lit       // that the regions have found on the border
	regions []*region       // once they have been simplified
}

// Regions returns how many regions a formula with so many literals may be cut into.
func (o *Options) Regions(literals, threads int) int {
	return max(min(threads, literals/o.RegionLiterals), 1)
}

// Cut takes the place of Load if there is a team and the input cuts well into regions, and reports
// whether it does. It halves the number of regions until the border is narrow.
func (f *Formula) Cut() bool {
	in := &f.In
	threads := f.Opts.Regions(in.Clauses.Literals(), min(in.Threads, cmp.Or(f.History.mostRegions, in.Threads)))
	if threads < 2 || f.History.Partial {
		return false
	}
	f.fit(int(in.Clauses.End()))
	f.resizeTeam(threads)
	f.cut = &cut{clauses: in.Clauses, owners: flat.Make[atomic.Uint32](len(f.Flags), 0)}
	f.sample(threads * samplesEach)
	for count := threads; count > 1; count /= 2 {
		f.chooseRanges(count)
		if border := f.deal(threads); float64(border) <= f.Opts.RegionBorder*float64(f.MaxVar()) {
			f.resizeTeam(count)
			return true
		}
		f.History.mostRegions = count / 2 // Simplification only makes a formula denser.
	}
	f.uncut()
	return false
}

// uncut gives the regions and the team up, so that Load may follow.
func (f *Formula) uncut() {
	f.cut.release()
	f.cut = nil
	f.resizeTeam(1)
}

// makeDue notes that the techniques have not seen a clause.
func (f *Formula) makeDue(lits []cnf.Lit) {
	for _, l := range lits {
		f.Tick(1)
		f.Flags[l.Var()] |= dueAll
	}
}

// sample passes over the clauses, and notes the positions of so many.
func (f *Formula) sample(count int) {
	k := f.cut
	at, seen := cnf.Cursor(0), 0
	for lits := range k.clauses.All() {
		if seen++; seen%4 == 0 {
			f.Tick(1)
		}
		if seen > f.History.clauses && f.History.Runs > 0 {
			f.makeDue(lits)
		}
		for at = at.After(lits); int(at)*count > len(k.samples)*int(k.clauses.End()); {
			k.samples = append(k.samples, at-cnf.Cursor(1+len(lits)))
		}
	}
}

// image returns what has become of a literal: itself, its representative or a constant.
// It only reads the formula.
func (f *Formula) image(l cnf.Lit) cnf.Lit {
	if f.Flags[l.Var()]&removedFlag != 0 {
		return f.cut.images.Lit(l)
	}
	if value := f.Values[l]; value != 0 {
		return WithValue(cnf.True, value)
	}
	return l
}

func (f *Formula) replaced(l cnf.Lit) bool { return !f.Active(l.Var()) }

// highest returns the highest variable in a clause's image.
func (f *Formula) highest(lits []cnf.Lit) (v cnf.Var) {
	for _, l := range lits {
		v = max(v, f.image(l).Var())
	}
	return v
}

func (f *Formula) chooseRanges(count int) {
	k := f.cut
	highest := make([]cnf.Var, len(k.samples))
	for i, at := range k.samples {
		f.Tick(4)
		highest[i] = f.highest(k.clauses.At(at))
	}
	slices.Sort(highest)
	k.starts = append(k.starts[:0], 1)
	for i := 1; i < count; i++ {
		k.starts = append(k.starts, highest[i*len(highest)/count]+1)
	}
	k.starts = append(k.starts, f.MaxVar()+1)
}

// cutWords returns the size of the clauses that are not in the arena.
func (f *Formula) cutWords() int {
	if f.cut == nil {
		return 0
	}
	return int(f.cut.clauses.End())
}

// AllClauses yields the literals of each clause, also of a cut formula. Those are yet to be replaced by their images.
func (f *Formula) AllClauses(yield func([]cnf.Lit) bool) {
	for c := range f.Clauses {
		if !yield(f.Lits(c)) {
			return
		}
	}
	if f.cut != nil {
		for lits := range f.cut.clauses.All() {
			if f.Tick(1 + len(lits)/8); !yield(lits) {
				return
			}
		}
	}
}

func (k *cut) count() int { return len(k.starts) - 1 }

// regionOf returns the region whose range has a variable. It tries a guess first.
func (k *cut) regionOf(v cnf.Var, guess int) int {
	if k.starts[guess] <= v && v < k.starts[guess+1] {
		return guess
	}
	after, _ := slices.BinarySearch(k.starts, v+1)
	return max(after-1, 0)
}

// eachPart has each of some threads read a part of the clauses, and put them in regions by
// calling the function that it gets from dealer.
func (f *Formula) eachPart(threads int, dealer func() func(members [][]uint32, at uint32, lits []cnf.Lit)) {
	k := f.cut
	k.releaseMembers()
	k.members = make([][][]uint32, threads)
	f.withBudgets(threads, func(part int, b *budget.Budget) {
		at, end := k.samples[part*len(k.samples)/threads], k.clauses.End()
		if part+1 < threads {
			end = k.samples[(part+1)*len(k.samples)/threads]
		}
		members, deal := make([][]uint32, k.count()), dealer()
		k.members[part] = members
		for lits := range k.clauses.Between(at, end) {
			b.Spend(1 + len(lits)/3)
			deal(members, uint32(at), lits)
			at = at.After(lits)
		}
	})
}

// deal gives each clause to one region, and returns the number of variables on the border.
func (f *Formula) deal(threads int) int {
	k := f.cut
	clear(k.owners)
	f.Tick(len(k.owners) / 16)
	var border atomic.Int64
	f.eachPart(threads, func() func([][]uint32, uint32, []cnf.Lit) {
		region := 0
		return func(members [][]uint32, at uint32, lits []cnf.Lit) {
			region = k.regionOf(f.highest(lits), region)
			members[region] = append(flat.Reserve(members[region], 1), at)
			mine := uint32(1 + region)
			for _, l := range lits {
				owner := &k.owners[f.image(l).Var()]
				if now := owner.Load(); now == mine || now == onBorder || owner.CompareAndSwap(0, mine) {
					continue
				}
				if owner.Load() != mine && owner.Swap(onBorder) != onBorder {
					border.Add(1)
				}
			}
		}
	})
	k.dealt = true
	return int(border.Load())
}

// dealToAll gives each clause of up to so many literals to every region whose range has one of its variables.
func (f *Formula) dealToAll(longest int) {
	k := f.cut
	f.eachPart(k.count(), func() func([][]uint32, uint32, []cnf.Lit) {
		region := 0
		return func(members [][]uint32, at uint32, lits []cnf.Lit) {
			if len(lits) > longest {
				return
			}
			for _, l := range lits {
				if v := f.image(l).Var(); v != 0 {
					region = k.regionOf(v, region)
					if list := members[region]; len(list) == 0 || list[len(list)-1] != at {
						members[region] = append(flat.Reserve(list, 1), at)
					}
				}
			}
		}
	})
}

func (k *cut) releaseMembers() {
	for _, lists := range k.members {
		for i := range lists {
			release(&lists[i])
		}
	}
}

func (k *cut) release() {
	k.releaseMembers()
	release(&k.owners)
	flat.Release(k.images)
	k.images = nil
	k.releaseRegions()
}

func (k *cut) releaseRegions() {
	for _, r := range k.regions {
		r.release()
		r.Removed.Release()
		r.steps.clauses.Release()
	}
	k.regions = nil
}
