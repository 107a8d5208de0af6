package litorder

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
)

const always = ^uint32(0)

func round(changes ...backend.Change) *backend.Round {
	return &backend.Round{Groups: []backend.Group{{Snapshots: backend.GroupSize, Changes: changes}}}
}

// ordered returns the variables of the positive literals in their order.
func ordered(r *Ranker, vars ...backend.Var) []backend.Var {
	var lits []backend.Lit
	for _, v := range vars {
		lits = append(lits, v.Pos())
	}
	r.Order(lits)
	for i, l := range lits {
		vars[i] = l.Var()
	}
	return vars
}

func TestTrueComesBeforeUnsetBeforeFalse(t *testing.T) {
	r := New(backend.Shape{Vars: 4, Workers: 1, Depth: 1})
	if got := ordered(r, 3, 1, 4, 2); !slices.Equal(got, []backend.Var{3, 1, 4, 2}) {
		t.Errorf("a new ranker gives the order %v", got)
	}
	r.Observe(round(backend.Change{Var: 1, Set: always}, backend.Change{Var: 2, Set: 0xffff}, backend.Change{Var: 4, Set: always, True: always}))
	if got := ordered(r, 1, 2, 3, 4); !slices.Equal(got, []backend.Var{4, 3, 2, 1}) {
		t.Errorf("got the order %v", got)
	}
}

// The run is long enough to overflow the weights if they were not rescaled.
func TestThePastFades(t *testing.T) {
	r := New(backend.Shape{Vars: 2, Workers: 1, Depth: 1})
	for phase, rounds := range []int{40_000, 4000, 1000} {
		isFalse := backend.Var(1 + phase%2)
		r.Observe(round(backend.Change{Var: isFalse, Set: always}, backend.Change{Var: 3 - isFalse}))
		for range rounds {
			r.Observe(round())
		}
		if got := ordered(r, isFalse, 3-isFalse); got[1] != isFalse {
			t.Errorf("after phase %d the false literal is first", phase)
		}
	}
}

func TestCostsEqualACountOverEverySnapshot(t *testing.T) {
	const vars, workers = 30, 3
	rng := rand.New(rand.NewPCG(1, 1))
	r := New(backend.Shape{Vars: vars, Workers: workers, Depth: 4})
	var now [workers][2*vars + 2]uint32 // by literal: the snapshots in which it is false
	var wasFalse [2*vars + 2]float64
	for range 50 {
		next := new(backend.Round)
		for w := range workers {
			depth := 1 + rng.IntN(4)
			for range depth {
				for l, x := range now[w] {
					now[w][l] = -(x >> 31)
				}
				g := backend.Group{Worker: w, Snapshots: backend.GroupSize}
				for _, v := range rng.Perm(vars)[:rng.IntN(4)] {
					c := backend.Change{Var: backend.Var(v + 1), Set: rng.Uint32()}
					c.True = c.Set & rng.Uint32()
					g.Changes, now[w][c.Var.Pos()], now[w][c.Var.Neg()] = append(g.Changes, c), c.Set&^c.True, c.True
				}
				for l, x := range now[w] {
					for s := range backend.GroupSize {
						wasFalse[l] += float64(x>>s&1) * float64(r.weight) / float64(depth*backend.GroupSize)
					}
				}
				next.Groups = append(next.Groups, g)
			}
		}
		r.Observe(next)
	}
	for l := backend.Lit(2); l < 2*vars+2; l++ {
		if got, want := float64(r.cost(l)), wasFalse[l]-trueWorth*wasFalse[l.Not()]; math.Abs(got-want) > 1e-4*float64(r.clock) {
			t.Errorf("literal %d costs %v, want %v", l, got, want)
		}
	}
}

func TestOrderKeepsTheLiteralsAndPutsTheCheapestFirst(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	r := New(backend.Shape{Vars: backend.MaxClauseLen, Workers: 1, Depth: 1})
	var changes []backend.Change
	var all []backend.Lit
	for v := backend.Var(1); v <= backend.MaxClauseLen; v++ {
		set := rng.Uint32()
		changes, all = append(changes, backend.Change{Var: v, Set: set, True: set & rng.Uint32()}), append(all, v.Pos()^backend.Lit(rng.IntN(2)))
	}
	r.Observe(round(changes...))
	for n := range len(all) + 1 {
		lits := slices.Clone(all[:n])
		r.Order(lits)
		for i := range min(n, front) {
			if slices.ContainsFunc(lits[i:], func(l backend.Lit) bool { return r.cost(l) < r.cost(lits[i]) }) {
				t.Errorf("of %d literals, one after number %d is cheaper", n, i)
			}
		}
		if slices.Sort(lits); !slices.Equal(lits, all[:n]) {
			t.Errorf("%d literals became %v", n, lits)
		}
	}
}
