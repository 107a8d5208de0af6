package differ

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// This file tests the tester: it must notice a solver that is wrong.

// faulty is the real solver with some methods replaced.
type faulty struct {
	*core.Solver
	add    func([]core.Lit) []core.Lit
	assume func([]core.Lit) []core.Lit
	failed func([]core.Lit) []core.Lit
}

func apply(change func([]core.Lit) []core.Lit, lits []core.Lit) []core.Lit {
	if change == nil {
		return lits
	}
	return change(slices.Clone(lits))
}

func (f faulty) AddClause(lits ...core.Lit) error { return f.Solver.AddClause(apply(f.add, lits)...) }

func (f faulty) Solve(ctx context.Context, lits ...core.Lit) (core.Status, error) {
	return f.Solver.Solve(ctx, apply(f.assume, lits)...)
}

func (f faulty) Failed() ([]core.Lit, error) {
	lits, err := f.Solver.Failed()
	return apply(f.failed, lits), err
}

func (f faulty) tester(change func(*core.Options)) Tester {
	return Tester{NewSolver: func(opts core.Options) (Solver, error) {
		if change != nil {
			change(&opts)
		}
		s, err := core.New(opts)
		return faulty{s, f.add, f.assume, f.failed}, err
	}}
}

// weakenTernary loses the clauses of three literals.
func weakenTernary(lits []core.Lit) []core.Lit {
	if len(lits) == 3 {
		return append(lits, -lits[0])
	}
	return lits
}

func withoutLast(lits []core.Lit) []core.Lit { return lits[:max(len(lits)-1, min(len(lits), 1))] }

func TestPlantedFaultsAreCaught(t *testing.T) {
	for want, tester := range map[string]Tester{
		"breaks a clause":      faulty{add: weakenTernary}.tester(nil),
		"breaks an assumption": faulty{assume: withoutLast}.tester(nil),
		"oracle has a model":   faulty{failed: withoutLast}.tester(nil),
		"not a subset":         faulty{failed: func(lits []core.Lit) []core.Lit { return append(lits, 1000) }}.tester(nil),
		"proof":                faulty{}.tester(func(o *core.Options) { o.Proof = io.Discard }),
		"does not follow": faulty{}.tester(func(o *core.Options) {
			if learn := o.Learn; learn != nil {
				o.Learn = func(lits []core.Lit) { learn(withoutLast(lits)) }
			}
		}),
	} {
		c := &campaign{generate: TinySession, tester: tester, oracle: BruteForce}
		if f := c.run(1, 1000); f == nil || !strings.Contains(f.err.Error(), want) {
			t.Errorf("got %v, want a failure with %q", f, want)
		}
	}
}

func TestAFailureShrinksToItsCause(t *testing.T) {
	c := &campaign{generate: TinySession, tester: faulty{add: weakenTernary}.tester(nil), oracle: BruteForce}
	f := c.run(1, 100)
	if f == nil {
		t.Fatal("the fault is not caught")
	}
	small, err := c.shrink(f, time.Minute)
	if err == nil || c.check(small, f.seed) == nil || len(small.Calls) > 6 || small.Config.Workers > 1 {
		t.Errorf("shrunk to this, with the error %v:\n%v", err, small)
	}
}

func TestCadicalFindsOneFalseClaimAmongMany(t *testing.T) {
	cadical := Cadical(require.Tool(t, "cadical", "cadical"))
	var claims []Claim
	for pigeons := range 6 {
		claim := newClaim("pigeons", gen.Pigeonhole(pigeons, 3).Formula(), nil)
		claim.satisfiable = pigeons <= 3
		claims = append(claims, claim)
	}
	if err := errors.Join(cadical(claims), BruteForce(claims)); err != nil {
		t.Fatal(err)
	}
	for _, i := range []int{0, 3, 4} {
		wrong := slices.Clone(claims)
		if wrong[i].satisfiable = !wrong[i].satisfiable; cadical(wrong) == nil || BruteForce(wrong) == nil {
			t.Errorf("the false claim about %d pigeons passes", i)
		}
	}
}

func TestKnobsThatAreNamedExist(t *testing.T) {
	for name := range turnedDown {
		if !slices.ContainsFunc(core.Knobs(), func(k core.Knob) bool { return k.Name == name }) {
			t.Errorf("there is no knob named %s", name)
		}
	}
}
