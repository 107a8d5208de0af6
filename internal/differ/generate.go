package differ

import (
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

// Formula returns a case that adds a formula and solves it.
func Formula(seed uint64) Case {
	rng := gen.Rand(seed)
	f := randomFocus(rng)
	c := Case{Config: randomConfig(rng, f)}
	c.Config.OneShot = oneIn(rng, 2)
	clauses, _ := searchFormula(rng, f)
	return c.solving(rng, clauses)
}

// searchCase draws a formula that needs search, and then a case with no calls whose options suit that formula.
func searchCase(rng *rand.Rand) (c Case, clauses [][]core.Lit, vars int) {
	f := randomFocus(rng)
	clauses, vars = searchFormula(rng, f)
	return Case{Config: randomConfig(rng, f)}, clauses, vars
}

// add appends a call for each clause.
func (c *Case) add(clauses ...[]core.Lit) {
	for _, clause := range clauses {
		c.Calls = append(c.Calls, Call{Lits: clause})
	}
}

// solving returns the case with calls that add some clauses and solve them once.
func (c Case) solving(rng *rand.Rand, clauses [][]core.Lit) Case {
	c.add(clauses...)
	c.Calls = append(c.Calls, Call{Solve: true})
	c.spread(rng)
	return c
}

// Symmetric returns a case that solves a formula with planted symmetry in one shot, so that it may be fixed.
func Symmetric(seed uint64) Case {
	rng := gen.Rand(seed)
	c := Case{Config: randomConfig(rng, randomFocus(rng))}
	c.Config.OneShot, c.Config.SRProof, c.Config.Learn = true, true, false
	c.Config.Proof = oneOf(rng, BinaryProof, TextProof, NoProof, NoProof)
	c.Config.Knobs["simplify-first"], c.Config.Knobs["lucky"] = 1, 0
	// With little credit at first, the fixing ends after some simplifications.
	c.Config.Knobs["symmetry-ticks"], c.Config.Knobs["symmetry-effort"] = oneOf(rng, 0, 1e3, 1e6), oneOf(rng, 0.1, 1, 10)
	nodes, colours := between(rng, 10, 40), between(rng, 3, 5)
	recipe := oneOf(rng, gen.Symmetric(seed, 30), gen.Shuffled(seed, gen.Colouring(seed, nodes, nodes*between(rng, colours-1, 2*colours-2), 2, colours)))
	clauses := recipe.Clauses()
	if c.Config.Proof == NoProof && seed%4 > 0 {
		// With no earnings the fixing runs out of ticks halfway, and hands over its clauses in parts.
		c.Config.Knobs["symmetry-earnings"], c.Config.Knobs["symmetry-ticks"] = 0, float64(len(clauses)*(20+int(seed%31)))
	}
	return c.solving(rng, clauses)
}

// TinySession returns a case that mixes many queries with its clauses, over
// few enough variables for BruteForce.
func TinySession(seed uint64) Case {
	rng := gen.Rand(seed)
	clauses, vars := collect(gen.Shuffled(rng.Uint64(), tinyRecipe(rng)))
	return session(rng, randomFocus(rng), clauses, vars, between(rng, 2, 24))
}

// Session returns a case with a few queries on a formula that needs search.
func Session(seed uint64) Case {
	rng := gen.Rand(seed)
	f := randomFocus(rng)
	clauses, vars := searchFormula(rng, f)
	return session(rng, f, clauses, vars, between(rng, 2, 6))
}

func session(rng *rand.Rand, f focus, clauses [][]core.Lit, vars, queries int) Case {
	c := Case{Config: randomConfig(rng, f)}
	if oneIn(rng, 8) {
		c.Config.Conflicts = uint64(between(rng, 1, 20))
	}
	c.add(clauses...)
	// Early queries find the formula loose, so that much is eliminated and then
	// restored. Late ones find it hard.
	first := oneOf(rng, 0, len(clauses)/2, len(clauses)*9/10)
	for range queries {
		c.Calls = slices.Insert(c.Calls, between(rng, first, len(c.Calls)), randomQuery(rng, vars))
		if oneIn(rng, 4) {
			c.Calls = slices.Insert(c.Calls, between(rng, first, len(c.Calls)), Call{Lits: randomLits(rng, vars, between(rng, 1, 4))})
		}
	}
	// These drive the formula towards a refutation, for the proof's sake.
	for oneIn(rng, 2) {
		c.Calls = append(c.Calls, Call{Lits: randomLits(rng, vars, oneOf(rng, 1, 1, 1, 2, 2, 2, 0))}, randomQuery(rng, vars))
	}
	c.Calls = append(c.Calls, Call{Solve: true})
	c.spread(rng)
	return c
}

// randomQuery may repeat or contradict an assumption, or name a variable that
// no clause does.
func randomQuery(rng *rand.Rand, vars int) Call {
	call := Call{Solve: true, Lits: randomLits(rng, vars+1, oneOf(rng, 0, 0, 1, 1, 2, 3, 4, 7))}
	if oneIn(rng, 10) {
		call.CancelAt = oneOf(rng, -1, 1, between(rng, 1, 30))
	}
	return call
}

// spread now and then leaves gaps between the variables' numbers.
func (c *Case) spread(rng *rand.Rand) {
	if !oneIn(rng, 8) {
		return
	}
	factor := core.Lit(between(rng, 2, 40))
	for _, call := range c.Calls {
		for i := range call.Lits {
			call.Lits[i] *= factor
		}
		for i := range call.Block {
			call.Block[i] *= factor
		}
	}
}

func randomConfig(rng *rand.Rand, f focus) Config {
	c := Config{
		Workers:       oneOf(rng, 1, 2, 2, 2, 3, 3, 4, between(rng, 1, 8)),
		Share:         oneOf(rng, core.ShareTrigger, core.ShareTrigger, core.ShareHybrid, core.ShareHybrid, core.ShareGlue, core.ShareNone),
		Seed:          rng.Uint64N(1000),
		Deterministic: oneIn(rng, 2),
		Backend:       oneOf(rng, CPU, CPU, CPU, Reference, Remote, Device, oneOf(rng, hostileKinds...), oneOf(rng, hostileKinds...)),
		OpenLate:      oneIn(rng, 4),
		Proof:         oneOf(rng, BinaryProof, BinaryProof, BinaryProof, TextProof, TextProof, NoProof),
	}
	c.Learn = oneIn(rng, 4) == c.Deterministic
	// One draw however many kernels run here, so that a seed means the same everywhere.
	kernels := cpu.Kernels()
	c.SIMD = kernels[rng.IntN(6)%len(kernels)]
	if oneIn(rng, 64) {
		c.Workers = oneOf(rng, 16, between(rng, 33, 40), 64) // 33 is past one aggregate word
	}
	if oneIn(rng, 16) {
		c.Memory = 1 << between(rng, 14, 24)
	}
	c.Knobs = randomKnobs(rng.Uint64(), f)
	// The slowest of these devices takes some periods for a round.
	if c.Knobs["model-device"] = oneOf(rng, 0, 0, 1, 594.0); !c.Deterministic {
		delete(c.Knobs, "model-device")
	}
	return c
}
