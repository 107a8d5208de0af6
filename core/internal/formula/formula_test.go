package formula

import (
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/simplify"
	"github.com/trigsat/trigsat/internal/gen"
)

type lits = []dimacs.Lit

func formulaOf(clauses ...lits) *Formula {
	f := New(nil)
	for _, clause := range clauses {
		f.Add(clause)
	}
	return f
}

func simplifyOnce(f *Formula, s *simplify.Simplifier) { beginSimplification(f, s)() }

// beginSimplification returns a function that ends one and adopts it, as the portfolio would.
func beginSimplification(f *Formula, s *simplify.Simplifier) (adopt func()) {
	in := simplify.Input{Vars: f.Vars(), Clauses: f.Clauses().Prefix(), Frozen: f.Frozen(), AddVars: true, KeepRemoved: true, SearchTicks: 1e5}
	names := slices.Clone(f.Names())
	return func() {
		res := s.Run(in)
		if res.Unsat {
			f.Refute()
			return
		}
		f.Adopt(res, names, in.Clauses.End())
	}
}

// newSimplifier adds a variable for the least gain.
func newSimplifier() *simplify.Simplifier {
	opts := knob.Defaults[simplify.Options]()
	opts.FactorGain = 1
	return simplify.New(opts)
}

func dimacsOf(l cnf.Lit) dimacs.Lit { return dimacs.Lit(l.Var()) * (1 - 2*dimacs.Lit(l&1)) }

// extend gives Extend the values in the order of the variables.
func extend(f *Formula, isTrue func(cnf.Lit) bool, assumptions lits) (Model, error) {
	values := make([]cnf.Lit, f.Vars())
	for i := range values {
		if values[i] = cnf.Var(i + 1).Pos(); !isTrue(values[i]) {
			values[i] = values[i].Not()
		}
	}
	return f.Extend(values, 0, assumptions)
}

// workers returns the workers' clauses, and the images of some assumptions as units.
func workers(f *Formula, assumptions lits) *dimacs.Formula {
	g := new(dimacs.Formula)
	for _, l := range assumptions {
		switch image := f.Assume(l); image {
		case cnf.True:
		case cnf.False:
			g.Add()
		default:
			g.Add(dimacsOf(image))
		}
	}
	if f.Refuted() {
		g.Add()
	}
	for clause := range f.Clauses().All() {
		var out lits
		for _, l := range clause {
			out = append(out, dimacsOf(l))
		}
		g.Add(out...)
	}
	g.Vars = f.Vars()
	return g
}

func TestEveryWorkersModelExtendsAfterRestoring(t *testing.T) {
	const vars = 11
	restored, extended := 0, 0
	for seed := range uint64(300) {
		f, given, s, rng := New(nil), new(dimacs.Formula), newSimplifier(), gen.Rand(seed)
		var adopt func()
		for i, clause := range gen.Shuffled(seed, []gen.Recipe{gen.GateSoup(seed, vars, 9), gen.Circuit(seed, 4, vars-4)}[seed%2]).Clauses() {
			named, before := len(f.UserVars()), f.Vars()
			f.Add(clause)
			given.Add(clause...)
			restored += f.Vars() - before - (len(f.UserVars()) - named)
			// A simplification may be adopted after more clauses and assumptions have come.
			if adopt != nil && !f.Refuted() && rng.IntN(3) == 0 {
				adopt()
				adopt = nil
			}
			if i%5 == 4 && adopt == nil && !f.Refuted() {
				adopt = beginSimplification(f, s)
			}
			if i%3 != 2 || f.Refuted() {
				continue
			}
			var assumptions lits
			if rng.IntN(3) == 0 {
				assumptions = lits{dimacs.Lit(1+rng.IntN(vars)) * dimacs.Lit(1-2*rng.IntN(2))}
			}
			models := 0
			for a := range gen.Models(workers(f, assumptions)) {
				model, err := extend(f, func(l cnf.Lit) bool { return a.Value(dimacsOf(l)) }, assumptions)
				if err != nil || !gen.Satisfies(given, model.Value) {
					t.Fatalf("seed %d, clause %d: the extended model is wrong (%v)", seed, i, err)
				}
				models++
			}
			if extended += models; (models > 0) != gen.BruteForce(given, assumptions...) {
				t.Fatalf("seed %d, clause %d: the workers have %d models, but brute force differs", seed, i, models)
			}
		}
	}
	if restored == 0 || extended == 0 {
		t.Errorf("%d variables were restored, and %d models extended", restored, extended)
	}
}

