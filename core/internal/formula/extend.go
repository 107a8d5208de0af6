package formula

// This file extends the successive models of one formula. The first model after a simplification takes a pass
// over all removed clauses, in wayBack.extend. For later models each removed clause watches a true literal,
// and a removed variable is looked at only when one of its clauses has no true literal left.

import (
	"container/heap"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// extension is the last model, with the watches that take it to the next.
type extension struct {
	model   Model
	current bool       // the model is of the present formula
	truth   assignment // the model over ids
	changed []id       // scratch: the workers' variables that differ

	watching bool
	watches  watches
	clauses  []removedClause // by watcher
	broken   brokenClauses
}

// removedClause is a clause's place in the removals. Later entries have later clauses.
type removedClause struct {
	at    cnf.Cursor
	entry int
}

// brokenClauses is a heap of clauses with no true literal, with the last removed on top.
type brokenClauses []watcher

func (b brokenClauses) Len() int           { return len(b) }
func (b brokenClauses) Less(i, j int) bool { return b[i] > b[j] }
func (b brokenClauses) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }
func (b *brokenClauses) Push(any)          {} // The caller has appended it.
func (b *brokenClauses) Pop() any          { *b = (*b)[:len(*b)-1]; return nil }

func (e *extension) bytes() int64 {
	return flat.Bytes(e.truth) + flat.Bytes(e.changed) + e.watches.bytes() + flat.Bytes(e.clauses)
}

// Extend turns a model of the workers' formula into a model of the user's, and checks the result against the
// constraints and assumptions as they were given. Values has a true literal of each of the workers' variables.
// Unchanged is how many of the first values the last call had too; it is ignored after an Adopt.
func (f *Formula) Extend(values []cnf.Lit, unchanged int, assumptions []dimacs.Lit) (Model, error) {
	e := &f.extension
	for len(e.truth) < 2*len(f.records) {
		e.truth = append(flat.Reserve(e.truth, 2), false, true)
	}
	m := e.model.successor(f.given.vars)
	if e.current {
		f.extendChanges(values[unchanged:], m)
	} else {
		f.extend(e.truth, values)
		for v := 1; v < len(f.records); v++ {
			f.show(id(v), m)
		}
	}
	e.model, e.current = m, true
	return m, f.check(m, assumptions)
}

// show copies a variable's value to the next model, if the variable is the user's.
func (f *Formula) show(v id, m Model) {
	if r := &f.records[v]; !r.added {
		m.set(signed(r.name, f.extension.truth[2*v]), f.extension.model)
	}
}

// signed returns a variable's positive or negative literal.
func signed(v dimacs.Lit, positive bool) dimacs.Lit {
	if positive {
		return v
	}
	return -v
}

// extendChanges takes the last model to the next, given at least the workers' values that have changed.
func (f *Formula) extendChanges(values []cnf.Lit, m Model) {
	e := &f.extension
	if !e.watching {
		f.watchRemovals()
	}
	e.changed = e.changed[:0]
	for _, l := range values {
		if known := f.overIDs(l); !e.truth[known] {
			e.changed = append(e.changed, known.id())
			f.flip(known.id(), m)
		}
	}
	for _, v := range e.changed {
		e.watches.take(v, f.rewatchRemoved)
	}
	for len(e.broken) > 0 {
		c := e.broken[0]
		heap.Pop(&e.broken)
		if !f.watchRemoved(c) {
			f.repair(c, m)
		}
	}
}

// repair flips the variable of a broken clause. All later entries have their final values,
// so the flip satisfies all clauses of the variable. The check of the model would catch an exception.
func (f *Formula) repair(broken watcher, m Model) {
	e := &f.extension
	entry := e.clauses[broken].entry
	v := f.removals.entries[entry].v
	f.flip(v, m)
	e.watches.watch(broken, v)
	e.watches.take(v, func(c watcher) {
		if e.clauses[c].entry < entry {
			f.rewatchRemoved(c)
		} else {
			f.watchRemoved(c)
		}
	})
}

func (f *Formula) flip(v id, m Model) {
	e := &f.extension
	e.truth[2*v], e.truth[2*v+1] = e.truth[2*v+1], e.truth[2*v]
	f.show(v, m)
}

// watchRemovals gives every removed clause a watch, in the last model.
func (f *Formula) watchRemovals() {
	e, s := &f.extension, &f.removals
	e.watching, e.watches, e.clauses = true, watches{}, make([]removedClause, 1)
	var at cnf.Cursor
	for entry := range s.entries {
		for ; at < s.entries[entry].end; at += cnf.Cursor(1 + len(s.clauses.At(at))) {
			e.clauses = append(flat.Reserve(e.clauses, 1), removedClause{at, entry})
			f.rewatchRemoved(e.watches.add())
		}
	}
}

// rewatchRemoved is watchRemoved, and queues a clause with no true literal for repair.
func (f *Formula) rewatchRemoved(c watcher) {
	if e := &f.extension; !f.watchRemoved(c) {
		e.broken = append(e.broken, c)
		heap.Push(&e.broken, nil)
	}
}

// watchRemoved finds a clause a true literal to watch, and reports whether there is one.
// A restored clause needs no watch, since the workers satisfy it.
func (f *Formula) watchRemoved(c watcher) bool {
	e, s := &f.extension, &f.removals
	clause := e.clauses[c]
	if s.entries[clause.entry].v == 0 {
		return true
	}
	for _, l := range s.clauses.At(clause.at) {
		if e.truth[l] {
			e.watches.watch(c, l.id())
			return true
		}
	}
	return false
}
