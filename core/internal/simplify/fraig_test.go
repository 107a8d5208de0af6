package simplify

// Tests of the sweeping of circuits.

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

// conjunctionMiter compares two trees of AND gates over the same signals. Nearly all its gates are false
// under every random pattern. A faulty tree lacks one signal, so that a single pattern tells the trees apart.
func conjunctionMiter(rng *rand.Rand, width int, faulty bool) problem {
	var p problem
	signals := p.inputs(width)
	for i := 1; i < width; i++ {
		signals[i] = p.xor(signals[i], signals[i-1]) ^ cnf.Lit(rng.IntN(2))
	}
	tree := func(leaves []cnf.Lit) cnf.Lit {
		for leaves = slices.Clone(leaves); len(leaves) > 1; {
			rng.Shuffle(len(leaves), func(i, j int) { leaves[i], leaves[j] = leaves[j], leaves[i] })
			leaves = append(leaves[2:], p.and(leaves[:2]...))
		}
		return leaves[0]
	}
	left := tree(signals)
	if faulty {
		signals = signals[1:]
	}
	// The second literal is always false. It keeps the first from being a unit, which would remove the last gate.
	p.add(p.xor(left, tree(signals)), p.and(signals[0], signals[1], p.and(signals[0], signals[1]).Not()))
	return p
}

// rewrittenMiter compares a random circuit with the same one made of AND gates. Its variables are shuffled,
// so that their numbers do not tell the output of an XOR.
func rewrittenMiter(rng *rand.Rand, inputs, gates int) problem {
	var p problem
	left := p.inputs(inputs)
	right := slices.Clone(left)
	ite := func(c, t, e cnf.Lit) cnf.Lit { return p.and(p.and(c, t).Not(), p.and(c.Not(), e).Not()).Not() }
	for range gates {
		var x, y [3]cnf.Lit
		for i, l := range randomClause(rng, len(left), 3) {
			x[i], y[i] = left[l.Var()-1]^l&1, right[l.Var()-1]^l&1
		}
		switch rng.IntN(4) {
		case 0:
			left, right = append(left, p.and(x[:]...)), append(right, p.and(y[0], p.and(y[1:]...)))
		case 1:
			left, right = append(left, p.ite(x[0], x[1], x[2])), append(right, ite(y[0], y[1], y[2]))
		case 2:
			left, right = append(left, p.xor(x[:2]...)), append(right, ite(y[0], y[1].Not(), y[1]))
		default:
			left, right = append(left, p.xor(x[:]...)), append(right, p.xor(y[0], p.xor(y[1:]...)))
		}
	}
	var differences clause
	for i := len(left) - gates/4; i < len(left); i++ {
		differences = append(differences, p.xor(left[i], right[i]))
	}
	p.add(differences...)
	names := rng.Perm(p.vars)
	for _, c := range p.clauses {
		for i, l := range c {
			c[i] = cnf.Var(1+names[l.Var()-1]).Pos() | l&1
		}
	}
	return p
}

// firstRun simplifies a formula once, on some threads, and checks any model that comes of it.
func firstRun(t *testing.T, opts Options, p problem, threads int) (*Result, Stats) {
	t.Helper()
	opts.RegionLiterals = 1
	s := New(opts)
	res := s.Run(Input{Vars: p.vars, Clauses: p.flat(), WantsModel: true, Threads: threads, Team: goroutines{}})
	if !res.Unsat {
		if err := checkFoundModel(res); err != nil {
			t.Fatal(err)
		}
	}
	return res, s.Stats()
}

