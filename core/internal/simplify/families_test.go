package simplify

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/internal/gen"
)

// Tests on formulas that are too large for brute force.

func fromRecipe(recipe gen.Recipe) problem {
	var p problem
	p.vars = recipe.Each(func(lits []dimacs.Lit) {
		c := make(clause, len(lits))
		for i, l := range lits {
			c[i] = cnf.Var(l.Var()).Pos()
			if l < 0 {
				c[i] = c[i].Not()
			}
		}
		p.add(c...)
	})
	return p
}

// tseitin has a variable for each edge of a random graph, and asks for an odd
// number of them at one node only, which is impossible, or else at none.
func tseitin(seed uint64, nodes, degree int, odd bool) problem {
	var p problem
	rng, edges := rand.New(rand.NewPCG(seed, 3)), make([]clause, nodes)
	for range degree / 2 {
		ring := rng.Perm(nodes)
		for i, a := range ring {
			b, l := ring[(i+1)%nodes], p.fresh()
			edges[a], edges[b] = append(edges[a], l), append(edges[b], l)
		}
	}
	if odd {
		edges[0][0] ^= 1
	}
	for _, lits := range edges {
		p.even(lits...)
	}
	return p
}

// textProof is a Prover that writes DRAT under the first run's names.
type textProof struct {
	bytes.Buffer
	names []dimacs.Lit
	last  dimacs.Lit
}

func (p *textProof) name(l cnf.Lit) dimacs.Lit {
	sign := 1 - 2*dimacs.Lit(l&1)
	if l.Var() >= firstLocal {
		return dimacs.Lit(l.Var()-firstLocal) * sign
	}
	return p.names[l.Var()] * sign
}

func (p *textProof) LocalVar() cnf.Var          { p.last++; return firstLocal + cnf.Var(p.last) }
func (p *textProof) AddLocal(lits []cnf.Lit)    { p.Add(lits) }
func (p *textProof) DeleteLocal(lits []cnf.Lit) { p.Delete(lits) }
func (p *textProof) AddVar(cnf.Var)             { p.last++; p.names = append(p.names, p.last) }
func (p *textProof) Delete(lits []cnf.Lit)      { p.WriteString("d "); p.Add(lits) }

func (p *textProof) Add(lits []cnf.Lit) {
	for _, l := range lits {
		p.WriteString(strconv.Itoa(int(p.name(l))) + " ")
	}
	p.WriteString("0\n")
}

// refutes runs the simplifier on its own results, and checks any refutation.
func refutes(t *testing.T, opts Options, p problem, runs int) bool {
	proof, f := &textProof{names: []dimacs.Lit{0}}, new(dimacs.Formula)
	for range p.vars {
		proof.AddVar(0)
	}
	for _, c := range p.clauses {
		var lits []dimacs.Lit
		for _, l := range c {
			lits = append(lits, proof.name(l))
		}
		f.Add(lits...)
	}
	s, in := New(opts), Input{Vars: p.vars, Clauses: p.flat(), AddVars: true, Proof: proof}
	for range runs {
		res := s.Run(in)
		if res.Unsat {
			if _, err := check.Proof(t.Context(), f, proof, "proof", check.Options{}); err != nil {
				t.Error(err)
			}
			return true
		}
		for v, old := range res.Old {
			proof.names[v] = proof.names[old]
		}
		proof.names = proof.names[:len(res.Old)]
		in.Vars, in.Clauses, in.SearchTicks = res.Vars, res.Clauses, 20_000_000
	}
	return false
}

func TestRefutationsHaveValidProofs(t *testing.T) {
	all := knob.Defaults[Options]()
	for seed := range uint64(2) {
		rng := rand.New(rand.NewPCG(seed, 4))
		shuffled := func(r gen.Recipe) problem { return fromRecipe(gen.Shuffled(seed, r)) }
		for name, c := range map[string]struct {
			opts       Options
			unsat, sat problem
		}{
			"pigeons":        {all, shuffled(gen.Pigeonhole(10, 9)), shuffled(gen.Pigeonhole(9, 9))},
			"sparse pigeons": {all, randomMatching(rng, 21, 20, 6), randomMatching(rng, 20, 30, 6)},
			"graph parity":   {all, tseitin(seed, 24, 4+2*int(seed%2), true), tseitin(seed, 24, 4, false)},
			"parity chains":  {all, shuffled(gen.ParityChains(seed, 60, false)), shuffled(gen.ParityChains(seed, 60, true))},
			"miter":          {all, shuffled(gen.CircuitMiter(seed, 20, 300, 0)), shuffled(gen.Miter(4, 4, true))},
			"swept miter":    {only(t, "sweep"), shuffled(gen.CircuitMiter(seed, 10, 60, 0)), shuffled(gen.Miter(3, 3, true))},
		} {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				if !refutes(t, c.opts, c.unsat, 6) {
					t.Error("not refuted")
				}
				if refutes(t, c.opts, c.sat, 2) {
					t.Error("refuted a satisfiable formula")
				}
			})
		}
	}
}

