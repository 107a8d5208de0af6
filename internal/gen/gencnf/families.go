package main

import (
	"math"

	"github.com/trigsat/trigsat/internal/gen"
)

// param is a number on the command line, and its range.
type param struct {
	name     string
	min, max uint64
}

func size(name string, least uint64) param { return param{name, least, 1 << 27} }
func yesNo(name string) param              { return param{name, 0, 1} }

var encoding = param{"ENCODING", 0, uint64(gen.Mixed)}

// legend names the values of the parameters that are a choice.
const legend = `ENCODING: 0 direct, 1 sequential, 2 totalizer, 3 ladder, 4 commander, 5 bitwise, 6 split, 7 mixed.
STYLE, of an XOR: 0 one gate, 1 three ANDs, 2 four NANDs, 3 mixed.`

// args are the numbers of a command line, all in their ranges.
type args []uint64

func (a args) int(i int) int   { return int(a[i]) }
func (a args) bool(i int) bool { return a[i] == 1 }

type family struct {
	name   string
	about  string
	params []param
	recipe func(seed uint64, a args) gen.Recipe
}

var families = []family{
	{"ksat", "Uniform random k-SAT.",
		[]param{size("VARS", 1), size("CLAUSES", 0), size("K", 1)},
		func(seed uint64, a args) gen.Recipe { return gen.KSAT(seed, a.int(0), a.int(1), a.int(2)) }},
	{"bounds", "Random clauses of three bounds on numbers, in the order encoding.",
		[]param{size("NUMBERS", 1), size("STEPS", 1), size("CLAUSES", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.Bounds(seed, a.int(0), a.int(1), a.int(2)) }},
	{"xor", "Random linear equations modulo 2.",
		[]param{size("VARS", 1), size("EQUATIONS", 0), {"K", 1, 16}},
		func(seed uint64, a args) gen.Recipe { return gen.XORSystem(seed, a.int(0), a.int(1), a.int(2)) }},
	{"matching", "Pigeons that may each use some random holes.",
		[]param{size("PIGEONS", 0), size("HOLES", 0), size("CHOICES", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.Matching(seed, a.int(0), a.int(1), a.int(2)) }},
	{"circuit", "A random circuit with some outputs fixed.",
		[]param{size("INPUTS", 1), size("GATES", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.Circuit(seed, a.int(0), a.int(1)) }},
	{"circuit-miter", "Do two copies of a random circuit differ? Not without a fault.",
		[]param{size("INPUTS", 1), size("GATES", 1), size("FAULTS", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.CircuitMiter(seed, a.int(0), a.int(1), a.int(2)) }},
	{"aliased-miter", "A circuit miter with no fault, and several names for each wire.",
		[]param{size("INPUTS", 1), size("GATES", 1), {"NAMES", 1, 64}},
		func(seed uint64, a args) gen.Recipe {
			return gen.Aliased(seed, a.int(2), gen.CircuitMiter(seed, a.int(0), a.int(1), 0))
		}},
	{"soup", "Gates, equivalences and clauses over the same variables.",
		[]param{size("VARS", 4), size("GATES", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.GateSoup(seed, a.int(0), a.int(1)) }},
	{"trivial", "Empty clauses, units, repeats and tautologies.",
		[]param{size("VARS", 1), size("CLAUSES", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.NearTrivial(seed, a.int(0), a.int(1)) }},
	{"parity", "The parity of the same inputs, summed in two orders.",
		[]param{size("INPUTS", 1), yesNo("SATISFIABLE")},
		func(seed uint64, a args) gen.Recipe { return gen.ParityChains(seed, a.int(0), a.bool(1)) }},
	{"parity-miter", "Do two circuits of parities differ? Only if one is faulty.",
		[]param{size("INPUTS", 3), size("OUTPUTS", 1), {"STYLE", 0, uint64(gen.MixedGates)}, yesNo("FAULTY")},
		func(seed uint64, a args) gen.Recipe {
			return gen.ParityMiter(seed, a.int(0), a.int(1), gen.XORStyle(a[2]), a.bool(3))
		}},
	{"cut-xor", "Linear equations of K variables, each cut into pieces.",
		[]param{size("VARS", 1), size("EQUATIONS", 0), size("K", 1), {"PIECE", 3, 16}, yesNo("SATISFIABLE")},
		func(seed uint64, a args) gen.Recipe {
			return gen.CutXORSystem(seed, a.int(0), a.int(1), min(a.int(2), a.int(0)), a.int(3), a.bool(4))
		}},
	{"regular-xor", "Solvable equations of three unknowns, of which PERCENT are the AND of two variables.",
		[]param{size("UNKNOWNS", 1), {"PERCENT", 0, 100}},
		func(seed uint64, a args) gen.Recipe { return gen.RegularXORSystem(seed, a.int(0), float64(a[1])/100) }},
	{"perfect-matching", "Is there a perfect matching in some random cycles through all vertices? Not if VERTICES is odd.",
		[]param{size("VERTICES", 3), size("CYCLES", 1)},
		func(seed uint64, a args) gen.Recipe { return gen.PerfectMatching(seed, a.int(0), a.int(1)) }},
	{"pigeonhole", "Does each pigeon get a hole of its own?",
		[]param{size("PIGEONS", 0), size("HOLES", 0)},
		func(_ uint64, a args) gen.Recipe { return gen.Pigeonhole(a.int(0), a.int(1)) }},
	{"assigning", "Pigeons that may each use some random holes, which take CAPACITY each. If EXACT, none stays empty.",
		[]param{size("PIGEONS", 0), size("HOLES", 1), size("CHOICES", 1), size("CAPACITY", 1), encoding, yesNo("EXACT")},
		func(seed uint64, a args) gen.Recipe {
			return gen.Assigning(seed, gen.RandomBigraph(seed, a.int(0), a.int(1), a.int(2)), a.int(3), gen.Encoding(a[4]), a.bool(5))
		}},
	{"board", "Do dominoes cover a board of side 2*HALF that lacks two corners? Not if they are opposite.",
		[]param{{"HALF", 1, 1 << 12}, yesNo("OPPOSITE"), encoding},
		func(seed uint64, a args) gen.Recipe {
			return gen.Assigning(seed, gen.Board(2*a.int(0), a.bool(1)), 1, gen.Encoding(a[2]), true)
		}},
	{"relativized", "Does each pigeon get a resting place, and from there a hole? NARROW clauses have three literals at most.",
		[]param{size("PIGEONS", 0), size("PLACES", 0), size("HOLES", 0), yesNo("NARROW")},
		func(_ uint64, a args) gen.Recipe {
			return gen.RelativizedPigeonhole(a.int(0), a.int(1), a.int(2), a.bool(3))
		}},
	{"subset-cardinality", "At most two are true in each group of variables, and two false in each of another grouping.",
		[]param{size("GROUPS", 1), yesNo("SATISFIABLE")},
		func(seed uint64, a args) gen.Recipe { return gen.SubsetCardinality(seed, a.int(0), a.bool(1)) }},
	{"colouring", "Colour a random graph that has a planted clique.",
		[]param{size("NODES", 1), size("EDGES", 0), size("CLIQUE", 0), size("COLOURS", 0)},
		func(seed uint64, a args) gen.Recipe {
			return gen.Colouring(seed, a.int(0), a.int(1), min(a.int(2), a.int(0)), a.int(3))
		}},
	{"planted-colouring", "Colour a random graph that has a colouring.",
		[]param{size("NODES", 2), size("EDGES", 0), size("COLOURS", 2)},
		func(seed uint64, a args) gen.Recipe {
			return gen.PlantedColouring(seed, a.int(0), a.int(1), min(a.int(2), a.int(0)))
		}},
	{"waerden", "Do two colours for 1 to N avoid progressions of J and of K numbers?",
		[]param{size("J", 2), size("K", 2), size("N", 1)},
		func(_ uint64, a args) gen.Recipe { return gen.Waerden(a.int(0), a.int(1), a.int(2)) }},
	{"pythagorean", "Do two colours for 1 to N split every Pythagorean triple? Up to 7824.",
		[]param{{"N", 1, 1 << 15}},
		func(_ uint64, a args) gen.Recipe { return gen.Pythagorean(a.int(0)) }},
	{"edge-matching", "Put a board that was cut into tiles together again.",
		[]param{{"SIDE", 1, 64}, {"COLOURS", 1, 256}},
		func(seed uint64, a args) gen.Recipe { return gen.EdgeMatching(seed, a.int(0), a.int(1)) }},
	{"preimage", "Invert a hash function on four words, of which some output bits are given.",
		[]param{{"WIDTH", 2, 64}, size("ROUNDS", 4), size("OUTPUTS", 0)},
		func(seed uint64, a args) gen.Recipe { return gen.Preimage(seed, a.int(0), a.int(1), a.int(2)) }},
	{"clique-colouring", "Is there a graph with such a clique and a colouring? Not with fewer colours.",
		[]param{size("NODES", 0), size("CLIQUE", 0), size("COLOURS", 0)},
		func(_ uint64, a args) gen.Recipe { return gen.CliqueColouring(a.int(0), a.int(1), a.int(2)) }},
	{"symmetric", "The images of a few random clauses under a group.",
		[]param{size("VARS", 6)},
		func(seed uint64, a args) gen.Recipe { return gen.Symmetric(seed, a.int(0)) }},
	{"factor", "Find two factors of PRODUCT: the first 2*WIDTH variables, lowest bit first.",
		[]param{{"WIDTH", 2, 32}, {"PRODUCT", 0, math.MaxUint64}},
		func(_ uint64, a args) gen.Recipe { return gen.Factor(a.int(0), a[1]) }},
	{"miter", "Can x*y and y*x differ, for M and N bits? Only if a multiplier is faulty.",
		[]param{size("M", 2), size("N", 2), yesNo("FAULTY")},
		func(_ uint64, a args) gen.Recipe { return gen.Miter(a.int(0), a.int(1), a.bool(2)) }},
	{"unrolled", "Does a sequential circuit reach a state? 2000 1340 gives 10 M clauses.",
		[]param{size("WIDTH", 4), size("STEPS", 0), yesNo("REACHABLE")},
		func(seed uint64, a args) gen.Recipe { return gen.Unrolled(seed, a.int(0), a.int(1), a.bool(2)) }},
	{"planning", "Can robots cross a floor in so many steps? 46 8 83 gives 10 M clauses.",
		[]param{{"SIDE", 1, 1 << 12}, size("ROBOTS", 1), size("STEPS", 0)},
		func(_ uint64, a args) gen.Recipe {
			return gen.Planning(a.int(0), min(a.int(1), a.int(0)), a.int(2))
		}},
}
