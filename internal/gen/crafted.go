package gen

// Pigeonhole puts each pigeon in a hole of its own. It is satisfiable if
// there are at least as many holes as pigeons.
func Pigeonhole(pigeons, holes int) Recipe {
	return func(b *Builder) {
		inHole := make([][]Lit, holes)
		for range pigeons {
			choices := b.Vars(holes)
			b.Clause(choices...)
			for hole, l := range choices {
				inHole[hole] = append(inHole[hole], l)
			}
		}
		for _, lits := range inHole {
			b.atMostOne(lits)
		}
	}
}

// ParityChains sums the same n > 0 variables modulo 2 in two random orders,
// and requires the sums to be equal, or else to differ, which they cannot.
func ParityChains(seed uint64, n int, satisfiable bool) Recipe {
	return func(b *Builder) {
		rng, inputs := Rand(seed), b.Vars(n)
		var sums [2]Lit
		for chain := range sums {
			order := rng.Perm(n)
			sums[chain] = inputs[order[0]]
			for _, i := range order[1:] {
				sums[chain] = b.Xor(sums[chain], inputs[i])
			}
		}
		b.Parity(!satisfiable, sums[:]...)
	}
}
