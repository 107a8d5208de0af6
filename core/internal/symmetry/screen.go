package symmetry

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// The graph and its refinement cost as much as some thirty readings of the clauses. A few readings
// with no graph often tell whether that will pay. Each gives every literal a hash of the hashes in
// its clauses, so symmetric literals always hash alike. If no two do, there is no symmetry. If the
// hashes soon stop telling more literals apart, and many are still alike, there probably is some.

const (
	screenings = 4
	// cachedVars have hashes that stay near the processor, so that a literal costs less than a visit.
	cachedVars = 1 << 16
	// Probable symmetry earns some visits, and more for each literal in a clause.
	leastPromise      = 3_000_000
	promisePerLiteral = 100
)

// screen reports whether the formula may have a symmetry.
func screen(work *visitBudget, vars int, clauses *cnf.Clauses) bool {
	work.visit(4 * vars)
	hashes, next := make([]uint64, 2*vars+2), make([]uint64, 2*vars+2)
	classes, hasUnit, perVisit := 0, false, 1
	if vars <= cachedVars {
		perVisit = 3
	}
	for range screenings {
		for lits := range clauses.All() {
			work.visit((2 + len(lits)) / perVisit)
			hasUnit = hasUnit || len(lits) == 1
			sum := uint64(len(lits))
			for _, l := range lits {
				sum += hashes[l]
			}
			sum = mix(sum)
			for _, l := range lits {
				next[l] += sum
			}
		}
		for l := range hashes {
			work.visit(1)
			hashes[l] = mix(next[l] + mix(next[l^1]))
		}
		before := classes
		classes = countClasses(work, hashes[2:], next)
		switch {
		case classes == 2*vars:
			return hasUnit // Propagation may uncover some.
		case classes <= before+before/32 && classes <= vars:
			if visits := leastPromise + promisePerLiteral*uint64(clauses.Literals()); visits <= work.Earnable {
				work.earn(visits) // A part of them would buy nothing.
			}
			return true
		}
		copy(next, hashes)
	}
	return true
}

// countClasses returns the number of different hashes.
func countClasses(work *visitBudget, hashes, scratch []uint64) (classes int) {
	// Sorting a part at a time keeps the run stoppable, and the work near the cache.
	const parts = 1 << 10
	var ends [parts + 1]int
	for _, h := range hashes {
		work.visit(1)
		ends[h%parts+1]++
	}
	for i := range parts {
		ends[i+1] += ends[i]
	}
	for _, h := range hashes {
		work.visit(1)
		scratch[ends[h%parts]] = h
		ends[h%parts]++
	}
	start := 0
	for _, end := range ends[:parts] {
		part := scratch[start:end]
		slices.Sort(part)
		distinct := len(slices.Compact(part))
		work.visit(len(part) + 8*distinct)
		classes, start = classes+distinct, end
	}
	return classes
}

// mix scrambles a hash, so that sums of the results seldom agree by chance.
func mix(x uint64) uint64 {
	x = (x ^ x>>31 + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return x ^ x>>32
}