func TestSweptMitersAgreeWithBruteForce(t *testing.T) {
	var models, refutations int
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 6))
		p := fromRecipe(gen.CircuitMiter(seed, 3+rng.IntN(4), 4+rng.IntN(5), rng.IntN(3)))
		if p.vars >= 64 {
			continue
		}
		opts := only(t, "fraig", "fraig-exhaustive")
		opts.Congruence, opts.FraigTables, opts.FraigWindows = rng.IntN(2) == 0, rng.IntN(2) == 0, rng.IntN(2) == 0
		opts.FraigPatterns, opts.FraigTicks, opts.RegionBorder = 1+rng.IntN(4), 1<<rng.IntN(12), float64(rng.IntN(2))
		res, _ := firstRun(t, opts, p, 1+rng.IntN(3))
		if satisfiable := len(p.models()) > 0; res.Unsat && satisfiable || res.Model != nil && !satisfiable {
			t.Fatalf("seed %d: satisfiable is %v, but refuted is %v", seed, satisfiable, res.Unsat)
		}
		if res.Unsat {
			refutations++
		} else if res.Model != nil {
			models++
		}
	}
	if models < 50 || refutations < 50 {
		t.Errorf("only %d models and %d refutations", models, refutations)
	}
}

func TestEachWayOfSweepingHasValidProofs(t *testing.T) {
	for seed := range uint64(3) {
		if testing.Short() && seed > 0 {
			break
		}
		miter := rewrittenMiter(rand.New(rand.NewPCG(seed, 8)), 40, 400)
		for _, switches := range [][]string{{"fraig"}, {"fraig", "fraig-tables"}, {"fraig", "fraig-windows", "congruence"}} {
			if !refutes(t, only(t, switches...), miter, 1) {
				t.Errorf("seed %d: %v leave the miter", seed, switches)
			}
		}
	}
}

func TestWindowsFindTwinsThatAreRarelyTrue(t *testing.T) {
	for seed := range uint64(4) {
		p := conjunctionMiter(rand.New(rand.NewPCG(seed, 7)), 60, false)
		with, without := only(t, "fraig", "fraig-windows"), only(t, "fraig")
		with.FraigTicks, without.FraigTicks = 1, 1
		if !refutes(t, with, p, 1) || refutes(t, without, p, 1) {
			t.Errorf("seed %d: the windows make no difference", seed)
		}
	}
}

func TestCounterexampleThatSatisfiesTheFormulaIsAModel(t *testing.T) {
	for seed := range uint64(4) {
		p := conjunctionMiter(rand.New(rand.NewPCG(seed, 7)), 60, true)
		if res, stats := firstRun(t, only(t, "fraig"), p, 1); res.Model == nil || stats.FraigCounterexamples == 0 {
			t.Errorf("seed %d: no model after %d counterexamples", seed, stats.FraigCounterexamples)
		}
	}
}

// The halves of these miters have hardly a signal in common.
func TestExhaustiveSimulationDecidesMultipliers(t *testing.T) {
	for _, faulty := range []bool{false, true} {
		res, stats := firstRun(t, knob.Defaults[Options](), fromRecipe(gen.Miter(9, 9, faulty)), 1)
		if res.Unsat == faulty || (res.Model != nil) != faulty || !faulty && stats.FraigExhausted == 0 {
			t.Errorf("faulty is %v: refuted is %v after %d exhaustive simulations", faulty, res.Unsat, stats.FraigExhausted)
		}
	}
}

// An input that equals a later signal has a gate, which makes a cycle. No other signal may become an input for that.
func TestCycleThroughAnInputHidesNoGate(t *testing.T) {
	var p problem
	first, in := p.fresh(), p.inputs(3)
	p.add(first.Not(), in[0])
	p.add(first.Not(), in[1])
	p.add(first, in[0].Not(), in[1].Not())
	a, b := p.and(in[0], in[2]), p.and(in[0], in[2].Not())
	p.add(in[0], a.Not())
	p.add(in[0], b.Not())
	p.add(in[0].Not(), a, b)
	twin := p.and(in[0], p.and(in[0], in[1].Not()).Not())
	res, err := checkedRun(New(only(t, "fraig")), Input{Vars: p.vars, Clauses: p.flat()})
	if err != nil {
		t.Fatal(err)
	}
	if res.Map.Lit(twin) != cnf.Gone && res.Map.Lit(twin) != res.Map.Lit(first) {
		t.Error("the twin is still there")
	}
}

