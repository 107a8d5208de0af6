package encode_test

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/encode"
)

type lit = encode.Lit

// formula collects clauses, and solves them in the plainest way.
type formula [][]lit

func (f *formula) AddClause(lits ...lit) error {
	*f = append(*f, slices.Clone(lits))
	return nil
}

// propagate adds to the true literals, and returns an open one of a clause
// that is not yet satisfied, or 0.
func (f formula) propagate(isTrue map[lit]bool) (open lit, ok bool) {
	for changed := true; changed; {
		changed, open = false, 0
		for _, clause := range f {
			if slices.ContainsFunc(clause, func(l lit) bool { return isTrue[l] }) {
				continue
			}
			rest := slices.DeleteFunc(slices.Clone(clause), func(l lit) bool { return isTrue[-l] })
			if len(rest) == 0 {
				return 0, false
			}
			if open = rest[0]; len(rest) == 1 {
				isTrue[open], changed = true, true
			}
		}
	}
	return open, true
}

func setOf(lits []lit) map[lit]bool {
	set := map[lit]bool{}
	for _, l := range lits {
		set[l] = true
	}
	return set
}

func (f formula) allows(assumed ...lit) bool {
	isTrue := setOf(assumed)
	if slices.ContainsFunc(assumed, func(l lit) bool { return isTrue[-l] }) {
		return false
	}
	open, ok := f.propagate(isTrue)
	return ok && (open == 0 || f.allows(slices.Concat(assumed, []lit{open})...) || f.allows(slices.Concat(assumed, []lit{-open})...))
}

// row sets the variables from 1 to n as the bits of a number say.
func row(n, number int) []lit {
	lits := make([]lit, n)
	for i := range lits {
		lits[i] = lit((i + 1) * (number>>i&1*2 - 1))
	}
	return lits
}

// inputLists yields every list of up to three literals over three variables,
// with its repeats and opposites, and then plain lists of up to n variables.
func inputLists(n int) [][]lit {
	lists := [][]lit{{}}
	for i := 0; len(lists[i]) < 3; i++ {
		for _, l := range []lit{1, -1, 2, -2, 3, -3} {
			lists = append(lists, slices.Concat(lists[i], []lit{l}))
		}
	}
	for size := 4; size <= n; size++ {
		lists = append(lists, row(size, 0b1011011011))
	}
	return lists
}

func countTrue(in, assignment []lit) int {
	return len(slices.DeleteFunc(slices.Clone(in), func(l lit) bool { return !slices.Contains(assignment, l) }))
}

func TestGates(t *testing.T) {
	for _, in := range inputLists(6) {
		var f formula
		vars := max(3, len(in))
		b := encode.New(&f, vars)
		and, or, xor := b.And(in...), b.Or(in...), b.Xor(in...)
		var choice lit
		if len(in) == 3 {
			choice = b.IfThenElse(in[0], in[1], in[2])
		}
		if b.Err() != nil {
			t.Fatal(b.Err())
		}
		for number := range 1 << vars {
			given := row(vars, number)
			expect := func(name string, out lit, want bool) {
				if f.allows(append(given, out)...) != want || f.allows(append(given, -out)...) == want {
					t.Fatalf("%s%v under %v is not just %v", name, in, given, want)
				}
			}
			count := countTrue(in, given)
			expect("And", and, count == len(in))
			expect("Or", or, count > 0)
			expect("Xor", xor, count%2 == 1)
			if choice != 0 {
				expect("IfThenElse", choice, slices.Contains(given, in[2-countTrue(in[:1], given)]))
			}
		}
	}
}

var constraints = []struct {
	name  string
	add   func(*encode.Builder, int, ...lit)
	holds func(count, k int) bool
}{
	{"AtMost", (*encode.Builder).AtMost, func(count, k int) bool { return count <= k }},
	{"AtLeast", (*encode.Builder).AtLeast, func(count, k int) bool { return count >= k }},
	{"Exactly", (*encode.Builder).Exactly, func(count, k int) bool { return count == k }},
}

