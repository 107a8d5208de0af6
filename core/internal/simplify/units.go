package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// shortClause is the size up to which propagation reads a clause each time
// that it loses a literal. In longer ones it counts, to stay linear.
const shortClause = 32

// refute ends the run with the empty clause, which must be RUP.
func (f *formula) refute() {
	f.proof.add(nil)
	panic(refuted)
}

// fix adds a unit that is RUP.
func (f *formula) fix(l cnf.Lit) {
	if f.values[l] == 0 {
		f.proof.add([]cnf.Lit{l})
		f.stats.Fixed++
	}
	f.assign(l)
}

// assign takes a unit that the proof already has.
func (f *formula) assign(l cnf.Lit) {
	switch f.values[l] {
	case -1:
		f.refute()
	case 0:
		f.values[l], f.values[l.Not()] = 1, -1
		f.units = append(f.units, l)
	}
}

// propagate fixes what the pending units imply, then removes satisfied
// clauses and false literals.
func (f *formula) propagate() {
	if len(f.units) == 0 {
		return
	}
	falsified := map[ref]int{}
	for i := 0; i < len(f.units); i++ {
		for _, c := range f.clausesOf(f.units[i].Not()) {
			f.tick(1)
			if size := f.size(c); size > shortClause {
				f.tick(3)
				if falsified[c]++; falsified[c] != size-1 {
					continue
				}
			}
			f.fixIfUnit(c)
		}
	}
	for _, l := range f.units {
		for _, c := range f.clausesOf(l) {
			f.remove(c)
		}
	}
	for _, l := range f.units {
		for _, c := range f.occs.of(l.Not()) {
			f.tick(1)
			if size := f.size(c); !f.dead(c) && (size <= shortClause || falsified[c] > 0) {
				delete(falsified, c)
				f.dropFalse(c)
			}
		}
		f.occs.truncate(l, 0)
		f.occs.truncate(l.Not(), 0)
	}
	f.units = f.units[:0]
}

func (f *formula) fixIfUnit(c ref) {
	open := cnf.False
	for _, l := range f.lits(c) {
		if f.values[l] < 0 {
			continue
		}
		if open != cnf.False {
			return
		}
		open = l
	}
	if open == cnf.False {
		f.refute()
	}
	f.fix(open)
}

// dropFalse removes a clause's false literals, if it still has any. Two
// literals remain, since propagation is complete.
func (f *formula) dropFalse(c ref) {
	lits, size := f.lits(c), 0
	for i, l := range lits {
		f.tick(1)
		if f.values[l] < 0 {
			f.counts[l]--
			continue
		}
		lits[size], lits[i] = l, lits[size]
		size++
	}
	if size == len(lits) {
		return
	}
	// A learned clause needs no step: with the units, it propagates as before.
	if !f.learned(c) {
		f.proof.add(lits[:size])
		f.proof.delete(lits)
		for _, l := range lits[:size] {
			f.tick(1)
			f.touch(l.Var())
			f.flags[l.Var()] |= dueAll
		}
	}
	if size == 2 {
		f.binaries++
	}
	f.shrink(c, size)
}
