package simplify

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
)

var randomSeeds = flag.Int("seeds", 900, "random formulas to compare with brute force")

// randomOptions flips each switch now and then, and starves or feeds efforts.
func randomOptions(rng *rand.Rand) Options {
	opts := knob.Defaults[Options]()
	opts.FactorGain = 1 // Small formulas have no larger products.
	fields, off := reflect.ValueOf(&opts).Elem(), rng.Float64()*0.9
	for i := range fields.NumField() {
		switch f := fields.Field(i); {
		case f.Kind() == reflect.Bool:
			f.SetBool(rng.Float64() > off)
		case f.Kind() == reflect.Float64 && rng.IntN(8) == 0:
			f.SetFloat(rng.Float64() * 2e-5)
		case f.Kind() == reflect.Int && rng.IntN(6) == 0:
			f.SetInt(2 + rng.Int64N(4))
		}
	}
	return opts
}

// randomInput dresses a formula as a solver would: with implied units and
// clauses, and frozen variables.
func randomInput(rng *rand.Rand, p problem) Input {
	in := Input{
		Vars: p.vars, Clauses: p.flat(), Learned: new(cnf.Clauses),
		SearchTicks: uint64(rng.IntN(3)) * 500_000, AddVars: rng.IntN(4) > 0, KeepRemoved: rng.IntN(3) == 0,
	}
	if p.vars == 0 {
		return in
	}
	if share := rng.IntN(4); share > 0 {
		in.Frozen = make([]bool, p.vars+1)
		for v := range in.Frozen {
			in.Frozen[v] = rng.IntN(6) < share
		}
	}
	models := p.models()
	for range rng.IntN(3) * 30 {
		c := randomClause(rng, p.vars, 1+rng.IntN(4))
		switch {
		case slices.ContainsFunc(models, func(m assignment) bool { return !m.satisfies(c) }):
		case len(models) == 0 && (len(c) == 1 || in.Learned.Len() > 3):
		case len(c) == 1:
			in.Units = append(in.Units, c[0])
		default:
			in.Learned.Add(c...)
		}
	}
	return in
}

// goroutines is a Team that never stops a run.
type goroutines struct{}

func (goroutines) Resize(int) bool { return true }

func (goroutines) Run(count int, task func(int, func(uint64) bool)) (uint64, bool) {
	var (
		tasks sync.WaitGroup
		sum   atomic.Uint64
	)
	for i := range count {
		tasks.Go(func() { task(i, func(ticks uint64) bool { sum.Add(ticks); return true }) })
	}
	tasks.Wait()
	return sum.Load(), true
}

func TestRandomRunsKeepTheContract(t *testing.T) {
	seeds := *randomSeeds
	if testing.Short() {
		seeds /= 5
	}
	var total Stats
	for seed := range seeds * 3 / 2 { // The last third has a team.
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		s, p := New(randomOptions(rng)), randomProblem(rng)
		s.state.History.Runs = rng.IntN(2) // The first run leaves some techniques out.
		for run := range 4 {
			in := randomInput(rng, p)
			in.WantsModel = seed%8 == 0
			if seed >= seeds {
				s.state.Options.RegionLiterals, s.state.Options.RegionBorder = 1+run, 1
				in.Threads, in.Team = 2+seed%5, goroutines{}
			}
			res, err := checkedRun(s, in)
			if err != nil {
				t.Fatalf("seed %d, run %d: %v", seed, run, err)
			}
			if res.Unsat || res.Vars > 16 {
				break
			}
			p = problem{res.Vars + rng.IntN(2), unflatten(res.Clauses)}
			for i := rng.IntN(4); i > 0 && p.vars > 0; i-- {
				p.clauses = append(p.clauses, randomClause(rng, p.vars, 1+rng.IntN(4)))
			}
		}
		sum, one := reflect.ValueOf(&total).Elem(), reflect.ValueOf(s.Stats())
		for i := range sum.NumField() {
			sum.Field(i).SetUint(sum.Field(i).Uint() + one.Field(i).Uint())
		}
	}
	t.Logf("%+v", total)
	for field, value := range reflect.ValueOf(total).Fields() {
		// The smallest formula with guards is too large here: see TestCountingSparesNearMisses.
		// Exhaustive simulation is for runs without a proof: see TestSweptMitersAgreeWithBruteForce.
		if value.Uint() == 0 && !testing.Short() && field.Name != "UnmatchedGuarded" && field.Name != "FraigExhausted" {
			t.Errorf("no formula exercised %s", field.Name)
		}
	}
}

// checkedRun runs the simplifier and checks all that it promises.
func checkedRun(s *Simplifier, in Input) (*Result, error) {
	var steps recorder
	in.Proof = &steps
	before := unflatten(in.Clauses)
	res := s.Run(in)
	if !reflect.DeepEqual(before, unflatten(in.Clauses)) {
		return nil, fmt.Errorf("the input changed")
	}
	if err := checkProof(in, res, steps); err != nil {
		return nil, err
	}
	return res, checkModels(in, res)
}
