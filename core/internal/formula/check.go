package formula

// This file checks every model against the constraints as they were given. The first model takes one pass and
// no memory. For later models each clause watches a literal that was true in the last one, so a check costs only
// the new clauses and the variables that differ. The checker finds those variables by comparing the two models,
// so that it does not rely on the code that made them.

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

type checker struct {
	used bool  // a model has been checked
	last Model // in which every watched literal is true
	read place // in the given clauses

	lits    []dimacs.Lit
	ends    []int // in lits, by watcher
	watches watches
	// units has, by id, the literal of a given unit clause. The unit clause keeps the
	// literal true, so a longer clause with that literal needs no watch.
	units []dimacs.Lit

	seen     clauseIndex  // of the clauses in lits, by their numbers
	compared [2][]cnf.Lit // scratch space of isRepeat
}

func (k *checker) bytes() int64 {
	return flat.Bytes(k.lits) + flat.Bytes(k.ends) + k.watches.bytes() + flat.Bytes(k.units) + k.seen.bytes()
}

// check returns an error unless a model satisfies the constraints and the assumptions.
func (f *Formula) check(m Model, assumptions []dimacs.Lit) error {
	for _, l := range assumptions {
		if !m.Value(l) {
			return breaks("the assumption", int(l))
		}
	}
	var broken int
	if f.checker.used {
		broken = f.checkChanges(m)
	} else {
		broken = f.given.firstBroken(m, false)
	}
	if broken != 0 {
		f.checker = checker{used: true}
		return breaks("clause", broken)
	}
	f.checker.used = true
	return breaks("XOR constraint", f.xors.given.firstBroken(m, true))
}

// breaks returns the error for a model that breaks what has this number, or nil for the number 0.
func breaks(what string, number int) error {
	if number == 0 {
		return nil
	}
	return fmt.Errorf("internal error: the model found breaks %s %d; please report this", what, number)
}

// checkChanges returns the number of a given clause that is false in a model that follows another, or else 0.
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

// rewatch finds a clause a true literal to watch, and reports whether there is one.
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
