package encode_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/encode"
)

// outputs returns the literals that unit propagation makes true under an assignment of the inputs.
func (f formula) outputs(t *testing.T, given []lit) map[lit]bool {
	t.Helper()
	isTrue := setOf(given)
	if _, ok := f.propagate(isTrue); !ok {
		t.Fatalf("the clauses rule out %v", given)
	}
	return isTrue
}

func TestCounterOutputs(t *testing.T) {
	for _, in := range inputLists(7) {
		for height := range len(in) + 3 {
			var f formula
			vars := max(3, len(in))
			b := encode.New(&f, vars)
			more := b.Count(height, in...)
			if b.Err() != nil || len(more) != height {
				t.Fatalf("Count(%d, %v) = %v, %v", height, in, more, b.Err())
			}
			for number := range 1 << vars {
				given := row(vars, number)
				isTrue := f.outputs(t, given)
				for k, l := range more {
					if want := countTrue(in, given) > k; isTrue[l] != want || isTrue[-l] == want {
						t.Fatalf("output %d of Count(%d, %v) is wrong under %v", k, height, in, given)
					}
				}
			}
		}
	}
}

func valueOf(terms []encode.Term, isTrue func(lit) bool) (sum int64) {
	for _, term := range terms {
		if isTrue(term.Lit) {
			sum += term.Weight
		}
	}
	return sum
}

func TestSmallSumsUnderEveryAssignment(t *testing.T) {
	const vars = 5
	random := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		terms := make([]encode.Term, random.IntN(8))
		for i := range terms {
			terms[i] = encode.Term{Weight: random.Int64N(15) - 5, Lit: row(vars, random.Int())[random.IntN(vars)]}
		}
		var f formula
		b := encode.New(&f, vars)
		sum, bounds := b.Sum(terms...), map[int64][2]lit{}
		for _, k := range []int64{math.MinInt64, math.MaxInt64, 0, random.Int64N(40) - 15, random.Int64N(20), random.Int64N(10)} {
			bounds[k] = [2]lit{sum.AtMost(k), sum.AtLeast(k)}
		}
		if b.Err() != nil {
			t.Fatal(b.Err())
		}
		for number := range 1 << vars {
			isTrue := f.outputs(t, row(vars, number))
			value := valueOf(terms, func(l lit) bool { return isTrue[l] })
			for k, lits := range bounds {
				for i, want := range []bool{value <= k, value >= k} {
					if isTrue[lits[i]] != want || isTrue[-lits[i]] == want {
						t.Fatalf("%v under %v is %d, but bound %d says otherwise for %d", terms, row(vars, number), value, i, k)
					}
				}
			}
		}
	}
}

// Under a bound, propagation alone must rule out each term that no longer fits.
func TestSmallSumsPropagate(t *testing.T) {
	terms := []encode.Term{{3, 1}, {7, 2}, {2, 3}, {5, 4}, {5, 5}, {11, 6}}
	for k := range int64(33) {
		var f formula
		bound := encode.New(&f, len(terms)).Sum(terms...).AtMost(k)
		for number := range 1 << len(terms) {
			chosen := slices.DeleteFunc(row(len(terms), number), func(l lit) bool { return l < 0 })
			isTrue := setOf(append(chosen, bound))
			left := k - valueOf(terms, func(l lit) bool { return isTrue[l] })
			_, ok := f.propagate(isTrue)
			missed := func(term encode.Term) bool { return term.Weight > left && !isTrue[term.Lit] && !isTrue[-term.Lit] }
			if ok != (left >= 0) || ok && slices.ContainsFunc(terms, missed) {
				t.Fatalf("bound %d, chosen %v: propagation gives %v, %v", k, chosen, ok, isTrue)
			}
		}
	}
}

func newSolver(t *testing.T, opts core.Options) *core.Solver {
	s, err := core.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// A diagram for these weights would have about 2^25 vertices.
func TestLargeWeightsTakeFewVariables(t *testing.T) {
	const n = 50
	random, s := rand.New(rand.NewPCG(2, 2)), newSolver(t, core.Options{Workers: 1})
	b, terms := encode.New(s, n), make([]encode.Term, n)
	for i := range terms {
		terms[i] = encode.Term{Weight: random.Int64N(1<<55) - 1<<53, Lit: lit(i + 1)}
	}
	sum := b.Sum(terms...)
	for range 20 {
		given := row(n, random.Int())
		value := valueOf(terms, func(l lit) bool { return slices.Contains(given, l) })
		other := value + random.Int64N(1<<56)
		holding := []lit{
			sum.AtMost(value), -sum.AtMost(value - 1), sum.AtLeast(value), -sum.AtLeast(value + 1), sum.AtMost(other),
			sum.AtMost(math.MaxInt64), -sum.AtMost(math.MinInt64),
		}
		implied, ok, err := s.Propagate(t.Context(), slices.Concat(given, holding)...)
		if !ok || err != nil || b.Err() != nil {
			t.Fatalf("the bounds around %d do not hold: %v, %v, %v", value, implied, err, b.Err())
		}
		for i, l := range holding {
			if _, ok, _ := s.Propagate(t.Context(), append(given, -l)...); ok {
				t.Fatalf("bound %d around %d can be false", i, value)
			}
		}
	}
	if b.Vars() > 20000 {
		t.Errorf("%d variables", b.Vars())
	}
}

func TestWeightsThatWouldOverflow(t *testing.T) {
	for _, weights := range [][]int64{{math.MinInt64}, {math.MaxInt64}, {1 << 60, -1 << 60}} {
		var f formula
		b := encode.New(&f, 1)
		var terms []encode.Term
		for _, w := range weights {
			terms = append(terms, encode.Term{Weight: w, Lit: 1})
		}
		if b.Sum(terms...).AtMost(1); b.Err() == nil || !strings.Contains(b.Err().Error(), "2^61") || len(f) > 0 {
			t.Errorf("%v: got %v and %v", weights, b.Err(), f)
		}
	}
}

// An exam timetable has no solution, which is easy to see only since its slots are interchangeable.
func TestExactlyOneKeepsSymmetry(t *testing.T) {
	const exams, slots = 60, 11
	random, s := rand.New(rand.NewPCG(3, 3)), newSolver(t, core.Options{Workers: 1, OneShot: true, Conflicts: 5000})
	b, at := encode.New(s, 0), make([][]lit, exams)
	for exam := range at {
		for range slots {
			at[exam] = append(at[exam], b.NewVar())
		}
		b.Exactly(1, at[exam]...)
	}
	for x := range exams {
		for y := range x {
			if random.Float64() < 0.62 {
				for slot := range slots {
					b.Clause(-at[x][slot], -at[y][slot])
				}
			}
		}
	}
	if status, err := s.Solve(t.Context()); status != core.Unsatisfiable {
		t.Errorf("got %v, %v", status, err)
	}
}
