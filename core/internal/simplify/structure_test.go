package simplify

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

// Tests of counting and Gaussian elimination on the families that they are for.

// family returns a member, which is satisfiable or not as asked.
type family func(seed uint64, satisfiable bool) gen.Recipe

func more(satisfiable bool) int {
	if satisfiable {
		return 1
	}
	return 0
}

// families are at their smallest with scale 0.
func families(scale int) map[string]family {
	all := map[string]family{
		"subset cardinality": func(seed uint64, sat bool) gen.Recipe { return gen.SubsetCardinality(seed, 4+2*scale, sat) },
		"cut equations": func(seed uint64, sat bool) gen.Recipe {
			return gen.CutXORSystem(seed, 8+4*scale, 6+4*scale, 5+2*scale, 3+int(seed%2), sat)
		},
	}
	for _, narrow := range []bool{false, true} {
		all[fmt.Sprint("relativized, narrow ", narrow)] = func(_ uint64, sat bool) gen.Recipe {
			return gen.RelativizedPigeonhole(4, 4+2*scale, 3+more(sat), narrow)
		}
	}
	for style := range gen.MixedGates + 1 {
		all[fmt.Sprint("parity miter, style ", style)] = func(seed uint64, sat bool) gen.Recipe {
			return gen.ParityMiter(seed, 5+5*scale, 2, style, sat)
		}
	}
	for e := range gen.Mixed + 1 {
		for _, exact := range []bool{false, true} {
			all[fmt.Sprint("matching, encoding ", e, ", exact ", exact)] = func(seed uint64, sat bool) gen.Recipe {
				return gen.Assigning(seed, gen.RandomBigraph(seed, 5+scale-more(sat), 4+scale, 4+scale/2), 1, e, exact)
			}
		}
		all[fmt.Sprint("board, encoding ", e)] = func(seed uint64, sat bool) gen.Recipe {
			return gen.Assigning(seed, gen.Board(4+scale, !sat), 1, e, false)
		}
		if e <= gen.Totalizer {
			all[fmt.Sprint("crowded holes, encoding ", e)] = func(seed uint64, sat bool) gen.Recipe {
				capacity := 2 + scale/2*int(seed%2)
				return gen.Assigning(seed, gen.RandomBigraph(seed, 4*capacity+1-more(sat), 4, 4), capacity, e, false)
			}
		}
	}
	return all
}

func TestFirstRunRefutesFamiliesWithProofs(t *testing.T) {
	opts, seed := only(t, "substitute", "congruence", "gauss", "counting"), uint64(0)
	for _, name := range slices.Sorted(maps.Keys(families(2))) {
		seed++
		member := families(2)[name]
		t.Run(name, func(t *testing.T) {
			if !refutes(t, opts, fromRecipe(gen.Shuffled(seed, member(seed, false))), 1) {
				t.Error("not refuted")
			}
			if refutes(t, opts, fromRecipe(gen.Shuffled(seed, member(seed, true))), 1) {
				t.Error("refuted a satisfiable formula")
			}
		})
	}
}

// With few inputs, many of the circuits' gates are equal, and congruence closure would merge them.
func TestCongruenceHidesNoXORsOfAParityMiter(t *testing.T) {
	for style := range gen.MixedGates + 1 {
		p := fromRecipe(gen.ParityMiter(1, 16, 200, style, false))
		found := func(techniques ...string) uint64 {
			s := New(only(t, techniques...))
			s.Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true})
			return s.Stats().Linear
		}
		if both, alone := found("substitute", "congruence", "gauss"), found("substitute", "gauss"); both < alone || alone < 200 {
			t.Errorf("style %d: %d equivalences with congruence closure, and %d without", style, both, alone)
		}
	}
}

