package gen

// Unrolled is bounded model checking of a random machine with width >= 4 state
// bits and a free input for each four of them: can it get from one state to
// another in so many steps? Each of its cells flips two bits at once, so the
// state's parity never changes. The target comes from a simulated run; when it
// is not to be reachable, one bit of it is flipped.
//
// It has about 3.75*width*steps clauses.
func Unrolled(seed uint64, width, steps int, reachable bool) Recipe {
	return func(b *Builder) {
		rng := Rand(seed)
		state, value := b.Vars(width), make([]bool, width)
		for i, l := range state {
			value[i] = coin(rng)
			b.Clause(signed(l, value[i]))
		}
		// Each cell reads and writes four bits. Two wirings take turns, so that
		// a bit comes to depend on all the others.
		wirings := [2][]int{rng.Perm(width), rng.Perm(width)}
		for step := range steps {
			for cell := wirings[step%2]; len(cell) >= 4; cell = cell[4:] {
				p, q, r, s := cell[0], cell[1], cell[2], cell[3]
				flip := b.Ite(state[r], b.Var(), b.And(-state[s], state[p]))
				state[p], state[q] = b.Xor(state[p], flip), b.Xor(state[q], flip)
				if input := coin(rng); value[r] && input || !value[r] && !value[s] && value[p] {
					value[p], value[q] = !value[p], !value[q]
				}
			}
		}
		value[0] = value[0] == reachable
		for i, l := range state {
			b.Clause(signed(l, value[i]))
		}
	}
}
