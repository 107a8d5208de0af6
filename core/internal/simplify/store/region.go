package store

// This file has one region: a Formula over a part of the whole formula's clauses, in a numbering
// of its own. Its methods run on the region's thread, and only read the whole formula.

import (
	"maps"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

type region struct {
	Formula
	whole      *Formula
	index      int
	first, end cnf.Var             // its range of the whole formula's variables, which are its own from 1 on
	beyond     map[cnf.Var]cnf.Var // its variables for those outside that range
	outer      []cnf.Var           // by its variable, that of the whole formula
	changed    []cnf.Var           // those in the clauses that a unit or a substitution has changed or removed
	steps      heldSteps
	exported   *cnf.Clauses
}

// heldSteps is a region's Prover. It holds the steps, in the whole formula's numbering, until all regions have ended.
type heldSteps struct {
	Prover  // is nil, since the techniques of a region call only Add and Delete
	region  *region
	clauses cnf.Clauses
	deleted []bool // by step
}

func (h *heldSteps) Add(lits []cnf.Lit)    { h.hold(h.region.toOuter(lits), false) }
func (h *heldSteps) Delete(lits []cnf.Lit) { h.hold(h.region.toOuter(lits), true) }

func (h *heldSteps) hold(lits []cnf.Lit, deleted bool) {
	h.clauses.Add(lits...)
	h.deleted = append(h.deleted, deleted)
}

func (f *Formula) newRegion(index int) *region {
	k := f.cut
	r := &region{whole: f, index: index, first: k.starts[index], end: k.starts[index+1], beyond: map[cnf.Var]cnf.Var{}}
	opts := *f.Opts
	opts.EliminateBound = f.History.Bound // The bound rises once the border has had its turn too.
	r.Opts, r.Stats, r.longest = &opts, new(Stats), f.longest
	r.In = Input{SearchTicks: f.In.SearchTicks / uint64(k.count()), KeepRemoved: f.In.KeepRemoved}
	if f.In.Memory > 0 {
		r.In.Memory = max(f.In.Memory/int64(k.count()), 1)
	}
	r.History = History{Runs: f.History.Runs, Bound: f.History.Bound, progress: maps.Clone(f.History.progress)}
	if r.steps.region = r; f.Proof.Wanted() {
		r.Proof.out = &r.steps
	}
	return r
}

// inner returns the region's variable for one of the whole formula, or 0 if it has none.
func (r *region) inner(v cnf.Var) cnf.Var {
	if r.first <= v && v < r.end {
		return v - r.first + 1
	}
	r.Tick(1)
	return r.beyond[v]
}

func (r *region) outerLit(l cnf.Lit) cnf.Lit { return r.outer[l.Var()].Pos() | l&1 }

// toOuter takes literals to the whole formula's numbering, in place.
func (r *region) toOuter(lits []cnf.Lit) []cnf.Lit {
	for i, l := range lits {
		lits[i] = r.outerLit(l)
	}
	return lits
}

// owns reports whether all clauses of one of the region's variables are in the region.
func (r *region) owns(v cnf.Var) bool {
	outer := r.outer[v]
	return r.whole.cut.owners[outer].Load() == uint32(1+r.index) && r.whole.Occurrences(outer) == 0
}

// copyClauses makes the region's input from the images of the clauses that have been dealt to it.
func (r *region) copyClauses() {
	k := r.whole.cut
	r.outer = make([]cnf.Var, 1, 1+r.end-r.first)
	for v := r.first; v < r.end; v++ {
		r.outer = append(r.outer, v)
	}
	r.Tick(len(r.outer) / 8)
	r.In.Clauses = r.newList()
	r.In.Clauses.Grow(0, int(k.clauses.End())/k.count())
	for _, lists := range k.members {
		for _, at := range lists[r.index] {
			r.copyClause(k.clauses.At(cnf.Cursor(at)))
		}
	}
	r.In.Vars = len(r.outer) - 1
}

func (r *region) copyClause(lits []cnf.Lit) {
	r.Tick(1 + len(lits)/3)
	r.Scratch = append(r.Scratch[:0], lits...)
	image, kept, changed := r.Scratch, true, slices.ContainsFunc(lits, r.whole.replaced)
	if changed {
		image, kept = r.imageOf(image)
		if r.Proof.Wanted() && kept {
			r.steps.hold(image, false)
		}
		if r.Proof.Wanted() {
			r.steps.hold(lits, true)
		}
	}
	if !kept {
		for _, l := range lits {
			r.changed = append(r.changed, r.inner(l.Var()))
		}
		return
	}
	for i, l := range image {
		v := r.inner(l.Var())
		if v == 0 {
			v = cnf.Var(len(r.outer))
			r.beyond[l.Var()], r.outer = v, append(r.outer, l.Var())
		}
		if image[i] = v.Pos() | l&1; changed {
			r.changed = append(r.changed, v)
		}
	}
	r.In.Clauses.Add(image...)
}

// imageOf replaces a clause by its image, in place. It reports false if the image is always true.
func (r *region) imageOf(lits []cnf.Lit) ([]cnf.Lit, bool) {
	r.Tick(len(lits))
	for i, l := range lits {
		lits[i] = r.whole.image(l)
	}
	lits, kept := cnf.Normalize(slices.DeleteFunc(lits, func(l cnf.Lit) bool { return l == cnf.False }))
	return lits, kept && !slices.Contains(lits, cnf.True)
}

// freezeBorder gives the region's variables the flags that they have in the whole formula, and
// freezes those that it does not own.
func (r *region) freezeBorder() {
	r.History.clauses, r.History.due = r.In.Clauses.Len(), make([]VarFlags, len(r.outer))
	for v, outer := range r.outer {
		if r.History.due[v] = r.whole.Flags[outer]; !r.owns(cnf.Var(v)) {
			r.History.due[v] |= Frozen
		}
	}
	for _, v := range r.changed {
		r.History.due[v] |= dueAll
	}
	r.Tick(len(r.outer)/2 + len(r.changed)/4)
}

// copyLearned gives the region the learned clauses that name no variable of another region alone.
func (r *region) copyLearned() {
	k, learned := r.whole.cut, r.whole.In.Learned
	if learned == nil {
		return
	}
	r.In.Learned = r.newList()
	for lits := range learned.All() {
		r.Tick(1)
		if v := slices.Max(lits).Var(); v < r.first || v >= r.end {
			continue
		}
		r.Scratch = r.Scratch[:0]
		for _, l := range lits {
			if v := r.inner(l.Var()); v != 0 && !r.whole.replaced(l) && (r.owns(v) || k.owners[l.Var()].Load() == onBorder) {
				r.Scratch = append(r.Scratch, v.Pos()|l&1)
			}
		}
		if len(r.Scratch) == len(lits) {
			r.In.Learned.Add(r.Scratch...)
		}
	}
}

// loadInput loads what has been copied. Each technique goes on from the same fraction of
// the variables as it has reached in the whole formula.
func (r *region) loadInput() {
	r.loadVars()
	r.Load()
	r.releaseLists()
	for name, p := range r.History.progress {
		r.History.progress[name] = p.scaled(r.whole.MaxVar(), r.MaxVar())
	}
}

// finish takes what the whole formula will need to its numbering, so that the join has little to do.
func (r *region) finish() {
	r.DropLearned()
	r.occs.release()
	for rest := r.Removed.words; len(rest) > 0; rest = rest[2+rest[1]:] {
		r.Tick(1 + int(rest[1])/8)
		r.toOuter(rest[:1])
		for lits := range sizedClauses(rest[2 : 2+rest[1]]) {
			r.toOuter(lits)
		}
	}
	for lits := range r.Proof.lemmas.All() {
		r.toOuter(lits)
	}
}

// exportClauses copies the region's clauses out, given the images of the whole formula's variables.
func (r *region) exportClauses(images cnf.Renumbering) {
	own := make(cnf.Renumbering, len(r.outer))
	for v, outer := range r.outer {
		own[v] = images[outer]
	}
	r.Tick(len(own) / 4)
	r.exported = r.export(own)
	r.release()
}
