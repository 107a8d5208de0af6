// Package layout renumbers a large formula whose file has no useful order.
//
// Workers keep their tables by variable, and simplification cuts a formula into ranges of variables.
// Both need the variables of a clause to have close numbers. An encoder's output has that, and is left
// as it is. A shuffled copy takes about three times as long for the same ticks, and cannot be cut.
// So its variables are clustered (cluster.go) and numbered cluster by cluster, and its clauses are sorted
// by their highest variables. The workers' first decisions then follow the clusters too.
package layout

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// A formula's order is judged by a direct-mapped cache of so many lines, with so many variables in a line.
const cacheLines, lineVars = 1024, 8

// scrambled is the share of the literals that miss that cache, from which a formula is laid out.
const scrambled = 0.6

// paceTicks is the work between two calls of pace.
const paceTicks = 50_000

// Improve returns the formula in a better order and the ticks that it has worked. Clauses is nil if the order is
// good, if no better one has been found, or if pace has returned false. Pace is told of the ticks every so often.
func Improve(vars int, clauses *cnf.Clauses, pace func(ticks uint64) bool) (to cnf.Renumbered, ticks uint64) {
	if vars <= cacheLines*lineVars {
		return to, 0
	}
	work := budget.New(budget.Terms{Pace: pace, Interval: paceTicks})
	budget.Run(func() {
		before := misses(&work, clauses)
		if float64(before) < scrambled*float64(clauses.Literals()) {
			return
		}
		places := order(&work, vars, clauses)
		if places == nil {
			return
		}
		if better := renumber(&work, places, clauses); 2*misses(&work, better.Clauses) < before {
			to = better
		} else {
			better.Clauses.Release()
		}
	})
	return to, work.Spent
}

// misses returns how many literals miss the cache in a pass over the clauses.
func misses(work *budget.Budget, clauses *cnf.Clauses) (count int) {
	var cache [cacheLines]cnf.Var
	words := 0
	for lits := range clauses.All() {
		for _, l := range lits {
			line := l.Var() / lineVars
			if cache[line%cacheLines] != line {
				count++
			}
			cache[line%cacheLines] = line
		}
		if words += 1 + len(lits); words >= 1024 {
			work.Spend(words / 8)
			words = 0
		}
	}
	return count
}

// renumber gives each variable its place as its number, and sorts the clauses by their highest variables.
func renumber(work *budget.Budget, places []uint32, clauses *cnf.Clauses) cnf.Renumbered {
	to := cnf.Renumbered{Clauses: new(cnf.Clauses), Map: make(cnf.Renumbering, len(places)), Old: make([]cnf.Var, len(places))}
	for v, place := range places {
		work.Spend(1)
		to.Map[v], to.Old[place] = cnf.Var(place).Pos(), cnf.Var(v)
	}
	var (
		images cnf.Clauses
		image  []cnf.Lit
		sorter flat.Sorter
		keys   = flat.Make[flat.Keyed](0, clauses.Len())
	)
	defer images.Release()
	defer sorter.Release()
	defer flat.Release(keys)
	images.Grow(clauses.Len(), clauses.Literals())
	for lits := range clauses.All() {
		work.Spend(len(lits))
		image, _ = to.Map.Clause(image, lits)
		keys = append(keys, flat.Key(uint32(slices.Max(image).Var()), uint32(images.End())))
		images.Add(image...)
	}
	sorter.Sort(keys)
	to.Clauses.Grow(clauses.Len(), clauses.Literals())
	for _, key := range keys {
		work.Spend(2)
		to.Clauses.Add(images.At(cnf.Cursor(key.Payload()))...)
	}
	return to
}
