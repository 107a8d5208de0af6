package check_test

// These tests check proofs in sections, and follow a check's progress.

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
)

var falseProofs = flag.Int("false-proofs", 500, "number of false proofs of satisfiable formulas")

func TestSectionsAgreeWithForwardChecker(t *testing.T) {
	var accepted, rejected, withWrongLemma int
	for seed := range *cases {
		rng := rand.New(rand.NewPCG(uint64(seed), 30))
		formula, vars := pigeons(3), 12
		if seed%2 == 0 {
			vars = 6 + rng.IntN(5)
			formula = randomFormula(rng, vars)
		}
		proof := prove(rng, formula, vars)
		for range 3 {
			text, room, partial := asText(proof), rng.Int64N(200), rng.IntN(4) == 0
			run := func(threads int) (check.Stats, error) {
				opts := check.Options{Format: check.DRAT, Partial: partial, Threads: threads}
				return check.InSections(t.Context(), formulaOf(formula), bytes.NewReader(text), opts, room)
			}
			stats, err := run(1)
			if _, onThreads := run(3); fmt.Sprint(onThreads) != fmt.Sprint(err) {
				t.Fatalf("seed %d: one thread gives %v, and three give %v", seed, err, onThreads)
			}
			invalid, complete := checkForward(formula, proof)
			failure, _ := errors.AsType[*check.Failure](err)
			switch {
			case err == nil && (stats.Refutes != complete || complete && satisfiable(formula, vars) || partial && invalid != 0 || !partial && !complete):
				t.Fatalf("seed %d: accepted %v for %v", seed, proof, formula)
			case err != nil && (failure == nil || failure.Line != failure.Step || failure.Step < invalid && failure.Step != 0 || invalid == 0 && (complete || failure.Step != 0)):
				t.Fatalf("seed %d: %v, but the first invalid step is %d in %v for %v", seed, err, invalid, proof, formula)
			case stats.Sections == 0:
			case err != nil:
				rejected++
			case invalid != 0:
				withWrongLemma++
			default:
				accepted++
			}
			if proof = damage(rng, formula, proof, vars); rng.IntN(2) == 0 {
				wrong := randomClause(rng, vars, 2)
				proof = slices.Insert(proof, rng.IntN(len(proof)+1), step{lits: wrong}, step{true, wrong})
			}
		}
	}
	t.Logf("in sections, %d accepted, %d rejected, and %d accepted with a wrong lemma", accepted, rejected, withWrongLemma)
	if min(accepted, rejected, withWrongLemma) < *cases/40 {
		t.Error("the generator misses a kind of case")
	}
}

func TestSRInSections(t *testing.T) {
	var accepted, unsound int
	for seed := range *cases / 8 {
		rng := rand.New(rand.NewPCG(uint64(seed), 32))
		formula, proof, vars := symmetricProof(rng, seed%3 == 0)
		for range 4 { // A section ends only at a deletion.
			again := formula[rng.IntN(len(formula))]
			proof = slices.Insert(proof, rng.IntN(len(proof)+1), step{lits: again}, step{true, again})
		}
		run := func(threads int) (check.Stats, error) {
			return check.InSections(t.Context(), formulaOf(formula), bytes.NewReader(asBinary(proof)), check.Options{Format: check.SR, Threads: threads}, 0)
		}
		stats, err := run(1)
		_, onThreads := run(3)
		doubtful, _, complete := checkForwardSR(formula, proof)
		switch hasModel := satisfiable(formula, vars); {
		case fmt.Sprint(onThreads) != fmt.Sprint(err), err == nil && hasModel, err != nil && complete && doubtful == 0:
			t.Fatalf("seed %d: one thread gives %v, and three give %v, for %v and %v", seed, err, onThreads, proof, formula)
		case err == nil && stats.Sections > 0 && stats.SRLemmas > 0:
			accepted++
		case complete && hasModel:
			unsound++
		}
	}
	if t.Logf("%d proofs with a witness accepted in sections, and %d false ones rejected", accepted, unsound); min(accepted, unsound) == 0 {
		t.Error("the generator misses a kind of case")
	}
}