func TestEveryStepHoldsOnLargerFormulas(t *testing.T) {
	for seed := range uint64(24) {
		recipe := []gen.Recipe{
			gen.CircuitMiter(seed, 8, 25, 2), gen.GateSoup(seed, 50, 25), gen.Factor(4, 143), gen.Planning(3, 2, 3),
		}[seed%4]
		p := fromRecipe(gen.Shuffled(seed, recipe))
		s, in := New(randomOptions(rand.New(rand.NewPCG(seed, 5)))), Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}
		for run := range 3 {
			var steps recorder
			in.Proof = &steps
			res := s.Run(in)
			if err := checkProof(in, res, steps); err != nil {
				t.Fatalf("seed %d, run %d: %v", seed, run, err)
			}
			if res.Unsat {
				break
			}
			in.Vars, in.Clauses = res.Vars, res.Clauses
		}
	}
}

// Neither a proof nor a run that was stopped changes what later runs return.
func TestResultsDependOnTheInputAlone(t *testing.T) {
	p := fromRecipe(gen.Unrolled(1, 32, 12, true))
	plain, troubled := New(knob.Defaults[Options]()), New(knob.Defaults[Options]())
	in := Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}
	for run := range 3 {
		var paced uint64
		counted, before := in, plain.Stats().Ticks
		counted.Pace = func(ticks uint64) bool { paced += ticks; return true }
		want := plain.Run(counted)
		if spent := plain.Stats().Ticks - before; paced != spent {
			t.Errorf("run %d: Pace was told of %d ticks, not %d", run, paced, spent)
		}
		for _, share := range []uint64{0, 1, 2, 3} {
			stopping, left := in, int64(paced*share/4)
			stopping.Pace = func(ticks uint64) bool { left -= int64(ticks); return left > 0 }
			if troubled.Run(stopping) != nil {
				t.Fatalf("run %d went on after a stop", run)
			}
		}
		proving := in
		proving.Proof = new(recorder)
		if !reflect.DeepEqual(troubled.Run(proving), want) {
			t.Fatalf("run %d differs", run)
		}
		in.Vars, in.Clauses = want.Vars, want.Clauses
	}
}

// shapes are formulas of about n clauses that invite quadratic work.
var shapes = map[string]func(p *problem, n int){
	"circuit": func(p *problem, n int) { *p = fromRecipe(gen.Unrolled(1, 64, n/240, true)) },
	"random":  func(p *problem, n int) { *p = fromRecipe(gen.KSAT(1, n/4, n, 3)) },
	"parity":  func(p *problem, n int) { *p = tseitin(1, n/8, 4, false) },
	"chain": func(p *problem, n int) {
		for last := p.fresh(); len(p.clauses) < n; last += 2 {
			p.add(last.Not(), p.fresh())
		}
	},
	"hub": func(p *problem, n int) {
		for hubs := p.inputs(2); len(p.clauses) < n; {
			p.ite(hubs[0], hubs[1], p.and(hubs...))
		}
	},
	"parity hub": func(p *problem, n int) {
		for hub := p.fresh(); len(p.clauses) < n; {
			p.xor(hub, p.fresh())
		}
	},
	"long clause behind demands": func(p *problem, n int) {
		lits := p.inputs(n)
		for i := range n - 1 {
			p.add(lits[i].Not(), lits[i+1])
		}
		for range 4 {
			demand := p.inputs(4)
			p.add(demand...)
			p.add(demand[0].Not(), lits[0])
		}
		p.add(append(lits, cnf.Var(p.vars).Pos())...)
	},
	"long clauses": func(p *problem, n int) {
		lits := p.inputs(n)
		p.add(lits...)
		for i := range n / 2 {
			p.add(lits[i].Not(), lits[i+1])
		}
		store.Negate(lits)
		p.add(lits...)
	},
}

func TestWorkIsLinearAndPaced(t *testing.T) {
	const n = 20_000
	for name, shape := range shapes {
		var p problem
		shape(&p, n)
		s, in := New(knob.Defaults[Options]()), Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}
		s.state.History.Runs = 1
		var longest uint64
		in.Pace = func(ticks uint64) bool { longest = max(longest, ticks); return true }
		s.Run(in)
		if each := s.Stats().Ticks / uint64(in.Clauses.End()+store.SpareWords); each > 150 || longest > 2*store.PaceTicks {
			t.Errorf("%s: %d ticks for each word, and %d between two calls of Pace", name, each, longest)
		}
	}
}

func TestTenClausesAreCheap(t *testing.T) {
	p := fromRecipe(gen.KSAT(1, 6, 10, 3))
	s, in := New(knob.Defaults[Options]()), Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s.Run(in)
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 64<<10 || s.Stats().Ticks > 5000 {
		t.Errorf("%d bytes and %d ticks", bytes, s.Stats().Ticks)
	}
}

func BenchmarkFirstRun(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		b.Run(name, func(b *testing.B) {
			var p problem
			shapes[name](&p, 100_000)
			in, opts := Input{Vars: p.vars, Clauses: p.flat(), AddVars: true}, knob.Defaults[Options]()
			b.ReportAllocs()
			for b.Loop() {
				New(opts).Run(in)
			}
		})
	}
}
