package check_test

// These tests hold the verdict to a rule that does not depend on the number of threads.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
)

// sameOnThreads wants several threads to give the error that one has given. If they
// write LRAT, the plain checker must accept that.
func sameOnThreads(t *testing.T, formula []clause, proof []byte, opts check.Options, want error) {
	t.Helper()
	for _, opts.Threads = range []int{2, 5} {
		var lrat strings.Builder
		if opts.LRAT != nil {
			opts.LRAT = &lrat
		}
		_, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(proof), "proof", opts)
		if err == nil && opts.LRAT != nil {
			err = checkLRAT(formula, lrat.String())
		}
		if fmt.Sprint(err) != fmt.Sprint(want) {
			t.Fatalf("%d threads give %v, and one gives %v\nformula %v\nproof %q", opts.Threads, err, want, formula, proof)
		}
	}
}

// holdsWithoutWrongLemmas leaves out each lemma that fails, with its deletion, and reports whether
// the rest is refuted where the whole proof is.
func holdsWithoutWrongLemmas(formula []clause, proof []step) bool {
	whole, rest := newForwardChecker(formula), newForwardChecker(formula)
	for _, s := range proof {
		if rest.refuted(); whole.refuted() {
			break
		}
		whole.apply(s)
		if s.deletion || rest.rup(s.lits) || rest.rat(s.lits) {
			rest.apply(s)
		}
	}
	return rest.refuted()
}

func TestWrongLemmasThatTheRefutationCanDoWithout(t *testing.T) {
	var accepted, rejected, screened int
	for seed := range *cases / 2 {
		rng := rand.New(rand.NewPCG(uint64(seed), 20))
		const holes = 3
		formula := pigeons(holes)
		proof := prove(rng, formula, holes*(holes+1))
		// Random clauses are mostly wrong, and propagation may use them where it could use others.
		for range 1 + rng.IntN(4) {
			proof = slices.Insert(proof, rng.IntN(len(proof)), step{lits: randomClause(rng, holes*(holes+1), 2+rng.IntN(2))})
		}
		_, failure := verifyAs(t, check.DRAT, formula, asBinary(proof))
		holds := holdsWithoutWrongLemmas(formula, proof)
		invalid, _ := checkForward(formula, proof)
		switch byThreads := check.PassAccepts(t.Context(), formulaOf(formula), bytes.NewReader(asBinary(proof)), 3); {
		case holds && failure != nil, byThreads && !holds, holds && invalid == 0 && !byThreads:
			t.Fatalf("seed %d: the verdict is %v, and that of the threads %v, for %v and %v", seed, failure, byThreads, proof, formula)
		case failure != nil:
			rejected++
		case !check.PassAccepts(t.Context(), formulaOf(formula), bytes.NewReader(asBinary(proof)), 1):
			screened++
		default:
			accepted++
		}
	}
	t.Logf("%d accepted, %d rejected, and %d accepted with a wrong lemma in the core", accepted, rejected, screened)
	if min(accepted, rejected, screened) < *cases/40 {
		t.Error("the generator misses a kind of case")
	}
}

// The pigeons fit once a clause is gone, so the proof is false, though nearly all of its lemmas hold.
func TestFalseProofsOfSatisfiableFormulasFailOnAnyThreads(t *testing.T) {
	const holes = 4
	formula := pigeons(holes)
	for seed := range *cases / 40 {
		rng := rand.New(rand.NewPCG(uint64(seed), 21))
		proof := asBinary(prove(rng, formula, holes*(holes+1)))
		for _, threads := range []int{1, 2, 3, 16} {
			if !check.PassAccepts(t.Context(), formulaOf(formula), bytes.NewReader(proof), threads) {
				t.Fatalf("seed %d: %d threads reject a valid proof", seed, threads)
			}
			for range 5 {
				i := rng.IntN(len(formula))
				fewer := formulaOf(slices.Delete(slices.Clone(formula), i, i+1))
				_, err := check.Proof(t.Context(), fewer, bytes.NewReader(proof), "proof", check.Options{Threads: threads})
				if _, failed := errors.AsType[*check.Failure](err); !failed {
					t.Fatalf("seed %d, %d threads, without clause %d: got %v", seed, threads, i+1, err)
				}
			}
		}
	}
}

// The second lemma needs the first only to falsify a literal of a clause that is in the core already.
func TestCoreClauseOfAnotherThreadNeedsItsUnits(t *testing.T) {
	formula := []clause{{-1, 2, 3}, {-3, 5}, {-3, -5}, {-2, 4}, {-2, -4}}
	for holds, more := range map[bool][]clause{false: nil, true: {{1, 6}, {1, -6}}} {
		if got := check.LateThreadAccepts(t.Context(), formulaOf(slices.Concat(formula, more)), strings.NewReader("1 0\n2 0\n0\n")); got != holds {
			t.Errorf("with %v the verdict is %v", more, got)
		}
	}
}

func TestThreadsAreFewerWhereMemoryIsShort(t *testing.T) {
	// The LRAT of this proof outgrows a thread's share, since each lemma has a hint for each link of a chain.
	const links, lemmas = 500, 400
	formula, last, proof := slices.Clone(square[2:]), clause{1}, []step(nil)
	for _, x := range span(3, links) {
		formula = append(formula, clause{-x, x + 1})
	}
	for _, z := range span(1001, 1000+lemmas) {
		formula = append(formula, clause{z, 3}, clause{z, -links - 1})
		last, proof = append(last, -z), append(proof, step{lits: clause{z, 1}})
	}
	formula = append(formula, last)
	text := asText(append(proof, step{lits: clause{1}}))
	var fitting, failing int
	for memory := int64(200 << 10); memory < 16<<20; memory += memory / 2 {
		run := func(threads int) error {
			opts := check.Options{LRAT: new(bytes.Buffer), Memory: memory, Threads: threads}
			_, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(text), "proof", opts)
			return err
		}
		switch one, many := run(1), run(64); {
		case one == nil && many == nil:
			fitting++
		case errors.Is(one, check.ErrMemory) && errors.Is(many, check.ErrMemory):
			failing++
		default:
			t.Errorf("%d bytes: one thread gives %v, and many give %v", memory, one, many)
		}
	}
	if fitting == 0 || failing == 0 {
		t.Errorf("%d limits fit, and %d do not", fitting, failing)
	}
}

// lateContext is done from some call of Err on.
type lateContext struct {
	context.Context
	calls chan struct{}
}

func (c lateContext) Err() error {
	select {
	case c.calls <- struct{}{}:
		return nil
	default:
		return context.Canceled
	}
}

func TestThreadsStopWithTheirContext(t *testing.T) {
	formula := pigeons(3)
	proof := asBinary(prove(rand.New(rand.NewPCG(1, 22)), formula, 12))
	for calls := 0; ; calls += 5 {
		ctx := lateContext{t.Context(), make(chan struct{}, calls)}
		_, err := check.Proof(ctx, formulaOf(formula), bytes.NewReader(proof), "proof", check.Options{Threads: 4})
		if err == nil && calls > 0 {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("stopped at call %d: got %v", calls, err)
		}
	}
}
