package simplify

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/internal/gen"
)

// only returns options in which the named switches are on, and no other.
func only(t testing.TB, names ...string) Options {
	opts := knob.Defaults[Options]()
	for _, field := range reflect.ValueOf(&opts).Elem().Fields() {
		if field.Kind() == reflect.Bool {
			field.SetBool(false)
		}
	}
	for _, name := range names {
		if err := knob.Of[Options]().Set(&opts, name, 1); err != nil {
			t.Fatal(err)
		}
	}
	return opts
}

// written reads clauses in DIMACS numbers.
func written(clauses ...[]int) problem {
	var p problem
	for _, numbers := range clauses {
		var c clause
		for _, n := range numbers {
			p.vars = max(p.vars, n, -n)
			c = append(c, store.WithValue(cnf.Var(max(n, -n)).Pos(), int8(n)))
		}
		p.add(c...)
	}
	return p
}

func built(build func(p *problem, in []cnf.Lit)) problem {
	var p problem
	build(&p, p.inputs(4))
	return p
}

// usedOften is a gate, variable 5, that is in too many clauses to be eliminated
// without its definition.
func usedOften(gate func(p *problem, in []cnf.Lit) cnf.Lit, uses int) problem {
	return built(func(p *problem, in []cnf.Lit) {
		out := gate(p, in)
		others := p.inputs(10)
		for i := range uses {
			p.add(out, others[i%5], others[(i+1+i/5)%5].Not())
			p.add(out.Not(), others[5+i%5], others[5+(i+1+i/5)%5].Not())
		}
	})
}

// Each formula yields to one switch, and to nothing else that is on.
func TestEachSwitchHasItsEffect(t *testing.T) {
	const unsat = -1
	for name, c := range map[string]struct {
		switches      []string // the last is the one on trial
		p             problem
		free          cnf.Var // if not 0, all other variables are frozen
		vars, clauses int
	}{
		"cycle":      {[]string{"substitute"}, written([]int{-1, 2}, []int{-2, 3}, []int{-3, 1}, []int{3, 4, 5}), 0, 3, 1},
		"superset":   {[]string{"subsume"}, written([]int{1, 2}, []int{1, 2, 3}), 0, 2, 1},
		"clash":      {[]string{"subsume", "strengthen"}, written([]int{1, 2, 3}, []int{1, 2, -3}), 0, 2, 1},
		"failed":     {[]string{"probe"}, written([]int{-1, 2}, []int{-1, 3}, []int{-2, -3, 4}, []int{-1, -4}), 0, 3, 1},
		"shortcut":   {[]string{"transitive"}, written([]int{-1, 2}, []int{-2, 3}, []int{-3, 4}, []int{-1, 4}), 0, 4, 3},
		"too long":   {[]string{"vivify-irredundant"}, written([]int{1, 2, 3}, []int{-3, 4}, []int{-4, 1}), 0, 4, 3},
		"implied":    {[]string{"vivify-irredundant", "vivify-irredundant-implied"}, written([]int{1, 2, 3}, []int{1, 2, 4}, []int{-4, 3}), 0, 4, 2},
		"resolvable": {[]string{"eliminate"}, written([]int{1, 2}, []int{-1, 3}), 1, 2, 1},
		"and gate": {[]string{"eliminate", "eliminate-gates"}, usedOften(func(p *problem, in []cnf.Lit) cnf.Lit {
			return p.and(in[:2]...)
		}, 3), 5, 14, 9},
		"ite gate": {[]string{"eliminate", "eliminate-gates"}, usedOften(func(p *problem, in []cnf.Lit) cnf.Lit {
			return p.ite(in[0], in[1], in[2])
		}, 2), 5, 14, 8},
		"xor gate": {[]string{"eliminate", "eliminate-gates"}, usedOften(func(p *problem, in []cnf.Lit) cnf.Lit {
			return p.xor(in[:3]...)
		}, 1), 5, 14, 8},
		"and-or": {[]string{"eliminate", "eliminate-gates", "eliminate-definitions"}, usedOften(func(p *problem, in []cnf.Lit) cnf.Lit {
			out := p.fresh()
			p.add(out.Not(), in[0])
			p.add(out.Not(), in[1], in[2])
			p.add(out, in[0].Not(), in[1].Not())
			p.add(out, in[0].Not(), in[2].Not())
			return out
		}, 2), 5, 14, 8},
		"twin gates": {[]string{"congruence"}, built(func(p *problem, in []cnf.Lit) {
			side := func() cnf.Lit { return p.xor(p.ite(p.and(in[:3]...), in[3], in[0].Not()), in[1], in[2]) }
			p.even(side(), side().Not())
		}), 0, unsat, 0},
		"distributive law": {[]string{"sweep"}, built(func(p *problem, in []cnf.Lit) {
			p.even(p.and(in[0], p.xor(in[1], in[2])), p.xor(p.and(in[0], in[1]), p.and(in[0], in[2])).Not())
		}), 0, unsat, 0},
		"two sums": {[]string{"gauss"}, built(func(p *problem, in []cnf.Lit) {
			p.even(p.xor(p.xor(in[0], in[1]), in[2]), p.xor(p.xor(in[2], in[3]), in[0]), in[1], in[3].Not())
		}), 0, unsat, 0},
		"too few groups": {[]string{"counting"}, randomMatching(rand.New(rand.NewPCG(1, 1)), 4, 3, 3), 0, unsat, 0},
		"at most one":    {[]string{"factor"}, built(func(p *problem, in []cnf.Lit) { p.atMostOne(append(in, p.inputs(2)...)...) }), 0, 7, 12},
	} {
		t.Run(name, func(t *testing.T) {
			with := settle(t, only(t, c.switches...), c.p, c.free)
			if with.Unsat != (c.vars == unsat) || !with.Unsat && (with.Vars != c.vars || with.Clauses.Len() != c.clauses) {
				t.Errorf("unsat %v, %d variables and the clauses %v", with.Unsat, with.Vars, unflatten(with.Clauses))
			}
			without := settle(t, only(t, c.switches[:len(c.switches)-1]...), c.p, c.free)
			if without.Unsat || slices.EqualFunc(unflatten(with.Clauses), unflatten(without.Clauses), sameClause) {
				t.Error("the switch makes no difference")
			}
		})
	}
}

