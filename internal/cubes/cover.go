package cubes

// This file keeps the clauses that rule out the refuted cubes. Cubes are mostly the leaves of
// a decision tree, so two that differ only in their last literal's sign merge into their parent.
// A whole tree thus leaves one clause, and the call for the rest need not search it again.

import (
	"maps"
	"slices"

	"github.com/trigsat/trigsat/core"
)

// cover maps each refuted cube, by its key, to a clause over the negations of some of its literals.
type cover map[string][]core.Lit

// key is a cube's binary DRAT step, which is short and differs for each cube.
func key(cube []core.Lit) string { return string(lemma(cube, false)) }

// add enters a refuted cube with its clause. It returns that clause and then the resolvents
// that the merging has made, each of which follows from earlier ones by unit propagation.
func (c cover) add(cube, clause []core.Lit) (derived [][]core.Lit) {
	derived = append(derived, clause)
	for len(cube) > 0 {
		parent, last := cube[:len(cube)-1], cube[len(cube)-1]
		if slices.Contains(clause, -last) {
			sibling := key(append(slices.Clone(parent), -last))
			other, refuted := c[sibling]
			if !refuted {
				break
			}
			delete(c, sibling)
			clause = slices.Concat(without(clause, -last), without(other, last))
			slices.Sort(clause)
			clause = slices.Compact(clause)
			derived = append(derived, clause)
		}
		cube = parent
	}
	c[key(cube)] = clause
	return derived
}

func without(clause []core.Lit, l core.Lit) []core.Lit {
	return slices.DeleteFunc(slices.Clone(clause), func(other core.Lit) bool { return other == l })
}

// clauses returns the clauses in an order that is the same in each run.
func (c cover) clauses() (all [][]core.Lit) {
	for _, cube := range slices.Sorted(maps.Keys(c)) {
		all = append(all, c[cube])
	}
	return all
}