// damage drops, widens, alters or adds a clause or two.
func damage(rng *rand.Rand, p problem) problem {
	for range 1 + rng.IntN(2) {
		i := rng.IntN(len(p.clauses))
		c := slices.Clone(p.clauses[i])
		switch kind := rng.IntN(5); {
		case kind == 0 || len(c) == 0:
			p.add(randomClause(rng, p.vars, 1+rng.IntN(3))...)
			continue
		case kind == 1:
			p.add(append(c, randomClause(rng, p.vars, 1)...)...)
		case kind == 2:
			c[rng.IntN(len(c))] ^= 1
			p.add(c...)
		}
		p.clauses = slices.Delete(p.clauses, i, i+1)
	}
	return p
}

// A formula that is one clause away from a counting argument mostly has a model. The
// checker accepts no refutation of such a one, and a run without a proof must agree.
func TestCountingSparesNearMisses(t *testing.T) {
	all, opts := families(0), only(t, "substitute", "gauss", "counting")
	names, refuted, seeds := slices.Sorted(maps.Keys(all)), 0, *randomSeeds
	for seed := range uint64(seeds) {
		rng, name := rand.New(rand.NewPCG(seed, 6)), names[seed%uint64(len(names))]
		p := damage(rng, fromRecipe(gen.Shuffled(seed, all[name](rng.Uint64(), rng.IntN(4) == 0))))
		proved := refutes(t, opts, p, 1)
		if claimed := New(opts).Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}).Unsat; claimed != proved || t.Failed() {
			t.Fatalf("seed %d, %s: refuted with a proof %v, and without %v", seed, name, proved, claimed)
		}
		if proved {
			refuted++
		}
	}
	if refuted < seeds/20 || refuted > seeds/2 {
		t.Errorf("%d of %d were refuted", refuted, seeds)
	}
}

// Each equation is written out over more variables than it depends on.
func TestSumsThatIgnoreVariablesHaveProofs(t *testing.T) {
	for ignored := range 4 {
		var p problem
		x, idle := p.inputs(5), p.inputs(ignored)
		for _, last := range x[3:] {
			vars := slices.Concat(x[:3], clause{last}, idle)
			for values := range 1 << len(vars) {
				if (values&(values>>1)^values>>2^values>>3)&1 == 0 {
					c := slices.Clone(vars)
					for i := range c {
						c[i] ^= cnf.Lit(values >> i & 1)
					}
					p.add(c...)
				}
			}
		}
		s := New(only(t, "gauss"))
		if _, err := checkedRun(s, Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}); err != nil || s.Stats().Linearized != 2 {
			t.Errorf("%d ignored: %d sums, and error %v", ignored, s.Stats().Linearized, err)
		}
	}
}

func TestSatisfiableEquationsLeaveNothingToSearch(t *testing.T) {
	for name, recipe := range map[string]gen.Recipe{
		"cut":         gen.CutXORSystem(1, 60, 50, 25, 4, true),
		"short":       gen.CutXORSystem(1, 300, 280, 3, 3, true),
		"regular":     gen.RegularXORSystem(1, 200, 0),
		"camouflaged": gen.RegularXORSystem(2, 60, 0.4),
	} {
		p := fromRecipe(gen.Shuffled(1, recipe))
		res := New(knob.Defaults[Options]()).Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true})
		if res.Unsat || res.Vars > 0 {
			t.Errorf("%s: unsat %v, with %d variables left", name, res.Unsat, res.Vars)
			continue
		}
		isTrue := map[cnf.Var]bool{}
		for _, l := range fixedLits(res) {
			isTrue[l.Var()] = !l.Negated()
		}
		fails := func(c clause) bool {
			return !slices.ContainsFunc(c, func(l cnf.Lit) bool { return isTrue[l.Var()] != l.Negated() })
		}
		for _, r := range slices.Backward(listRemovals(res)) {
			isTrue[r.v] = isTrue[r.v] != slices.ContainsFunc(r.clauses, fails)
		}
		if i := slices.IndexFunc(p.clauses, fails); i >= 0 {
			t.Errorf("%s: the model misses %v", name, p.clauses[i])
		}
	}
}