// The first lemma is wrong. It fixes a literal, and is deleted before its section ends.
func TestWrongFixedLiteralDoesNotOutlastItsSection(t *testing.T) {
	formula := []clause{{3}, {-1, 2}, {-1, -2, 4}, {-1, -4, 5, 6}, {-1, -5, 6}, {-1, 5, -6}, {-1, -5, -6}}
	_, err := check.InSections(t.Context(), formulaOf(formula), strings.NewReader("1 -3 0\nd 1 -3 0\n5 0\n0\n"), check.Options{}, 0)
	if failure, ok := errors.AsType[*check.Failure](err); !ok || failure.Step != 1 {
		t.Errorf("got %v, want a failure at step 1", err)
	}
}

// Each proof refutes a formula from which clauses are then taken until it has a model, or is a damaged
// derivation from that. The test runs them whole and in sections, on one thread and on several.
func TestFalseProofsAreRejected(t *testing.T) {
	var conflicting int
	for made, seed := 0, uint64(0); made < *falseProofs; seed++ {
		rng := rand.New(rand.NewPCG(seed, 31))
		vars := 5 + rng.IntN(5)
		whole := randomFormula(rng, vars)
		valid := prove(rng, whole, vars)
		for range 20 {
			formula, proof := slices.Clone(whole), valid
			for rng.Shuffle(len(formula), func(i, j int) { formula[i], formula[j] = formula[j], formula[i] }); !satisfiable(formula, vars); {
				formula = formula[1:]
			}
			for range rng.IntN(3) {
				proof = damage(rng, formula, proof, vars)
			}
			// The empty clause makes every proof reach a conflict, so only a check of its lemmas can reject it.
			written, room := asBinary(append(slices.Clip(proof), step{})), []int64{1 << 30, rng.Int64N(200)}[made%2]
			var first error
			for _, threads := range []int{1, 2 + rng.IntN(15)} {
				_, err := check.InSections(t.Context(), formulaOf(formula), bytes.NewReader(written), check.Options{Threads: threads}, room)
				failure, failed := errors.AsType[*check.Failure](err)
				if !failed || first != nil && first.Error() != err.Error() {
					t.Fatalf("seed %d: %d threads give %v after %v, for %v and %v", seed, threads, err, first, proof, formula)
				}
				if first = err; threads == 1 && !strings.Contains(failure.Msg, "empty clause") {
					conflicting++
				}
			}
			made++
		}
	}
	if t.Logf("%d of %d proofs fail at a lemma that is not empty", conflicting, *falseProofs); conflicting < *falseProofs/10 {
		t.Error("too few proofs reach a conflict by their own lemmas")
	}
}

func TestLongProofIsCheckedWithinTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the proof has to be long")
	}
	const limit, pairs = 8 << 20, 400_000
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	const pair = "1 2 3 0\nd 1 2 3 0\n"
	runtime.GC()
	before := heapBytes()
	long := &generated{step: func(b []byte, _ int64) []byte { return append(b, pair...) }}
	proof := io.MultiReader(io.LimitReader(long, pairs*int64(len(pair))), strings.NewReader("1 0\n0\n"))
	var last check.Progress
	stats, err := check.Proof(t.Context(), formulaOf(square), proof, "p", check.Options{Memory: limit, Threads: 2, Progress: func(p check.Progress) {
		if p.Read < last.Read || p.Checked < last.Checked || p.Checked > p.Read || last.AllRead && p.Read != last.Read {
			t.Errorf("the progress %+v follows %+v", p, last)
		}
		last = p
	}})
	if used := long.peak - before; err != nil || stats.Lemmas != pairs+1 || stats.Deletions != pairs || stats.Sections < 2 || used > limit*5/4 {
		t.Errorf("got %v and %+v, with a heap of %d bytes", err, stats, used)
	}
	if want := (check.Progress{Read: 2*pairs + 1, Checked: 2*pairs + 1, AllRead: true}); last != want {
		t.Errorf("the last progress is %+v, want %+v", last, want)
	}
}
