package cnf

// This file compares the signs of two clauses, as the readers of XOR constraints must.

import "slices"

// Flips returns the places in base whose literals are negated in lits, if
// lits has no other variable.
func Flips(base, lits []Lit) (places uint, ok bool) {
	for _, l := range lits {
		i := slices.IndexFunc(base, func(b Lit) bool { return b^l <= 1 })
		if i < 0 {
			return 0, false
		}
		places |= uint(base[i]^l) << i
	}
	return places, true
}