func TestAssumedVariableOutlivesSimplification(t *testing.T) {
	f := formulaOf(lits{1, 2, 3}, lits{-1, 4, 5})
	f.Assume(-4)
	simplifyOnce(f, newSimplifier())
	if !slices.Equal(f.Names()[1:], lits{4}) {
		t.Errorf("the workers have the variables %v", f.Names()[1:])
	}
}

func TestExtendRefusesAWrongModel(t *testing.T) {
	f := formulaOf(lits{-1, 2}, lits{1, 3})
	allFalse, allTrue := cnf.Lit.Negated, func(l cnf.Lit) bool { return !l.Negated() }
	if _, err := extend(f, allFalse, nil); err == nil || !strings.Contains(err.Error(), "clause 2") {
		t.Errorf("with a false clause: %v", err)
	}
	if _, err := extend(f, allTrue, lits{2, -3}); err == nil || !strings.Contains(err.Error(), "assumption -3") {
		t.Errorf("with a false assumption: %v", err)
	}
}

func TestWorkersGetClausesWithoutRepeats(t *testing.T) {
	f := formulaOf(lits{7, -3, 7}, lits{3, 9, -3}, lits{9, 9})
	var got []lits
	for clause := range f.Clauses().All() {
		named, _ := f.UserClause(nil, clause)
		got = append(got, named)
	}
	if !slices.EqualFunc(got, []lits{{7, -3}, {9}}, slices.Equal) || f.Refuted() {
		t.Errorf("the workers have %v", got)
	}
	if f.Add(nil); !f.Refuted() {
		t.Error("the empty clause refutes nothing")
	}
}

func TestHighestVariableTakesLittleMemory(t *testing.T) {
	const top = dimacs.MaxVar
	f := formulaOf(lits{top, -1}, lits{-top, 1 << 20}, lits{1})
	if f.Vars() != 3 || f.Bytes() > 64<<10 {
		t.Errorf("%d variables in %d bytes", f.Vars(), f.Bytes())
	}
	simplifyOnce(f, newSimplifier())
	model, err := extend(f, cnf.Lit.Negated, lits{top})
	if err != nil || model.Vars != top || !model.Value(top) || !model.Value(1<<20) || model.Value(top-1) {
		t.Errorf("the model of %d variables is wrong (%v)", model.Vars, err)
	}
}

// A variable far above the rest is kept apart until the input catches up.
func TestVariableKeepsItsIDWhenTheTableReachesIt(t *testing.T) {
	const far = 1<<20 + 1000
	f := formulaOf(lits{far, 1})
	want := f.Assume(far)
	for range far / 8 {
		f.Add(lits{1, 2})
	}
	f.Add(lits{far + 1})
	for range 2 {
		if got := f.Assume(far); got != want || len(f.UserVars()) != 4 {
			t.Errorf("the image is %d, was %d; the variables are %v", got, want, f.UserVars())
		}
	}
}

func TestAddedVariablesStayHidden(t *testing.T) {
	f := New(nil)
	for a := dimacs.Lit(1); a <= 4; a++ {
		for b := dimacs.Lit(5); b <= 8; b++ {
			f.Add(lits{a, b})
			f.Assume(a)
			f.Assume(b)
		}
	}
	simplifyOnce(f, newSimplifier())
	if f.Vars() != 9 {
		t.Fatalf("the workers have %d variables, want one more than 8", f.Vars())
	}
	own := cnf.Var(9).Pos()
	if _, ok := f.UserClause(nil, []cnf.Lit{f.Assume(1), own}); ok || len(f.UserVars()) != 8 {
		t.Errorf("the added variable shows; the user's are %v", f.UserVars())
	}
	// The user takes the number that the added variable has in the proof.
	if image := f.Assume(9); image.Var() == own.Var() {
		t.Error("the user's new variable is the added one")
	}
	model, err := extend(f, func(l cnf.Lit) bool { return l.Var() <= own.Var() != l.Negated() }, lits{-9})
	if err != nil || model.Value(9) {
		t.Errorf("the added variable's value shows (%v)", err)
	}
}
