package gen

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Families that Gaussian elimination decides.

// XORStyle is the gates of which a circuit makes an XOR.
type XORStyle int

// The styles.
const (
	XORGate    XORStyle = iota
	ThreeAnds           // as in an and-inverter graph
	FourNands           // the textbook's
	MixedGates          // one of the others, drawn for each XOR
)

func (b *Builder) styledXor(rng *rand.Rand, style XORStyle, x, y Lit) Lit {
	if style == MixedGates {
		style = XORStyle(rng.IntN(int(MixedGates)))
	}
	switch style {
	case ThreeAnds:
		return b.Or(b.And(x, -y), b.And(-x, y))
	case FourNands:
		notBoth := -b.And(x, y)
		return b.Or(b.And(x, notBoth), b.And(y, notBoth))
	}
	return b.Xor(x, y)
}

// parityCircuit sums some literals in a random order: as a chain, or else as a tree.
func (b *Builder) parityCircuit(rng *rand.Rand, style XORStyle, chain bool, lits []Lit) Lit {
	lits = pickAll(rng, lits)
	for len(lits) > 1 {
		sum := b.styledXor(rng, style, lits[0], lits[1])
		if chain {
			lits[1] = sum
			lits = lits[1:]
		} else {
			lits = append(lits[2:], sum)
		}
	}
	return lits[0]
}

func pickAll(rng *rand.Rand, lits []Lit) []Lit {
	lits = slices.Clone(lits)
	rng.Shuffle(len(lits), func(i, j int) { lits[i], lits[j] = lits[j], lits[i] })
	return lits
}

// ParityMiter asks whether two circuits differ in an output. Each output is the
// parity of most of the n > 2 inputs, summed in an order of the circuit's own, and
// passed through an AND gate. They differ only if one is faulty, and misses an input.
func ParityMiter(seed uint64, n, outputs int, style XORStyle, faulty bool) Recipe {
	return func(b *Builder) {
		rng, inputs, enable := Rand(seed), b.Vars(n), b.Var()
		var first, second []Lit
		for i := range outputs {
			summed := pickAll(rng, inputs)[n/4:]
			first = append(first, b.And(enable, b.parityCircuit(rng, style, true, summed)))
			if faulty && i == 0 {
				summed = summed[1:]
			}
			second = append(second, b.And(enable, b.parityCircuit(rng, style, i%2 == 0, summed)))
		}
		b.differ(first, second)
	}
}

// CutXORSystem has random equations of k variables that a hidden assignment
// satisfies, each cut into pieces of at most piece > 2. Unless it is to be
// satisfiable, one more contradicts the sum of the first half.
func CutXORSystem(seed uint64, vars, equations, k, piece int, satisfiable bool) Recipe {
	return func(b *Builder) {
		rng, all := Rand(seed), b.Vars(vars)
		hidden := make([]bool, vars+1)
		for v := range hidden {
			hidden[v] = rng.IntN(2) == 0
		}
		equation := func(lits []Lit, odd bool) {
			for _, l := range lits {
				odd = odd != hidden[l]
			}
			for len(lits) > piece {
				link := b.Var()
				b.Parity(false, append(lits[:piece-1:piece-1], link)...)
				lits = append([]Lit{link}, lits[piece-1:]...)
			}
			b.Parity(odd, lits...)
		}
		inSum := make([]bool, vars+1)
		for i := range equations {
			lits := pickAll(rng, all)[:k]
			equation(lits, false)
			for _, l := range lits {
				inSum[l] = inSum[l] != (2*i < equations)
			}
		}
		if !satisfiable {
			equation(slices.DeleteFunc(all, func(l Lit) bool { return !inSum[l] }), true)
		}
	}
}

// RegularXORSystem has n equations of three unknowns, each of which is in about
// three, and a hidden solution. A share of the unknowns are camouflaged as the AND of
// two variables, after Haanpää, Järvisalo, Kaski and Niemelä.
func RegularXORSystem(seed uint64, n int, camouflaged float64) Recipe {
	return func(b *Builder) {
		rng, unknowns, hidden := Rand(seed), make([][]Lit, n), make([]int, n)
		for i := range unknowns {
			unknowns[i], hidden[i] = b.Vars(1), rng.IntN(2)
			if rng.Float64() < camouflaged {
				unknowns[i] = append(unknowns[i], b.Var())
			}
		}
		second, third := rng.Perm(n), rng.Perm(n)
		for i := range n {
			chosen := []int{i, second[i], third[i]}
			slices.Sort(chosen)
			var terms [][]Lit
			sum := 0
			for _, u := range slices.Compact(chosen) {
				terms, sum = append(terms, unknowns[u]), sum^hidden[u]
			}
			b.sumOfProducts(terms, sum)
		}
	}
}

// sumOfProducts forbids each assignment under which the terms do not sum to a bit.
func (b *Builder) sumOfProducts(terms [][]Lit, want int) {
	vars := slices.Concat(terms...)
	for values := range uint(1) << len(vars) {
		sum, rest := 0, values
		for _, term := range terms {
			if bits.TrailingZeros(^rest) >= len(term) {
				sum ^= 1
			}
			rest >>= len(term)
		}
		if sum == want {
			continue
		}
		clause := make([]Lit, len(vars))
		for i, l := range vars {
			clause[i] = signed(l, values>>i&1 == 0)
		}
		b.Clause(clause...)
	}
}

// PerfectMatching asks for a perfect matching in the union of some random cycles through all vertices.
// There is one if the number of vertices is even. Pre: there are at least three.
func PerfectMatching(seed uint64, vertices, cycles int) Recipe {
	return func(b *Builder) {
		rng, edges := Rand(seed), make([][]Lit, vertices)
		for range cycles {
			tour := rng.Perm(vertices)
			for i, from := range tour {
				edge, to := b.Var(), tour[(i+1)%vertices]
				edges[from], edges[to] = append(edges[from], edge), append(edges[to], edge)
			}
		}
		for _, lits := range edges {
			b.Clause(lits...)
			b.atMostOne(lits)
		}
	}
}
