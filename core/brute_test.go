package core_test

import (
	"flag"
	"runtime"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

var smallCount = flag.Uint64("small", 600, "formulas that each sharing mode compares with brute force")

// smallFormula is within reach of brute force. Wide clauses make for many
// conflicts on few variables.
func smallFormula(seed uint64) *dimacs.Formula {
	switch seed % 7 {
	case 0:
		return gen.NearTrivial(seed, 6, 10).Formula()
	case 1:
		return gen.GateSoup(seed, 14, 14).Formula()
	case 2:
		return gen.Circuit(seed, 5, 10).Formula()
	case 3, 4:
		return gen.KSAT(seed, 16, 72, 3).Formula()
	}
	return gen.KSAT(seed, 13, 135, 4).Formula()
}

func smallOptions(seed uint64, share core.Share) core.Options {
	rng := gen.Rand(seed)
	simplification := []knobs{nil, nil, oftenSimplified, alwaysSimplified}[rng.IntN(4)]
	return core.Options{
		Workers: 2 + rng.IntN(3), Share: share, Seed: seed, Deterministic: rng.IntN(2) == 0, OneShot: rng.IntN(2) == 0,
		Knobs: eager(simplification, knobs{"period-ticks": 50, "group-size": 1, "pool-min": 8, "reduce-interval": 4}),
	}
}

func TestSmallFormulasAgreeWithBruteForce(t *testing.T) {
	for _, share := range shareModes {
		t.Run(string(share), func(t *testing.T) {
			var seed uint64
			defer func() {
				if t.Failed() {
					t.Logf("seed %d", seed)
				}
			}()
			sums, answers := tally{}, map[core.Status]uint64{}
			for seed = range *smallCount {
				f := smallFormula(seed)
				status, stats := certify(t, interleaved(smallOptions(seed, share)), f)
				if (status == core.Satisfiable) != gen.BruteForce(f) {
					t.Fatalf("%v, but brute force differs", status)
				}
				sums.add(stats)
				answers[status]++
			}
			if min(answers[core.Satisfiable], answers[core.Unsatisfiable]) < *smallCount/5 {
				t.Errorf("the answers are lopsided: %v", answers)
			}
			sums.wantSome(t, "simplifications", "search_reduced")
			if share == core.ShareTrigger || share == core.ShareHybrid {
				sums.wantSome(t, "rounds", "imports", "share_pool_deleted")
				sums.wantNo(t, "share_reports_invalid")
			} else {
				sums.wantNo(t, "rounds", "imports", "share_pool_added")
			}
			if share == core.ShareGlue || share == core.ShareHybrid {
				sums.wantSome(t, "direct imports")
			} else {
				sums.wantNo(t, "direct imports")
			}
		})
	}
}

// In one long period, the first worker finishes a simplification that removes
// most variables, while the second refutes the formula in the old numbering.
func TestSimplificationEndsWithTheSearch(t *testing.T) {
	const padding = 400
	for seed := range uint64(5) {
		f := new(dimacs.Formula)
		for v := core.Lit(1000); v < 1000+padding; v += 2 {
			f.Add(v, v+1)
		}
		for clause := range gen.KSAT(seed, 70, 400, 3).Formula().All() {
			f.Add(clause...)
		}
		opts := core.Options{Workers: 2, Deterministic: true, Knobs: eager(oftenSimplified, knobs{"simplify-interval": 1, "period-ticks": 1e9})}
		opts.LearnLength, opts.Learn = 1, func(unit []core.Lit) {
			if unit[0].Var() > 70 {
				t.Errorf("seed %d: Learn was shown %v", seed, unit)
			}
		}
		if status, stats := certify(t, opts, f); status != core.Unsatisfiable || stats.Counters["simplify_eliminated"] == 0 {
			t.Errorf("seed %d: %v, with %d variables eliminated", seed, status, stats.Counters["simplify_eliminated"])
		}
	}
}

func TestRenumberingInMidSearchRewritesThePool(t *testing.T) {
	for _, deterministic := range []bool{false, true} {
		sums := tally{}
		for seed := range uint64(4) {
			f := gen.Shuffled(seed, gen.Miter(4, 4, seed == 0)).Formula()
			opts := core.Options{
				Workers: 3, Share: core.ShareTrigger, Deterministic: deterministic, OneShot: seed%2 == 1,
				Knobs: eager(oftenSimplified, unhurried, knobs{"simplify-interval": 20, "sweep": 0, "fraig": 0}),
			}
			status, stats := certify(t, interleaved(opts), f)
			if (status == core.Satisfiable) != (seed == 0) {
				t.Fatalf("seed %d: %v", seed, status)
			}
			if stats.Counters["share_pool_rewrites"] > 0 && stats.Variables < f.Vars {
				sums.add(stats)
			}
		}
		sums.wantSome(t, "share_pool_rewrites", "imports")
	}
}

// The formulas invite variable addition: a product of two sets of literals.
func TestLearnShowsOnlyImpliedClausesOverTheUsersVariables(t *testing.T) {
	const vars, longest = 20, 6
	sums, shown := tally{}, 0
	for seed := range uint64(25) {
		f := gen.KSAT(seed, vars, 130, 4).Formula()
		for a := core.Lit(1); a <= 4; a++ {
			for b := core.Lit(5); b <= 8; b++ {
				f.Add(a, b)
			}
		}
		var learned [][]core.Lit
		opts := core.Options{Workers: 2, Knobs: eager(alwaysSimplified, knobs{"eliminate": 0, "factor-gain": 1}), LearnLength: longest}
		opts.Learn = func(lits []core.Lit) {
			learned = append(learned, negation(lits))
			runtime.Gosched()
		}
		s := load(t, opts, f)
		for _, assumptions := range [][]core.Lit{nil, {9}, {-9, 10}, {-9, -10}, {11, -12}} {
			if solve(t, s, assumptions...) == core.Satisfiable {
				if model := checkedModel(t, s, f, assumptions...); model.Vars() != vars || model.Value(vars+1) {
					t.Fatalf("seed %d: the model shows a variable above %d", seed, vars)
				}
			}
		}
		for _, negated := range learned {
			for _, l := range negated {
				if l == 0 || l.Var() > vars {
					t.Fatalf("seed %d: Learn was shown variable %d", seed, l.Var())
				}
			}
			if len(negated) > longest || gen.BruteForce(f, negated...) {
				t.Fatalf("seed %d: %v is too long or does not follow", seed, negation(negated))
			}
		}
		shown += len(learned)
		sums.add(s.Stats())
	}
	sums.wantSome(t, "simplify_factored")
	if shown == 0 {
		t.Error("Learn was never called")
	}
}

func negation(lits []core.Lit) []core.Lit {
	negated := make([]core.Lit, len(lits))
	for i, l := range lits {
		negated[i] = -l
	}
	return negated
}
