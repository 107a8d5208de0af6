package gen

import "slices"

// This file has the families whose answer is left to chance.

// KSAT is uniform random k-SAT. With k = 3, about half the formulas with 4.26
// clauses a variable are satisfiable.
func KSAT(seed uint64, vars, clauses, k int) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(vars)
		for range clauses {
			b.Clause(pickDistinct(rng, all, k)...)
		}
	}
}

// Bounds is random clauses of three bounds on numbers. A number has a variable
// for each of its steps, which implies every earlier one directly.
func Bounds(seed uint64, numbers, steps, clauses int) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(numbers*steps)
		for number := range slices.Chunk(all, steps) {
			for i, step := range number {
				for _, earlier := range number[:i] {
					b.Clause(-step, earlier)
				}
			}
		}
		for range clauses {
			b.Clause(pickDistinct(rng, all, 3)...)
		}
	}
}

// XORSystem is random linear equations modulo 2, each over k variables.
func XORSystem(seed uint64, vars, equations, k int) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(vars)
		for range equations {
			b.Parity(true, pickDistinct(rng, all, k)...)
		}
	}
}

// Matching is Pigeonhole with each pigeon allowed only some holes, drawn at random.
func Matching(seed uint64, pigeons, holes, choices int) Recipe {
	return func(b *Builder) {
		rng, inHole := Rand(seed), make([][]Lit, holes)
		for range pigeons {
			lits := b.Vars(min(choices, holes))
			b.Clause(lits...)
			for i, hole := range rng.Perm(holes)[:len(lits)] {
				inHole[hole] = append(inHole[hole], lits[i])
			}
		}
		for _, lits := range inHole {
			b.atMostOne(lits)
		}
	}
}

// Circuit is a random circuit with a few of its last gates required to be
// true or false. It has inputs+gates variables, and needs at least one input.
func Circuit(seed uint64, inputs, gates int) Recipe {
	return func(b *Builder) {
		rng, wires := Rand(seed), b.Vars(inputs)
		for range gates {
			x, y, z := pick(rng, wires), pick(rng, wires), pick(rng, wires)
			wires = append(wires, b.gate(gateKind(rng.IntN(int(gateKinds))), x, y, z))
		}
		for _, l := range pickDistinct(rng, wires[len(wires)/2:], 1+rng.IntN(4)) {
			b.Clause(l)
		}
	}
}

// CircuitMiter says that two copies of a random circuit differ. Some gates of
// the copy are built another way. It is unsatisfiable unless faults gates of
// the copy have an input negated, and that shows at an output.
func CircuitMiter(seed uint64, inputs, gates, faults int) Recipe {
	return func(b *Builder) {
		rng, left := Rand(seed), b.Vars(inputs)
		right := slices.Clone(left)
		for _, rank := range rng.Perm(gates) {
			var x, y [3]Lit
			for i := range x {
				wire, positive := rng.IntN(len(left)), coin(rng)
				x[i], y[i] = signed(left[wire], positive), signed(right[wire], positive)
			}
			y[0] = signed(y[0], rank >= faults)
			kind := gateKind(rng.IntN(int(gateKinds)))
			left = append(left, b.gate(kind, x[0], x[1], x[2]))
			if rng.IntN(4) == 0 {
				right = append(right, b.gateOfAnds(kind, y[0], y[1], y[2]))
			} else {
				right = append(right, b.gate(kind, y[0], y[1], y[2]))
			}
		}
		firstOutput := len(left) - (gates+3)/4
		b.differ(left[firstOutput:], right[firstOutput:])
	}
}

type gateKind int

const (
	and2 gateKind = iota
	and3
	xor
	ite
	gateKinds
)

func (b *Builder) gate(kind gateKind, x, y, z Lit) Lit {
	switch kind {
	case and2:
		return b.And(x, y)
	case and3:
		return b.And(x, y, z)
	case xor:
		return b.Xor(x, y)
	default:
		return b.Ite(x, y, z)
	}
}

// gateOfAnds computes the same as gate with two-input AND gates.
func (b *Builder) gateOfAnds(kind gateKind, x, y, z Lit) Lit {
	switch kind {
	case and2:
		return b.And(y, x)
	case and3:
		return b.And(x, b.And(y, z))
	case xor:
		return b.Or(b.And(x, -y), b.And(-x, y))
	default:
		return b.Or(b.And(x, y), b.And(-x, z))
	}
}

// GateSoup mixes AND, XOR and if-then-else gates, equivalences and plain
// clauses. Unlike in a circuit, a variable may be the output of several gates,
// or feed back into its own. It needs at least four variables.
func GateSoup(seed uint64, vars, gates int) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(vars)
		var l []Lit
		for range gates {
			if l == nil || rng.IntN(6) > 0 {
				l = pickDistinct(rng, all, 4)
			} else {
				l[0] = pick(rng, all) // the last gate's inputs again, for congruence to find
			}
			switch rng.IntN(8) {
			case 0:
				b.defineAnd(l[0], l[1:3]...)
			case 1:
				b.defineAnd(l[0], l[1:]...)
			case 2:
				b.Parity(false, l[:3]...)
			case 3:
				b.Parity(false, l...)
			case 4:
				b.defineIte(l[0], l[1], l[2], l[3])
			case 5:
				b.Parity(false, l[:2]...)
			default:
				b.Clause(l[:2+rng.IntN(3)]...)
			}
		}
	}
}

// NearTrivial is a handful of the clauses that solvers treat apart: empty
// ones, units, repeated literals and clauses, and tautologies. Some of its
// variables may be in no clause. It needs at least one variable.
func NearTrivial(seed uint64, vars, clauses int) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(vars)
		last := []Lit{pick(rng, all)}
		for range clauses {
			switch kind := rng.IntN(40); {
			case kind == 0:
				last = nil
			case kind < 6: // the last clause again
			case kind < 12 && len(last) > 0:
				last = append(last, pick(rng, last))
			default:
				last = last[:0]
				for range 1 + rng.IntN(4) {
					last = append(last, pick(rng, all))
				}
			}
			b.Clause(last...)
		}
	}
}

// Aliased is r with so many names for each variable, which imply each other in
// a ring. Each literal takes one at random. The answer stays the same.
func Aliased(seed uint64, names int, r Recipe) Recipe {
	return func(b *Builder) {
		rng := Rand(seed)
		var aliased []Lit
		vars := r.Each(func(clause []Lit) {
			aliased = aliased[:0]
			for _, l := range clause {
				aliased = append(aliased, signed(Lit(l.Var()*names-rng.IntN(names)), l > 0))
			}
			b.Clause(aliased...)
		})
		for v := range vars * names {
			b.Clause(Lit(-v-1), Lit(v-v%names+(v+1)%names+1))
		}
	}
}

// Shuffled is r with its variables renamed and negated at random, and its
// clauses and literals in random order. The answer stays the same.
func Shuffled(seed uint64, r Recipe) Recipe {
	return func(b *Builder) {
		var clauses [][]Lit
		vars := r.Each(func(clause []Lit) { clauses = append(clauses, slices.Clone(clause)) })
		rng := Rand(seed)
		names := pickDistinct(rng, b.Vars(vars), vars)
		for _, i := range rng.Perm(len(clauses)) {
			c := clauses[i]
			for j, l := range c {
				c[j] = signed(names[l.Var()-1], l > 0)
			}
			rng.Shuffle(len(c), func(x, y int) { c[x], c[y] = c[y], c[x] })
			b.Clause(c...)
		}
	}
}
