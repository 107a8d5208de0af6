package core_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// closure returns what plain unit propagation makes true, and whether it ends without a conflict.
func closure(f *dimacs.Formula, assumptions lits) (map[core.Lit]bool, bool) {
	isTrue := map[core.Lit]bool{}
	for _, l := range assumptions {
		if isTrue[l] = true; isTrue[-l] {
			return nil, false
		}
	}
	for changed := true; changed; {
		changed = false
		for clause := range f.All() {
			open := slices.DeleteFunc(slices.Clone(clause), func(l core.Lit) bool { return isTrue[-l] })
			if slices.Sort(open); len(open) == 0 {
				return nil, false
			}
			if open = slices.Compact(open); len(open) == 1 && !isTrue[open[0]] {
				isTrue[open[0]], changed = true, true
			}
		}
	}
	return isTrue, true
}

// Propagate finds nothing that brute force denies, and all that plain propagation does. That holds
// also after a simplification has removed variables, or merged those that are equal.
func TestPropagateLiesBetweenPropagationAndBruteForce(t *testing.T) {
	listed, conflicts := 0, 0
	for seed := range uint64(200) {
		f, random := gen.Aliased(seed, 2, gen.KSAT(seed, 7, 8, 2+int(seed%2))).Formula(), gen.Rand(seed)
		s := load(t, core.Options{Workers: 1, Knobs: alwaysSimplified}, f)
		for call := range 8 {
			assumptions := make(lits, random.IntN(4))
			for i := range assumptions {
				assumptions[i] = core.Lit((1 + random.IntN(f.Vars)) * (1 - 2*random.IntN(2)))
			}
			if call%3 == 1 {
				if got := solve(t, s, assumptions...) == core.Satisfiable; got != gen.BruteForce(f, assumptions...) {
					t.Fatalf("seed %d: Solve(%v) is wrong", seed, assumptions)
				}
				continue
			}
			implied, holds, err := s.Propagate(t.Context(), assumptions...)
			want, mayHold := closure(f, assumptions)
			if err != nil || holds && !mayHold || !holds && gen.BruteForce(f, assumptions...) {
				t.Fatalf("seed %d: Propagate(%v) = %v, %v", seed, assumptions, holds, err)
			}
			if !holds {
				conflicts++
				continue
			}
			listed += len(implied)
			for _, l := range implied {
				if l.Var() > f.Vars || gen.BruteForce(f, append(assumptions, -l)...) {
					t.Fatalf("seed %d: %v does not imply %d", seed, assumptions, l)
				}
			}
			for l := range want {
				if !slices.Contains(implied, l) && gen.BruteForce(f, -l) {
					t.Fatalf("seed %d: Propagate(%v) = %v lacks %d", seed, assumptions, implied, l)
				}
			}
		}
	}
	if listed < 1000 || conflicts < 100 {
		t.Errorf("only %d literals and %d conflicts", listed, conflicts)
	}
}

func TestPropagateKeepsTheAnswerAndTheProof(t *testing.T) {
	var proof bytes.Buffer
	f := formulaOf(lits{1, 2}, lits{-2, 3}, lits{-2, -3})
	s := load(t, core.Options{Proof: &proof}, f)
	wantModel(t, s, f)
	if _, holds, err := s.Propagate(t.Context(), 2); holds || err != nil {
		t.Errorf("Propagate(2) = %v, %v", holds, err)
	}
	checkedModel(t, s, f)
	add(t, s, -1)
	if _, holds, err := s.Propagate(t.Context()); holds || err != nil {
		t.Errorf("Propagate() = %v, %v", holds, err)
	}
	given, err := s.Clauses()
	if err != nil || given.Len() != 4 {
		t.Fatalf("Clauses() = %v, %v", given, err)
	}
	checkProof(t, given, proof.Bytes())
}

func TestPropagateSeesXORsAndRefusesOneShot(t *testing.T) {
	s := load(t, core.Options{}, formulaOf())
	if err := s.AddXOR(1, 2, 3); err != nil {
		t.Fatal(err)
	}
	if implied, holds, err := s.Propagate(t.Context(), 1, 2); !slices.Equal(implied, lits{1, 2, 3}) || !holds || err != nil {
		t.Errorf("Propagate(1, 2) = %v, %v, %v", implied, holds, err)
	}
	if _, _, err := load(t, core.Options{OneShot: true}, formulaOf()).Propagate(t.Context()); err == nil {
		t.Error("a OneShot solver has propagated")
	}
}

func TestPropagationLimitHoldsForAllCalls(t *testing.T) {
	const limit = 200_000
	for _, opts := range []core.Options{{Workers: 1, OneShot: true}, {Workers: 3, Deterministic: true}} {
		opts.Propagations = limit
		s := load(t, opts, endless())
		_, err := s.Solve(patient(t))
		made := s.Stats().Counters["search_propagations"]
		if !errors.Is(err, core.ErrPropagations) || made < limit || made > 2*limit {
			t.Errorf("%+v: %v after %d propagations", opts, err, made)
		}
		if _, err := s.Solve(patient(t)); !opts.OneShot && !errors.Is(err, core.ErrPropagations) {
			t.Errorf("the second call: %v", err)
		}
	}
}
