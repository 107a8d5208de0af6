package cdcl

import (
	"reflect"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

func addStats(sum, part *Stats) {
	for field, value := range reflect.ValueOf(sum).Elem().Fields() {
		value.SetUint(value.Uint() + reflect.ValueOf(*part).FieldByIndex(field.Index).Uint())
	}
}

func wantSome(t *testing.T, sum *Stats, fields ...string) {
	t.Helper()
	for _, name := range fields {
		if reflect.ValueOf(*sum).FieldByName(name).Uint() == 0 {
			t.Errorf("no run had any %s", name)
		}
	}
}

func TestEveryPairOfSwitchesAgreesWithBruteForce(t *testing.T) {
	type setting struct {
		name  string
		value float64
	}
	table := knob.Of[Options]()
	settings := []setting{{"chrono", 0}}
	for _, k := range table {
		for value := k.Min; k.Whole && k.Max <= 3 && value <= k.Max; value++ {
			if value != k.Default {
				settings = append(settings, setting{k.Name, value})
			}
		}
	}
	var sum Stats
	seed := uint64(0)
	for i, a := range settings {
		for _, b := range settings[:i+1] {
			opts := eagerOptions()
			for _, s := range []setting{a, b} {
				if err := table.Set(&opts, s.name, s.value); err != nil {
					t.Fatal(err)
				}
			}
			for _, recipe := range []gen.Recipe{gen.KSAT(seed, 15, 150, 4), gen.KSAT(seed, 18, 78, 3), gen.GateSoup(seed, 16, 18)} {
				seed++
				f := recipe.Formula()
				r := newRig(t, opts, int(seed%8), f)
				for _, assumptions := range (clauses{{-1, 2}, nil}) {
					if err := r.judge(f, gen.BruteForce, assumptions...); err != nil {
						t.Fatalf("%v and %v, seed %d: %v", a, b, seed, err)
					}
				}
				addStats(&sum, r.Stats())
			}
		}
	}
	wantSome(t, &sum, "Minimized", "Shrunk", "ChronoBacktracks", "ReusedLevels", "Reduced", "Switches", "ScoreSwitches", "Rephasings", "Walks", "VivifyShortened")
}

// The checked proof and the checked model stand in for brute force.
func TestInvariantsHoldInLongerSearches(t *testing.T) {
	for i, recipe := range []gen.Recipe{gen.KSAT(1, 80, 360, 3), gen.Pigeonhole(6, 5), gen.Miter(3, 3, false), gen.Factor(7, 97*113)} {
		f := recipe.Formula()
		opts := eagerOptions()
		opts.Chrono = i % 2
		r := newRig(t, opts, 2+i, f)
		calls := 0
		r.beforeImport = func() {
			calls++
			if calls%4 == 0 {
				r.check()
			}
		}
		if err := r.judge(f, func(*dimacs.Formula, ...dimacs.Lit) bool { return false }); err != nil {
			t.Errorf("formula %d: %v", i, err)
		}
	}
}

// Search is stopped at every kind of point, also within vivification and local
// search, and clauses, variables and new tables arrive in between.
func TestStoppedSearchGoesOnWithMoreClauses(t *testing.T) {
	stops := 0
	for seed := range uint64(40) {
		f, rng := gen.KSAT(seed, 12, 90, 4).Formula(), gen.Rand(seed)
		r := newRig(t, eagerOptions(), int(seed%8), f)
		r.beforeImport = r.check
		for vars := 13; vars <= 16; vars++ {
			r.stop = func() bool { return rng.IntN(6) == 0 }
			for r.Search(litsOf(dimacs.Lit(1+rng.IntN(12)))) == Stopped {
				stops++
			}
			more := gen.KSAT(seed+uint64(100*vars), vars, 4*(vars%2)+2, 2+vars%3).Formula()
			for lits := range more.All() {
				f.Add(lits...)
			}
			r.ledger.vars, r.ledger.given = vars, slices.Collect(clausesOf(f).All())
			r.Grow(vars)
			if rng.IntN(3) == 0 {
				share(r.Worker, vars, clausesOf(f))
			} else {
				r.Load(clausesOf(more), 0, never)
			}
		}
		r.stop = nil
		if err := r.judge(f, gen.BruteForce); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if stops == 0 {
		t.Error("no search was stopped")
	}
}

// The last variable is decided first. Then each of the others, once refuted, refutes the
// decision before it, so conflicts follow each other with no decision between.
func TestSearchStopsWithinAChainOfConflicts(t *testing.T) {
	const vars, limit = 500, 100
	f := &dimacs.Formula{Vars: vars}
	for _, either := range []dimacs.Lit{1, -1} {
		f.Add(-vars, -2, either)
		for v := dimacs.Lit(3); v < vars; v++ {
			f.Add(-vars, v-1, -v, either)
		}
	}
	opts := knob.Defaults[Options]()
	opts.Chrono = 1
	r := newRig(t, opts, 0, f)
	r.stop = func() bool { return r.stats.Conflicts >= limit }
	if answer := r.Search(nil); answer != Stopped || r.stats.Conflicts != limit || r.stats.ChronoBacktracks != limit {
		t.Fatalf("answer %d after %d conflicts", answer, r.stats.Conflicts)
	}
	r.stop, r.beforeImport = nil, r.check
	if err := r.judge(f, func(*dimacs.Formula, ...dimacs.Lit) bool { return true }); err != nil {
		t.Error(err)
	}
}

// newWorker returns a worker with no proof, on a formula that it will not solve.
func newWorker(opts Options, link Link) *Worker {
	f := gen.KSAT(1, 400, 1800, 3).Formula()
	w := New(&opts, 0, 1, 0, link, nil)
	share(w, f.Vars, clausesOf(f))
	return w
}

func TestPropagationAndAnalysisAllocateNothing(t *testing.T) {
	for _, mode := range []int{modeFocused, modeStable} {
		opts := knob.Defaults[Options]()
		opts.Mode, opts.Vivify, opts.Rephase, opts.ReduceInterval = mode, false, false, 100
		link := &quota{left: 3000}
		w := newWorker(opts, link)
		w.Search(nil)
		// The mean is rounded down, which forgives an array its rare doubling.
		allocs := testing.AllocsPerRun(10, func() {
			link.left = 100
			if w.Search(nil) != Stopped {
				t.Fatal("the formula is too easy")
			}
		})
		if allocs != 0 || w.Stats().Conflicts < 4000 {
			t.Errorf("mode %d: %v allocations in 100 of %d conflicts", mode, allocs, w.Stats().Conflicts)
		}
	}
}

func TestAllowanceBoundsLearnedClauses(t *testing.T) {
	const allowance = 32 << 10
	learned := func(allowance int64) int64 {
		w := newWorker(knob.Defaults[Options](), &quota{left: 1500})
		w.SetAllowance(allowance)
		w.Search(nil)
		return w.learnedBytes()
	}
	if free, bounded := learned(0), learned(allowance); free < 2*allowance || bounded > allowance*5/4 {
		t.Errorf("%d bytes within an allowance of %d, and %d without", bounded, allowance, free)
	}
}

func TestLocalSearchCountsItsCopyAndKeepsWithinTheAllowance(t *testing.T) {
	for _, allowance := range []int64{0, 4 << 10} {
		var (
			w    *Worker
			most int64
		)
		link := &script{stop: func() bool {
			most = max(most, w.walks.bytes)
			return w.stats.Conflicts > 300
		}}
		w = newWorker(eagerOptions(), link)
		w.SetAllowance(allowance)
		w.Search(nil)
		if walked := w.stats.Walks > 0; walked != (allowance == 0) || walked != (most > 8*int64(w.irredundant.literals)) || w.walks.bytes != 0 {
			t.Errorf("with an allowance of %d: %d walks, of up to %d bytes", allowance, w.stats.Walks, most)
		}
	}
}

// Each call retires the last one's clauses, and there is never a conflict.
func TestCallsCostTheSameHoweverManyCameBefore(t *testing.T) {
	const shared, calls = 20, 4000
	opts, clauses := knob.Defaults[Options](), new(cnf.Clauses)
	w := New(&opts, 0, 1, 0, &quota{left: 1}, nil)
	loaded, ticks := cnf.Cursor(0), [2]uint64{}
	for call := range calls {
		guard, before := variable(shared+1+call), w.stats.Ticks
		for v := range variable(shared - 1) {
			clauses.Add(guard.Neg(), (v + 1).Neg(), (v + 2).Pos())
		}
		w.Grow(int(guard))
		loaded = w.Load(clauses, loaded, never)
		answer := w.Search([]lit{guard.Pos()})
		if lits, unchanged := w.Model(); answer != Satisfied || len(lits)-unchanged > shared+2 {
			t.Fatalf("call %d: answer %d, with %d of %d literals unchanged", call, answer, unchanged, len(lits))
		}
		clauses.Add(guard.Neg())
		ticks[2*call/calls] += w.stats.Ticks - before
	}
	if ticks[1] > 2*ticks[0] || len(w.longClauses()) > calls*shared/4 {
		t.Errorf("the halves took %v ticks, and left %d clauses", ticks, len(w.longClauses()))
	}
}

func TestSearchKeepsTheLevelsOfTheSameAssumptions(t *testing.T) {
	opts, clauses := knob.Defaults[Options](), new(cnf.Clauses)
	for v := range variable(1000) {
		clauses.Add((v + 1).Neg(), (v + 2).Pos())
	}
	w := New(&opts, 0, 1, 0, &quota{left: 1}, nil)
	w.Grow(1002)
	w.Load(clauses, 0, never)
	w.Search(litsOf(1, 1002))
	before := w.stats.Propagations
	if w.Search(litsOf(1, -1002)) != Satisfied || w.Value(litOf(1002)) || w.stats.Propagations != before+1 {
		t.Errorf("the second search made %d propagations", w.stats.Propagations-before)
	}
}

// An incremental caller's later clauses lie among the learned ones.
func TestAllowanceIgnoresGivenClauses(t *testing.T) {
	link := &quota{left: 50}
	w := newWorker(knob.Defaults[Options](), link)
	w.SetAllowance(128 << 10)
	w.Search(nil)
	var more cnf.Clauses
	for v := variable(401); v < 10_000; v++ {
		more.Add(v.Pos(), (v + 1).Pos(), (v + 2).Pos())
	}
	w.Grow(10_001)
	w.Load(&more, 0, never)
	link.left = 100
	w.Search(nil)
	if n := w.Stats().Reductions; n > 2 {
		t.Errorf("%d reductions in %d conflicts", n, w.Stats().Conflicts)
	}
}

// The new numbering is the old one backwards, with variable 1 false and 2 equal
// to -3. The ledger knows only the new names from then on.
func TestRenumberKeepsLearnedClausesImplied(t *testing.T) {
	const vars = 18
	to := cnf.Renumbered{Map: make(cnf.Renumbering, vars+1), Old: make([]variable, vars-1)}
	for v := variable(3); v <= vars; v++ {
		to.Map[v], to.Old[vars+1-v] = (vars + 1 - v).Pos(), v
	}
	to.Map[1], to.Map[2] = cnf.False, to.Map[3].Not()
	carried := 0
	for seed := range uint64(40) {
		f, image := gen.KSAT(seed, vars, 150, 4).Formula(), &dimacs.Formula{Vars: vars - 2}
		f.Add(-1)
		f.Add(2, 3)
		f.Add(-2, -3)
		for lits := range clausesOf(f).All() {
			if lits, keep := to.Map.Clause(nil, lits); keep {
				image.Add(dimacsOf(lits...)...)
			}
		}
		to.Clauses = clausesOf(image)
		r := newRig(t, eagerOptions(), int(seed%8), f)
		r.stop = func() bool { return r.Stats().Conflicts >= 12 }
		if r.Search(nil) != Stopped {
			continue
		}
		old := r.ledger
		r.stop, r.beforeImport = nil, r.check
		r.ledger = &ledger{t: t, vars: image.Vars, given: slices.Collect(to.Clauses.All())}
		r.Renumber(to, tableOf(image.Vars, to.Clauses), trusting{r.ledger}, never)
		if slices.ContainsFunc(old.held, func(c []lit) bool { return len(c) > 1 }) {
			t.Fatalf("seed %d: clauses stay in the proof under their old names", seed)
		}
		for _, c := range r.ledger.held {
			negated := dimacsOf(c...)
			for i := range negated {
				negated[i] = -negated[i]
			}
			carried++
			if gen.BruteForce(image, negated...) {
				t.Fatalf("seed %d: %v does not follow", seed, dimacsOf(c...))
			}
		}
		if err := r.judge(image, gen.BruteForce); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if carried == 0 {
		t.Error("no clause was carried over")
	}
}

// trusting is a ledger for steps that follow from clauses that it has not seen.
type trusting struct{ *ledger }

func (p trusting) Add(lits []lit) {
	p.hold(lits)
	p.refuted = p.refuted || len(lits) == 0
}

func TestAssemblyAndGoSearchAlike(t *testing.T) {
	if !native {
		t.Skip("this build propagates in Go only")
	}
	for i, recipe := range []gen.Recipe{gen.KSAT(1, 200, 880, 3), gen.KSAT(2, 40, 3600, 7), gen.Pigeonhole(9, 8), gen.Miter(6, 6, false)} {
		f := recipe.Formula()
		search := func(assembly bool) (Stats, [][]lit) {
			opts := eagerOptions()
			opts.Assembly, opts.ReduceInterval, opts.VivifyInterval, opts.VivifyEffort, opts.WalkEffort = assembly, 50, 200, 0.2, 0.1
			link := new(script)
			link.stop = func() bool { return len(link.exported) > 1000 }
			w := New(&opts, i, 8, 0, link, nil)
			share(w, f.Vars, clausesOf(f))
			w.Search(nil)
			return *w.Stats(), link.exported
		}
		stats, learned := search(false)
		if twinStats, twinLearned := search(true); twinStats != stats || !slices.EqualFunc(twinLearned, learned, slices.Equal) || stats.Conflicts < 500 {
			t.Errorf("formula %d:\n%+v in Go,\n%+v in assembly", i, stats, twinStats)
		}
	}
}