func TestCounting(t *testing.T) {
	for _, c := range constraints {
		for _, in := range inputLists(9) {
			bounds := []int{math.MinInt, math.MaxInt}
			for k := -1; k <= len(in)+1; k++ {
				bounds = append(bounds, k)
			}
			for _, k := range bounds {
				var f formula
				vars := max(3, len(in))
				b := encode.New(&f, vars)
				if c.add(b, k, in...); b.Err() != nil {
					t.Fatal(b.Err())
				}
				for number := range 1 << vars {
					if given := row(vars, number); f.allows(given...) != c.holds(countTrue(in, given), k) {
						t.Fatalf("%s(%d, %v) is wrong under %v", c.name, k, in, given)
					}
				}
			}
		}
	}
}

// Once a bound is reached, propagation alone must set the other literals.
func TestBoundsPropagate(t *testing.T) {
	const n = 9
	all := row(n, 1<<n-1)
	for chosen := range 1 << n {
		k := bits.OnesCount(uint(chosen))
		for _, sign := range []lit{1, -1} {
			var f formula
			if b := encode.New(&f, n); sign > 0 {
				b.AtMost(k, all...)
			} else {
				b.AtLeast(n-k, all...)
			}
			isTrue := map[lit]bool{}
			for _, l := range row(n, chosen) {
				isTrue[sign*l] = l > 0
			}
			_, ok := f.propagate(isTrue)
			if !ok || slices.ContainsFunc(row(n, chosen), func(l lit) bool { return !isTrue[sign*l] }) {
				t.Fatalf("sign %d, chosen %09b: propagation gives %v", sign, chosen, isTrue)
			}
		}
	}
}

func TestSizeFollowsTheNearerEnd(t *testing.T) {
	const n = 1000
	for _, c := range constraints {
		for _, k := range []int{1, 5, n - 5, n - 1} {
			var f formula
			b := encode.New(&f, 0)
			in := make([]lit, n)
			for i := range in {
				in[i] = b.NewVar()
			}
			if c.add(b, k, in...); len(f) == 0 || len(f) > 4*n*(min(k, n-k)+1) {
				t.Errorf("%s(%d) of %d takes %d clauses", c.name, k, n, len(f))
			}
		}
	}
}

func TestMisuseWritesNothing(t *testing.T) {
	for _, c := range []struct {
		reserved int
		use      func(*encode.Builder)
		want     string
	}{
		{2, func(b *encode.Builder) { b.And(1, 3) }, "literal 3 is beyond"},
		{2, func(b *encode.Builder) { b.Or(1, -3) }, "literal -3 is beyond"},
		{2, func(b *encode.Builder) { b.Xor(1, 2, 3) }, "literal 3 is beyond"},
		{2, func(b *encode.Builder) { b.IfThenElse(1, 2, 0) }, "0 is not a literal"},
		{2, func(b *encode.Builder) { b.Exactly(2, 1, 2, 3, 4) }, "literal 3 is beyond"},
		{2, func(b *encode.Builder) { b.Clause(math.MinInt32) }, "is beyond"},
		{-1, func(*encode.Builder) {}, "-1 reserved variables"},
		{dimacs.MaxVar, func(b *encode.Builder) { b.AtMost(2, 1, 2, 3, 4, 5) }, "are taken"},
	} {
		var f formula
		b := encode.New(&f, c.reserved)
		c.use(b)
		b.Clause(1)
		if b.Err() == nil || !strings.Contains(b.Err().Error(), c.want) || len(f) > 0 {
			t.Errorf("got %v and %v, want %q", b.Err(), f, c.want)
		}
	}
}

type refusing struct{ calls int }

var errRefused = errors.New("refused")

func (r *refusing) AddClause(...lit) error {
	r.calls++
	return errRefused
}

func TestAdderErrorSticks(t *testing.T) {
	var to refusing
	b := encode.New(&to, 9)
	b.Exactly(4, row(9, 0)...)
	b.Clause(b.Xor(1, 2), 0)
	if !errors.Is(b.Err(), errRefused) || to.calls != 1 {
		t.Errorf("got %v after %d calls", b.Err(), to.calls)
	}
}
