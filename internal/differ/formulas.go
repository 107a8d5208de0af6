package differ

import (
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

func oneIn(rng *rand.Rand, n int) bool { return rng.IntN(n) == 0 }

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// between includes both ends.
func between(rng *rand.Rand, low, high int) int { return low + rng.IntN(high-low+1) }

// randomLit returns a literal over variables 1 to vars.
func randomLit(rng *rand.Rand, vars int) core.Lit {
	return core.Lit(between(rng, 1, vars) * oneOf(rng, 1, -1))
}

func randomLits(rng *rand.Rand, vars, n int) []core.Lit {
	lits := make([]core.Lit, n)
	for i := range lits {
		lits[i] = randomLit(rng, vars)
	}
	return lits
}

// thresholdKSAT is as likely to be satisfiable as not.
func thresholdKSAT(rng *rand.Rand, vars, k int) gen.Recipe {
	ratio := map[int]float64{2: 1.4, 3: 4.3, 4: 9.9, 5: 21}[k]
	return gen.KSAT(rng.Uint64(), vars, int(float64(vars)*ratio*(0.9+0.15*rng.Float64())), k)
}

// searchRecipe takes tens to hundreds of conflicts, or is a corner case.
// Most families give any focus work; some techniques need one of their own.
func searchRecipe(rng *rand.Rand, f focus) gen.Recipe {
	seed := rng.Uint64()
	switch {
	case f == "gauss" || oneIn(rng, 32):
		return parityRecipe(rng, seed)
	case f == "counting" || oneIn(rng, 32):
		return countingRecipe(rng, seed)
	case f == "fraig":
		return gen.CircuitMiter(seed, between(rng, 3, 20), between(rng, 10, 60), rng.IntN(3))
	case f == "factor" || oneIn(rng, 64):
		holes := between(rng, 3, 6)
		return gen.Matching(seed, holes+rng.IntN(2), holes, between(rng, 3, holes))
	}
	switch rng.IntN(16) {
	case 0:
		return gen.NearTrivial(seed, between(rng, 1, 8), rng.IntN(16))
	case 1:
		return gen.Circuit(seed, between(rng, 2, 12), between(rng, 5, 80))
	case 2, 3:
		return gen.CircuitMiter(seed, between(rng, 3, 10), between(rng, 4, 40), rng.IntN(2))
	case 4, 5:
		vars := between(rng, 8, 70)
		return gen.GateSoup(seed, vars, between(rng, vars*3/4, vars*3/2))
	case 6:
		return gen.ParityChains(seed, between(rng, 2, 12), oneIn(rng, 4))
	case 7:
		holes := between(rng, 2, 5)
		return gen.Pigeonhole(holes+oneOf(rng, 0, 1, 1), holes)
	case 8:
		width := between(rng, 3, 6)
		return gen.Factor(width, rng.Uint64N(1<<(2*width-1))|1)
	case 9:
		return gen.Miter(between(rng, 2, 3), between(rng, 2, 4), oneIn(rng, 2))
	case 10:
		return gen.Unrolled(seed, between(rng, 4, 12), between(rng, 1, 6), oneIn(rng, 2))
	case 11:
		side, robots := between(rng, 2, 3), between(rng, 1, 2)
		return gen.Planning(side, robots, 2*side-robots-rng.IntN(3))
	case 12:
		k := between(rng, 4, 5)
		return thresholdKSAT(rng, between(rng, 8, 58-8*k), k)
	default:
		return thresholdKSAT(rng, between(rng, 20, 90), 3)
	}
}

func parityRecipe(rng *rand.Rand, seed uint64) gen.Recipe {
	vars := between(rng, 5, 24)
	return oneOf(rng,
		gen.XORSystem(seed, vars, vars+between(rng, -4, 1), between(rng, 3, 4)),
		gen.XORSystem(seed, vars, vars/2, 3),
		gen.CutXORSystem(seed, vars, vars/2, 5, 3, oneIn(rng, 2)),
		gen.RegularXORSystem(seed, vars, 0.4),
		gen.RegularXORSystem(seed, vars, 0.6),
		gen.ParityMiter(seed, 3+vars/4, 2, gen.MixedGates, oneIn(rng, 2)),
	)
}

// countingRecipe is unsatisfiable until it is damaged.
func countingRecipe(rng *rand.Rand, seed uint64) gen.Recipe {
	holes := between(rng, 3, 6)
	return oneOf(rng,
		gen.Assigning(seed, gen.RandomBigraph(seed, holes+1, holes, between(rng, 3, holes)), 1, gen.Mixed, oneIn(rng, 2)),
		gen.RelativizedPigeonhole(4, 4, 3, oneIn(rng, 2)),
		gen.SubsetCardinality(seed, 4, false),
	)
}

// bruteVars bounds the variables of the formulas for brute force. Assumptions
// may name one more.
const bruteVars = 16

// tinyRecipe has at most bruteVars variables.
func tinyRecipe(rng *rand.Rand) gen.Recipe {
	seed, vars := rng.Uint64(), between(rng, 6, bruteVars)
	switch rng.IntN(9) {
	case 0:
		return gen.NearTrivial(seed, vars, rng.IntN(20))
	case 1:
		return gen.Circuit(seed, 4, vars-4)
	case 2, 3:
		return gen.GateSoup(seed, vars, between(rng, vars/2, vars*3/2))
	case 4:
		return oneOf(rng, gen.ParityChains(seed, (vars+2)/3, oneIn(rng, 2)), gen.XORSystem(seed, vars, vars/2, 4))
	case 5:
		return gen.Pigeonhole(4, between(rng, 3, 4))
	default:
		return thresholdKSAT(rng, vars, between(rng, 2, 4))
	}
}

// searchFormula is one or two families over shared variables, a little damaged.
// Dropping clauses from an unsatisfiable family leaves few models, which is
// where an unsound step shows.
func searchFormula(rng *rand.Rand, f focus) (clauses [][]core.Lit, vars int) {
	recipe := searchRecipe(rng, f)
	if oneIn(rng, 2) {
		recipe = gen.Shuffled(rng.Uint64(), recipe)
	}
	clauses, vars = collect(recipe)
	// Few cases have this focus, and each shows one of three kinds of refutation at most.
	if f == "counting" && !oneIn(rng, 4) {
		return clauses, vars
	}
	if oneIn(rng, 3) {
		// The second part overlaps the first in a few variables.
		offset := core.Lit(max(vars-rng.IntN(6), 0))
		more, moreVars := collect(gen.Shuffled(rng.Uint64(), searchRecipe(rng, onAll)))
		for _, clause := range more {
			for i, l := range clause {
				clause[i] += withSignOf(l, offset)
			}
		}
		clauses, vars = append(clauses, more...), max(vars, int(offset)+moreVars)
	}
	for len(clauses) > 0 && oneIn(rng, 2) {
		i := rng.IntN(len(clauses))
		switch rng.IntN(4) {
		case 0:
			clauses = append(clauses, randomLits(rng, vars, between(rng, 1, 3)))
		case 1:
			clauses = append(clauses, slices.Concat(clauses[i], randomLits(rng, vars, rng.IntN(3))))
		default:
			clauses = slices.Delete(clauses, i, i+1)
		}
	}
	return clauses, vars
}

func collect(r gen.Recipe) (clauses [][]core.Lit, vars int) {
	vars = r.Each(func(clause []core.Lit) { clauses = append(clauses, slices.Clone(clause)) })
	return clauses, vars
}
