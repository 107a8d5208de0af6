package symmetry

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/internal/gen"
)

func litOf(l dimacs.Lit) cnf.Lit {
	if l < 0 {
		return cnf.Var(-l).Neg()
	}
	return cnf.Var(l).Pos()
}

func inputOf(f *dimacs.Formula) Input {
	in := Input{Vars: f.Vars, Clauses: new(cnf.Clauses), Earnings: 1, Credit: func(*Result) uint64 { return plenty() }, Pace: func(uint64) bool { return true }}
	for lits := range f.All() {
		var clause []cnf.Lit
		for _, l := range lits {
			clause = append(clause, litOf(l))
		}
		if clause, ok := cnf.Normalize(clause); ok {
			in.Clauses.Add(clause...)
		}
	}
	return in
}

func plenty() uint64 { return math.MaxUint32 }

func TestResultsSoFarBeginTheLastOne(t *testing.T) {
	partial := 0
	for seed := range uint64(40) {
		in := inputOf(gen.Symmetric(seed, 20).Formula())
		var sofar []cnf.Lit
		extend := func(result *Result) {
			lits := slices.Concat(slices.Collect(result.Clauses.All())...)
			if len(lits) < len(sofar) || !slices.Equal(lits[:len(sofar)], sofar) {
				t.Fatalf("seed %d: %v comes after %v", seed, lits, sofar)
			}
			if len(sofar) > 0 && len(lits) > len(sofar) {
				partial++
			}
			sofar = lits
		}
		in.Earnings, in.Gradual, in.Credit = 0, true, func(result *Result) uint64 { extend(result); return 100 }
		extend(Fix(in, new(Stats)))
	}
	if partial < 10 {
		t.Errorf("only %d results have extended an earlier one", partial)
	}
}

// A run may end at any point, so each gets a random credit too.
func TestClausesKeepAModel(t *testing.T) {
	used := 0
	for seed := range uint64(700) {
		f := gen.Symmetric(seed, 12).Formula()
		if f.Vars > 16 {
			continue
		}
		in, want := inputOf(f), gen.BruteForce(f)
		if seed%3 == 0 {
			credit := gen.Rand(seed).Uint64N(5000)
			in.Credit = func(*Result) (ticks uint64) {
				ticks, credit = credit, 0
				return ticks
			}
		}
		result := Fix(in, new(Stats))
		for lits := range result.Clauses.All() {
			var clause []dimacs.Lit
			for _, l := range lits {
				clause = append(clause, dimacs.Lit(l.Var())*(1-2*dimacs.Lit(l&1)))
			}
			f.Add(clause...)
		}
		if want && (result.Refuted || !gen.BruteForce(f)) {
			t.Fatalf("seed %d: the last model is lost", seed)
		}
		if want && result.Clauses.Len() > 0 {
			used++
		}
	}
	if used < 80 {
		t.Errorf("only %d satisfiable formulas got a clause", used)
	}
}

// Maps of all sorts, most of them wrong, get the verdict of a comparison of whole clause sets.
func TestWrongGeneratorIsCaught(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(150) {
		in, rng := inputOf(gen.Symmetric(seed, 6).Formula()), gen.Rand(seed)
		in.Clauses = withoutUnits(in.Clauses)
		f := formula{visitBudget: newBudget(&in, new(Stats), plenty), in: &in, stats: new(Stats), values: make([]int8, 2*in.Vars+2)}
		f.build()
		k := newChecker(f.visitBudget, f.graph)
		for range 60 {
			var p permutation
			vars := rng.Perm(in.Vars)[:1+rng.IntN(in.Vars)]
			for i, v := range vars {
				to := vars[(i+1)%len(vars)]
				if rng.IntN(20) == 0 {
					to = rng.IntN(in.Vars)
				}
				p = append(p, move{vertex(2*v + 2), vertex(2*to + 2 + rng.IntN(2))})
			}
			want := permutesClauses(p, in.Clauses)
			if got := k.isSymmetry(p); got != want {
				t.Fatalf("seed %d: %v is taken for a symmetry: %v", seed, p, got)
			}
			verdicts[want]++
		}
	}
	if min(verdicts[true], verdicts[false]) < 40 {
		t.Errorf("the verdicts are one-sided: %v", verdicts)
	}
}

func withoutUnits(all *cnf.Clauses) *cnf.Clauses {
	kept := new(cnf.Clauses)
	for lits := range all.All() {
		if len(lits) > 1 {
			kept.Add(lits...)
		}
	}
	return kept
}

func permutesClauses(p permutation, clauses *cnf.Clauses) bool {
	images := map[cnf.Lit]cnf.Lit{}
	var from, to []vertex
	for _, x := range p {
		images[cnf.Lit(x.from)], images[cnf.Lit(x.from.not())] = cnf.Lit(x.to), cnf.Lit(x.to.not())
		from, to = append(from, x.from/2), append(to, x.to/2)
	}
	var before, after []string
	for lits := range clauses.All() {
		image := slices.Clone(lits)
		for i, l := range image {
			if other, moves := images[l]; moves {
				image[i] = other
			}
		}
		slices.Sort(image)
		before, after = append(before, fmt.Sprint(lits)), append(after, fmt.Sprint(image))
	}
	return sameSet(from, to) && sameSet(before, after)
}

func sameSet[T vertex | string](a, b []T) bool {
	slices.Sort(a)
	slices.Sort(b)
	return slices.Equal(slices.Compact(a), slices.Compact(b))
}

// Refinement cannot tell a hexagon from two triangles, so the search meets maps that are no symmetries.
func TestRegularGraphsAreToldApart(t *testing.T) {
	f := new(dimacs.Formula)
	for _, cycle := range [][]dimacs.Lit{{1, 2, 3, 4, 5, 6}, {7, 8, 9}, {10, 11, 12}} {
		for i, l := range cycle {
			f.Add(l, cycle[(i+1)%len(cycle)])
		}
	}
	in := inputOf(f)
	x := formula{visitBudget: newBudget(&in, new(Stats), plenty), in: &in, stats: new(Stats), values: make([]int8, 2*in.Vars+2)}
	x.build()
	d := newDetector(x.visitBudget, x.graph, x.stats)
	for _, from := range []dimacs.Lit{1, 7} {
		d.from(vertex(litOf(from)))
		for to := dimacs.Lit(2); to <= 12; to++ {
			if found := d.to(vertex(litOf(to)), mostDeadEnds); to != from && (found != nil) != (from <= 6 == (to <= 6)) {
				t.Errorf("from %d to %d: got %v", from, to, found)
			}
		}
		d.undoBoth(d.start)
	}
}

func TestCliqueRefutesWithoutSearch(t *testing.T) {
	for seed := range uint64(10) {
		for colours, want := range map[int]bool{9: true, 14: false} {
			in := inputOf(gen.Shuffled(seed, gen.Colouring(seed, 80, 900, 10, colours)).Formula())
			if result := Fix(in, new(Stats)); result.Refuted != want || result.Clauses.Len() < colours-1 {
				t.Errorf("seed %d, %d colours: refuted is %v, with %d clauses", seed, colours, result.Refuted, result.Clauses.Len())
			}
		}
	}
}

func TestRandomFormulaNeedsNoGraph(t *testing.T) {
	var stats Stats
	if result := Fix(inputOf(gen.KSAT(1, 2000, 9000, 3).Formula()), &stats); result.Clauses.Len() > 0 || stats.Passes > 0 || stats.Ticks == 0 {
		t.Errorf("got %d clauses with %+v", result.Clauses.Len(), stats)
	}
}
