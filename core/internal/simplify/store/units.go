package store

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// shortClause is the size up to which propagation reads a clause each time
// that it loses a literal. In longer ones it counts, to stay linear.
const shortClause = 32

// Refute ends the run with the empty clause, which must be RUP.
func (f *Formula) Refute() {
	f.Proof.Add(nil)
	budget.End(budget.Refuted)
}

// Fix adds a unit that is RUP.
func (f *Formula) Fix(l cnf.Lit) {
	if f.Values[l] == 0 {
		f.Proof.Add([]cnf.Lit{l})
		f.Stats.Fixed++
		f.announce(l)
	}
	f.assign(l)
}

// announce tells the caller of a clause that the proof has, unless it names a variable of this run.
func (f *Formula) announce(lits ...cnf.Lit) {
	if f.In.Found != nil && int(slices.Max(lits).Var()) <= f.In.Vars {
		f.announced = append(f.announced[:0], lits...)
		f.In.Found(f.announced)
	}
}

// assign takes a unit that the proof already has.
func (f *Formula) assign(l cnf.Lit) {
	switch f.Values[l] {
	case -1:
		f.Refute()
	case 0:
		f.Values[l], f.Values[l.Not()] = 1, -1
		f.units = append(f.units, l)
	}
}

// Propagate fixes what the pending units imply, then removes satisfied
// clauses and false literals.
func (f *Formula) Propagate() {
	if len(f.units) == 0 {
		return
	}
	falsified := map[Ref]int{}
	for i := 0; i < len(f.units); i++ {
		for _, c := range f.ClausesOf(f.units[i].Not()) {
			f.Tick(1)
			if size := f.Size(c); size > shortClause {
				f.Tick(3)
				falsified[c]++
				if falsified[c] != size-1 {
					continue
				}
			}
			f.fixIfUnit(c)
		}
	}
	for _, l := range f.units {
		for _, c := range f.ClausesOf(l) {
			f.Remove(c)
		}
	}
	for _, l := range f.units {
		for _, c := range f.occs.of(l.Not()) {
			f.Tick(1)
			if size := f.Size(c); !f.Dead(c) && (size <= shortClause || falsified[c] > 0) {
				delete(falsified, c)
				f.dropFalse(c)
			}
		}
		f.occs.Truncate(l, 0)
		f.occs.Truncate(l.Not(), 0)
	}
	f.units = f.units[:0]
}

func (f *Formula) fixIfUnit(c Ref) {
	open := cnf.False
	for _, l := range f.Lits(c) {
		if f.Values[l] < 0 {
			continue
		}
		if open != cnf.False {
			return
		}
		open = l
	}
	if open == cnf.False {
		f.Refute()
	}
	f.Fix(open)
}

// dropFalse removes a clause's false literals, if it still has any. Two
// literals remain, since propagation is complete.
func (f *Formula) dropFalse(c Ref) {
	lits, size := f.Lits(c), 0
	for i, l := range lits {
		f.Tick(1)
		if f.Values[l] < 0 {
			f.Counts[l]--
			continue
		}
		lits[size], lits[i] = l, lits[size]
		size++
	}
	if size == len(lits) {
		return
	}
	// A learned clause needs no step: with the units, it propagates as before.
	if !f.Learned(c) {
		f.Proof.Add(lits[:size])
		f.Proof.Delete(lits)
		for _, l := range lits[:size] {
			f.Tick(1)
			f.touch(l.Var())
			f.Flags[l.Var()] |= dueAll
		}
	}
	if size == 2 {
		f.Binaries++
	}
	f.shrink(c, size)
}