func sameClause(a, b clause) bool { return cnf.Hash(a) == cnf.Hash(b) }

// settle makes a second run, in which the costly techniques take part too.
func settle(t *testing.T, opts Options, p problem, free cnf.Var) *Result {
	s := New(opts)
	s.state.History.Runs = 1
	in := Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}
	for v := cnf.Var(0); free != 0 && int(v) <= p.vars; v++ {
		in.Frozen = append(in.Frozen, v != free)
	}
	res, err := checkedRun(s, in)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func TestEliminationBoundRisesWithEachRun(t *testing.T) {
	// Variable 1 has 4 clauses of each sign, so its resolvents are 8 more.
	p := problem{vars: 1}
	for i, l := range p.inputs(8) {
		p.add(cnf.Var(1).Pos()^cnf.Lit(i&1), l)
	}
	in := Input{Vars: p.vars, Clauses: p.flat(), Frozen: slices.Repeat([]bool{true}, p.vars+1)}
	in.Frozen[1] = false
	s := New(only(t, "eliminate"))
	for _, bound := range []int{0, 1, 2, 4, 8} {
		if gone := s.Run(in).Vars < p.vars; gone != (bound == 8) {
			t.Fatalf("at bound %d: eliminated is %v", bound, gone)
		}
	}
}

// The budget alone covers a sixth of the work, so each product has to earn the next.
func TestOneRunReplacesAllOfManyLargeProducts(t *testing.T) {
	const groups, size = 16, 48
	var p problem
	all, rng := p.inputs(groups*size), gen.Rand(1)
	for i := range groups {
		for j := range i {
			if rng.IntN(2) == 0 {
				continue
			}
			for k := range size * size {
				p.add(all[i*size+k/size], all[j*size+k%size])
			}
		}
	}
	s := New(only(t, "factor"))
	s.state.History.Runs = 1
	res := s.Run(Input{Vars: p.vars, Clauses: p.flat(), AddVars: true})
	if left := res.Clauses.Len(); left > len(p.clauses)/10 {
		t.Errorf("%d of %d clauses are left", left, len(p.clauses))
	}
}
