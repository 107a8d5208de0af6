package formula

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Every model is checked against the clauses as they were given. The first takes one
// pass and no memory. For later ones, each clause watches a literal that was true in
// the last, so a check costs only the new clauses and the variables that differ. The
// checker finds those by comparing the two models, and takes nobody's word for them.

type checker struct {
	used bool  // a model has been checked
	last Model // in which every watched literal is true
	read place // in the given clauses

	lits    []dimacs.Lit
	ends    []int // in lits, by watcher
	watches watches
	// units has, by id, the literal of a given unit clause. That clause keeps it true,
	// so another that it satisfies needs no watch.
	units []dimacs.Lit

	seen     clauseIndex  // of the clauses in lits, by their numbers
	compared [2][]cnf.Lit // scratch space of isRepeat
}

func (k *checker) bytes() int64 {
	return flat.Bytes(k.lits) + flat.Bytes(k.ends) + k.watches.bytes() + flat.Bytes(k.units) + k.seen.bytes()
}

// check returns an error unless a model satisfies the clauses and the assumptions.
func (f *Formula) check(m Model, assumptions []dimacs.Lit) error {
	for _, l := range assumptions {
		if !m.Value(l) {
			return fmt.Errorf("internal error: the model found breaks the assumption %d; please report this", l)
		}
	}
	var broken int
	if f.checker.used {
		broken = f.checkChanges(m)
	} else {
		broken = f.checkAll(m)
	}
	if broken != 0 {
		f.checker = checker{used: true}
		return fmt.Errorf("internal error: the model found breaks clause %d; please report this", broken)
	}
	f.checker.used = true
	return f.xors.check(m)
}

// checkAll returns the number of a false clause, counted from 1, or else 0.
func (f *Formula) checkAll(m Model) (broken int) {
	number, holds := 1, uint64(0)
	for l := range f.given.from(new(place)) {
		switch v := uint(l.Var()); {
		case l != 0:
			// No branch on the value, which is as good as random.
			holds |= m.pages[v/pageVars][v%pageVars/64]>>(v%64) ^ uint64(uint32(l)>>31)
		case holds&1 == 0:
			return number
		default:
			number, holds = number+1, 0
		}
	}
	return 0
}

// checkChanges is checkAll for a model that follows another.
func (f *Formula) checkChanges(m Model) (broken int) {
	k := &f.checker
	if len(k.ends) == 0 {
		k.ends = append(k.ends, 0)
	}
	k.units = flat.Extend(k.units, len(f.records))
	rewatch := func(c watcher) {
		if !f.rewatch(c, m) {
			broken = int(c)
		}
	}
	for l := range f.given.from(&k.read) {
		if l != 0 {
			k.lits = append(flat.Reserve(k.lits, 1), l)
			continue
		}
		if last := k.lits[k.ends[len(k.ends)-1]:]; len(last) == 1 {
			k.units[f.ids.get(last[0].Var())] = last[0]
		}
		k.ends = append(flat.Reserve(k.ends, 1), len(k.lits))
		// A repeated clause keeps its number, and leaves the check to its first copy.
		if c := k.watches.add(); k.isRepeat() {
			k.lits, k.ends[c] = k.lits[:k.ends[c-1]], k.ends[c-1]
		} else {
			rewatch(c)
		}
	}
	for v := range m.differences(k.last) {
		k.watches.take(f.ids.get(v), rewatch)
	}
	k.last = m
	return broken
}

// rewatch finds a clause a true literal to watch, and reports whether it has one.
func (f *Formula) rewatch(c watcher, m Model) bool {
	k := &f.checker
	lits, found := k.lits[k.ends[c-1]:k.ends[c]], id(0)
	for _, l := range lits {
		if !m.Value(l) {
			continue
		}
		if found = f.ids.get(l.Var()); k.units[found] == l && len(lits) > 1 {
			return true
		}
	}
	if found != 0 {
		k.watches.watch(c, found)
	}
	return found != 0
}