func TestOnlyAMiterGetsTheFullEffort(t *testing.T) {
	for name, c := range map[string]struct {
		p      problem
		miters uint64
	}{
		"miter":    {rewrittenMiter(rand.New(rand.NewPCG(1, 8)), 40, 400), 1},
		"unrolled": {fromRecipe(gen.Unrolled(1, 64, 12, false)), 0},
	} {
		if _, stats := firstRun(t, only(t, "fraig"), c.p, 1); stats.FraigMiters != c.miters || stats.FraigTicks == 0 {
			t.Errorf("%s: %+v", name, stats)
		}
	}
}

func TestAFormulaWithHardlyAnyGatesIsNotSwept(t *testing.T) {
	for clauses, swept := range map[int]bool{10: true, 1000: false} {
		var p problem
		rng, in := rand.New(rand.NewPCG(1, 9)), p.inputs(100)
		p.add(p.and(in[0], p.and(in[1:3]...)), p.and(p.and(in[:2]...), in[2]), in[3])
		for range clauses {
			p.add(randomClause(rng, len(in), 8)...)
		}
		if _, stats := firstRun(t, only(t, "fraig"), p, 1); (stats.Fraiged+stats.FraigModels > 0) != swept {
			t.Errorf("%d other clauses: %+v", clauses, stats)
		}
	}
}

// Each copy of a small circuit has two twins, and its output either compares them or has no XOR.
func TestATeamWaitsOnlyForTheSweepOfAMiter(t *testing.T) {
	for name, c := range map[string]struct {
		output func(p *problem, a, b cnf.Lit) cnf.Lit
		swept  bool
	}{
		"XOR gates": {func(p *problem, a, b cnf.Lit) cnf.Lit { return p.xor(a, b) }, true},
		"XORs of AND gates": {func(p *problem, a, b cnf.Lit) cnf.Lit {
			return p.and(p.and(a, b.Not()).Not(), p.and(a.Not(), b).Not()).Not()
		}, true},
		"conjunctions": {func(p *problem, a, b cnf.Lit) cnf.Lit { return p.and(a, b, p.fresh()) }, false},
	} {
		var (
			p       problem
			outputs clause
		)
		for range 200 {
			x, y, z := p.fresh(), p.fresh(), p.fresh()
			outputs = append(outputs, c.output(&p, p.and(x, p.and(y, z)), p.and(p.and(x, y), z)))
		}
		p.add(outputs...)
		opts := only(t, "fraig", "congruence")
		opts.RegionBorder = 1
		if _, stats := firstRun(t, opts, p, 4); (stats.Fraiged+stats.FraigModels > 0) != c.swept {
			t.Errorf("%s: %+v", name, stats)
		}
	}
}

func TestSweepingOnThreadsIsRepeatable(t *testing.T) {
	p := rewrittenMiter(rand.New(rand.NewPCG(1, 8)), 200, 1200)
	top := &p.clauses[len(p.clauses)-1]
	*top = append(*top, p.fresh()) // The miter gets a model, so that there is a result to compare.
	run := func() (*Result, Stats) {
		opts := only(t, "fraig", "fraig-tables", "fraig-windows")
		opts.RegionLiterals, opts.RegionBorder = 1, 0
		s := New(opts)
		return s.Run(Input{Vars: p.vars, Clauses: p.flat(), Threads: 4, Team: goroutines{}}), s.Stats()
	}
	first, stats := run()
	if second, again := run(); !reflect.DeepEqual(first, second) || stats != again || stats.Fraiged < 1200 {
		t.Errorf("the runs differ, or merge too little: %+v and %+v", stats, again)
	}
}
