package layout

import (
	"fmt"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/internal/gen"
)

func load(r gen.Recipe) *formula.Formula {
	f := formula.New(nil)
	for clause := range r.Formula().All() {
		f.Add(clause)
	}
	return f
}

var circuit = gen.Unrolled(1, 64, 600, true)

// named lists the clauses over the user's variables, in an order of their own.
func named(f *formula.Formula) (clauses []string) {
	for lits := range f.Clauses().All() {
		user, _ := f.UserClause(nil, lits)
		slices.Sort(user)
		clauses = append(clauses, fmt.Sprint(user))
	}
	slices.Sort(clauses)
	return clauses
}

// far returns the share of the clauses whose variables lie more than a twentieth of all apart.
func far(vars int, clauses *cnf.Clauses) float64 {
	count := 0
	for lits := range clauses.All() {
		if 20*int(slices.Max(lits).Var()-slices.Min(lits).Var()) > vars {
			count++
		}
	}
	return float64(count) / float64(clauses.Len())
}

func TestShuffledCircuitGetsItsLocalityBack(t *testing.T) {
	f := load(gen.Shuffled(1, circuit))
	want, before := named(f), far(f.Vars(), f.Clauses())
	to, ticks := Improve(f.Vars(), f.Clauses(), nil)
	if to.Clauses == nil || ticks > 20*uint64(f.Clauses().Literals()) {
		t.Fatalf("no layout, or %d ticks for %d literals", ticks, f.Clauses().Literals())
	}
	f.Permute(to)
	if after := far(f.Vars(), f.Clauses()); before < 0.7 || after > before/2 {
		t.Errorf("the share of far clauses has gone from %.2f to %.2f", before, after)
	}
	if !slices.Equal(named(f), want) {
		t.Error("the clauses have changed")
	}
}

func TestOtherFormulasStayAndCostLittle(t *testing.T) {
	for name, c := range map[string]struct {
		recipe gen.Recipe
		ticks  int // for each literal
	}{
		"in order": {circuit, 1},
		"random":   {gen.KSAT(1, 40_000, 170_000, 3), 8},
		"small":    {gen.Shuffled(1, gen.Unrolled(1, 32, 12, true)), 0},
	} {
		f := load(c.recipe)
		if to, ticks := Improve(f.Vars(), f.Clauses(), nil); to.Clauses != nil || int(ticks) > c.ticks*f.Clauses().Literals() {
			t.Errorf("%s: a layout, or %d ticks for %d literals", name, ticks, f.Clauses().Literals())
		}
	}
}

func TestLayoutCanBeStopped(t *testing.T) {
	f := load(gen.Shuffled(1, circuit))
	_, all := Improve(f.Vars(), f.Clauses(), nil)
	for _, allowed := range []uint64{0, all / 3, all - 3*paceTicks} {
		var spent uint64
		to, ticks := Improve(f.Vars(), f.Clauses(), func(ticks uint64) bool { spent += ticks; return spent < allowed })
		if to.Clauses != nil || ticks > allowed+2*paceTicks {
			t.Errorf("after %d of %d ticks, it went on for %d", allowed, all, ticks)
		}
	}
}
