package formula

// This file adds many clauses on several threads, with the same result as adding them one by one.
// Only the numbering of the new variables depends on the clauses' order, so one thread does that.
// Then all translate a part of the clauses each. Meanwhile another thread packs the given clauses.

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// leastPart is the number of literals that repays waking a thread.
const leastPart = 1 << 13

// AddAll adds clauses of valid literals, each ended by 0, on at most so many threads.
func (f *Formula) AddAll(lits []dimacs.Lit, threads int) {
	// A repeat or a variable that the workers lack makes a clause depend on the earlier ones.
	if f.remembered > 0 || len(f.owners) != len(f.records) {
		for clause := range stream.Clauses(lits) {
			f.Add(clause)
		}
		return
	}
	threads = min(threads, len(lits)/leastPart)
	var packing, growing sync.WaitGroup
	beside := func(group *sync.WaitGroup, task func()) {
		if threads > 1 {
			group.Go(task)
		} else {
			task()
		}
	}
	packed := f.given
	beside(&packing, func() {
		for clause := range stream.Clauses(lits) {
			packed.add(clause)
		}
	})
	beside(&growing, func() { f.clauses.Grow(0, len(lits)) })
	f.given.literals += len(lits) // The table of ids grows with this.
	f.number(lits)
	growing.Wait()
	f.translate(split(lits, max(threads-1, 1)))
	packing.Wait()
	f.given = packed
}

// split cuts clauses that each end with 0 into parts of about the same length.
func split(lits []dimacs.Lit, parts int) (list [][]dimacs.Lit) {
	for ; len(lits) > 0; parts-- {
		end := (len(lits) - 1) / parts
		end += slices.Index(lits[end:], 0) + 1
		list, lits = append(list, lits[:end]), lits[end:]
	}
	return list
}

// number gives each new variable an id and a workers' variable.
func (f *Formula) number(lits []dimacs.Lit) {
	for _, l := range lits {
		if v := l.Var(); (v >= len(f.ids.dense) || f.ids.dense[v] == 0) && l != 0 {
			f.imageOf(f.idLitOf(l))
		}
	}
}

// translate gives the workers the clauses of some parts, with a thread for each part.
// Pre: each of the clauses' variables owns a workers' variable.
func (f *Formula) translate(parts [][]dimacs.Lit) {
	sizes := make([]int, len(parts))
	for i, part := range parts {
		sizes[i] = len(part)
	}
	var empty atomic.Bool
	f.clauses.AddParts(sizes, func(lists []cnf.Clauses) {
		var others sync.WaitGroup
		for i, part := range parts {
			if work := func() { lists[i] = f.translatePart(lists[i], part, &empty) }; i < len(parts)-1 {
				others.Go(work)
			} else {
				work()
			}
		}
		others.Wait()
	})
	if empty.Load() {
		f.addImage(nil)
	}
}

// translatePart returns a list with a part's clauses added, except that it only notes an empty one. It changes nothing in f.
func (f *Formula) translatePart(list cnf.Clauses, lits []dimacs.Lit, empty *atomic.Bool) cnf.Clauses {
	var image []cnf.Lit
	for _, l := range lits {
		if l != 0 {
			image = append(image, f.records[f.ids.get(l.Var())].image^cnf.Lit(uint32(l)>>31))
			continue
		}
		if clause, keep := cnf.Normalize(image); len(clause) == 0 {
			empty.Store(true)
		} else if keep {
			list.Add(clause...)
		}
		image = image[:0]
	}
	return list
}
