package check_test

// These tests hold the checker that runs beside a search to the plain checker of reference_test.go,
// whatever its hints, its threads and the sizes of its batches.

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/hinted"
	"github.com/trigsat/trigsat/internal/require"
)

// scratch is a file in memory.
type scratch struct{ bytes.Buffer }

func (s *scratch) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(s.Bytes()).ReadAt(p, offset)
}

func keyOf(c clause) hinted.Key {
	var sum hinted.Sum
	for _, l := range asSet(c) {
		sum = sum.With(l)
	}
	return sum.Key()
}

// withHints encodes a step behind hints that name some clauses.
func withHints(s step, clauses ...clause) []byte {
	var hints hinted.Hints
	for _, c := range clauses {
		hints = hints.With(keyOf(c))
	}
	return append(hints.AppendTo(nil), asBinary([]step{s})...)
}

func isTautology(c clause) bool { return assignment{}.falsify(c) }

// propagators returns the clauses that become unit in turn once a lemma is falsified, up to a conflict.
func propagators(clauses []clause, lemma clause) (used []clause) {
	a := assignment{}
	a.falsify(lemma)
	for before := -1; before < len(used); {
		before = len(used)
		for _, c := range clauses {
			switch open := a.open(c); {
			case len(open) == 0:
				return append(used, c)
			case len(open) == 1 && !a[open[0]]:
				a[open[0]], used = true, append(used, c)
			}
		}
	}
	return used
}

// judged is a proof with the plain checker's verdict.
type judged struct {
	formula []clause
	proof   []step
	hints   [][]clause // by step: the right ones
	invalid int        // the first step that fails, or 0
	refutes bool
}

// judge requires every lemma to hold, and fixes no literal.
func judge(formula []clause, proof []step, sr bool) judged {
	j := judged{formula: formula, proof: proof, hints: make([][]clause, len(proof))}
	f := newForwardChecker(slices.DeleteFunc(slices.Clone(formula), isTautology))
	for i, s := range proof {
		if lemma := s.lits; !s.deletion {
			if sr {
				s.lits, _ = parseSR(lemma)
			}
			if !f.rup(s.lits) && (sr && !f.sr(lemma, f.clauses) || !sr && !f.rat(lemma)) {
				j.invalid = i + 1
				return j
			}
			if j.hints[i] = propagators(f.clauses, s.lits); len(lemma) == 0 {
				break
			}
		}
		if !isTautology(s.lits) {
			f.apply(s)
		}
	}
	j.refutes = f.rup(nil)
	return j
}

// encode gives each lemma the right hints, none, some in disorder, or false ones. Those name clauses
// that are deleted or yet to come, and the lemma itself.
func (j judged) encode(rng *rand.Rand) (steps [][]byte) {
	kinds := 1 + rng.IntN(4)
	for i, s := range j.proof {
		hints := slices.Clone(j.hints[i])
		switch rng.IntN(kinds) {
		case 1:
			hints = nil
		case 2:
			rng.Shuffle(len(hints), func(a, b int) { hints[a], hints[b] = hints[b], hints[a] })
			hints = hints[:rng.IntN(len(hints)+1)]
		case 3:
			hints = append(slices.Clone(j.formula), s.lits)
			for _, other := range j.proof {
				hints = append(hints, other.lits)
			}
			hints = slices.Concat(hints, hints)
		}
		steps = append(steps, withHints(s, hints...))
	}
	return steps
}

func newLive(t *testing.T, formula []clause, opts check.LiveOptions) *check.Live {
	c := check.NewLive(t.Context(), opts)
	for _, lits := range formula {
		require.NoError(t, c.AddClauses(append(slices.Clone(lits), 0)))
	}
	return c
}

// compare has a Live check the proof, in batches of a random size, and requires the plain checker's verdict.
func (j judged) compare(t *testing.T, rng *rand.Rand, opts check.LiveOptions) *check.Live {
	t.Helper()
	defer check.ShrinkLive(1<<rng.IntN(12), rng.IntN(2) == 0)()
	c := newLive(t, j.formula, opts)
	for steps := range slices.Chunk(j.encode(rng), 1+rng.IntN(50)) {
		_, _ = c.Write(slices.Concat(steps...)) // Implies returns the error too.
	}
	err := c.Implies()
	if failure, failed := errors.AsType[*check.Failure](err); failed == j.refutes || failed != (err != nil) || failed && failure.Step != j.invalid {
		t.Fatalf("%d threads give %v, but the first invalid step is %d\nformula %v\nproof %v", opts.Threads, err, j.invalid, j.formula, j.proof)
	}
	return c
}

var liveThreads = []int{1, 2, 16}

// liveCases is the flag -cases, or less in a short run.
func liveCases() int {
	if testing.Short() {
		return *cases / 5
	}
	return *cases
}

func TestLiveAgreesWithForwardChecker(t *testing.T) {
	var accepted, rejected, falseProofs, rat int
	for seed := range liveCases() / 2 {
		rng := rand.New(rand.NewPCG(uint64(seed), 30))
		vars := 5 + rng.IntN(6)
		formula := randomFormula(rng, vars)
		proof, hasModel := prove(rng, formula, vars), satisfiable(formula, vars)
		for range 3 {
			j := judge(formula, proof, false)
			for _, threads := range liveThreads {
				c := j.compare(t, rng, check.LiveOptions{Threads: threads, Scratch: new(scratch)})
				var lrat strings.Builder
				if err := c.WriteLRAT(t.Context(), &lrat, false); (err == nil) != j.refutes || err != nil && lrat.Len() > 0 {
					t.Fatalf("seed %d: WriteLRAT gives %v", seed, err)
				}
				if err := checkLRAT(formula, lrat.String()); j.refutes && err != nil {
					t.Fatalf("seed %d: %v\nformula %v\n%s", seed, err, formula, &lrat)
				}
				rat += c.Stats().RATLemmas
			}
			switch {
			case j.refutes && hasModel:
				t.Fatalf("seed %d: a formula with a model is refuted", seed)
			case j.refutes:
				accepted++
			case hasModel:
				falseProofs++
			default:
				rejected++
			}
			proof = damage(rng, formula, proof, vars)
		}
	}
	t.Logf("%d accepted, with %d RAT lemmas; %d proofs for a satisfiable formula and %d others rejected", accepted, rat, falseProofs, rejected)
	if min(accepted, rejected, falseProofs, rat) < liveCases()/20 {
		t.Error("the generator misses a kind of case")
	}
}

func TestLiveAgreesWithForwardCheckerOnSR(t *testing.T) {
	var accepted, falseProofs, witnesses int
	for seed := range liveCases() / 16 {
		rng := rand.New(rand.NewPCG(uint64(seed), 31))
		formula, proof, vars := symmetricProof(rng, seed%3 == 0)
		hasModel := satisfiable(formula, vars)
		for range 3 {
			j := judge(formula, proof, true)
			for _, threads := range liveThreads {
				witnesses += j.compare(t, rng, check.LiveOptions{Threads: threads, SR: true}).Stats().SRLemmas
			}
			switch {
			case j.refutes && hasModel:
				t.Fatalf("seed %d: a formula with a model is refuted", seed)
			case j.refutes:
				accepted++
			case hasModel:
				falseProofs++
			}
			proof = damageSR(rng, formula, proof, vars)
		}
	}
	t.Logf("%d accepted, with %d SR lemmas; %d proofs for a satisfiable formula rejected", accepted, witnesses, falseProofs)
	if min(accepted, falseProofs, witnesses) < liveCases()/50 {
		t.Error("the generator misses a kind of case")
	}
}

// The pigeons fit once a clause is gone. The proof's hints are those of the whole formula.
func TestLiveRejectsFalseProofsOfSatisfiableFormulas(t *testing.T) {
	const holes, perProof = 3, 50
	formula := pigeons(holes)
	for seed := range liveCases() / 40 {
		rng := rand.New(rand.NewPCG(uint64(seed), 32))
		j := judge(formula, prove(rng, formula, holes*(holes+1)), false)
		for range perProof {
			restore := check.ShrinkLive(1<<rng.IntN(12), rng.IntN(2) == 0)
			i := rng.IntN(len(formula))
			c := newLive(t, slices.Delete(slices.Clone(formula), i, i+1), check.LiveOptions{Threads: liveThreads[rng.IntN(len(liveThreads))], SR: seed%2 == 0})
			_, _ = c.Write(slices.Concat(j.encode(rng)...)) // Implies returns the error too.
			err := c.Implies()
			if restore(); !errors.As(err, new(*check.Failure)) {
				t.Fatalf("seed %d, without clause %d: got %v", seed, i+1, err)
			}
		}
	}
	t.Logf("%d false proofs", liveCases()/40*perProof)
}

func TestLiveTakesNoHintOnTrust(t *testing.T) {
	formula := []clause{{1, 2}, {1, -2}, {-1, 3}, {-1, 4, 5}}
	for name, steps := range map[string][][]byte{
		"the lemma itself": {withHints(step{lits: clause{-1}}, clause{-1})},
		"a later lemma":    {withHints(step{lits: clause{-1, 4}}, clause{-1, 4, 5}, clause{-5}), withHints(step{lits: clause{-5}}, clause{-5})},
		"a deleted clause": {withHints(step{true, formula[1]}), withHints(step{lits: clause{1}}, formula[0], formula[1])},
		"two open":         {withHints(step{lits: clause{-1}}, formula[3], formula[3], formula[3])},
	} {
		c := newLive(t, formula, check.LiveOptions{Incremental: true})
		_, err := c.Write(slices.Concat(steps...))
		if failure, ok := errors.AsType[*check.Failure](errors.Join(err, c.Implies(1, -1))); !ok || failure.Step == 0 {
			t.Errorf("%s: got %v", name, failure)
		}
	}
}

func TestLiveRefusesWhatIsNoProof(t *testing.T) {
	for steps, want := range map[string]string{
		"a\x02": "cut short", "h": "cut short", "h\x02abcda\x00": "cut short", "h\x01abcd": "cut short",
		"h\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01a\x00": "cut short", "h\x01abcdh\x00": "neither", "x\x00": "neither",
		"a\x01\x00": "variable", "a\x80\x80\x80\x80\x10\x00": "variable",
	} {
		c := newLive(t, square, check.LiveOptions{})
		_, err := c.Write([]byte(steps))
		require.ErrorWith(t, err, want)
		require.ErrorWith(t, c.Implies(), want)
	}
}

func TestLiveAllowsLateClausesOnlyWithoutRAT(t *testing.T) {
	blocked := asBinary([]step{{lits: clause{1}}})
	c := newLive(t, []clause{{1, 2}}, check.LiveOptions{})
	_, err := c.Write(blocked)
	require.NoError(t, err)
	require.ErrorWith(t, c.AddClauses(clause{-1, 0}), "Incremental")

	c = newLive(t, []clause{{1, 2}}, check.LiveOptions{Incremental: true})
	require.NoError(t, c.Implies(2, 1, 3), c.AddClauses(clause{-2, 0}), c.Implies(1))
	require.ErrorWith(t, c.Implies(), "does not imply")

	c = newLive(t, []clause{{1, 2}}, check.LiveOptions{Incremental: true})
	_, err = c.Write(blocked)
	require.ErrorWith(t, errors.Join(err, c.AddClauses(clause{-1, 0}), c.Implies()), "step 1")
}

// weakenings writes lemmas that a clause subsumes, and deletes each after a thousand more, if at all.
func weakenings(c io.Writer, from, to int, deleting bool) error {
	lemma := func(i int) clause { return clause{1, 2, dimacs.Lit(10 + i%500), dimacs.Lit(-1000 - i/500)} }
	var steps []byte
	for i := from; i < to; i++ {
		if steps = append(steps, withHints(step{lits: lemma(i)}, clause{1, 2})...); deleting && i >= 1000 {
			steps = append(steps, withHints(step{true, lemma(i - 1000)})...)
		}
	}
	_, err := c.Write(steps)
	return err
}

func TestLiveMemoryFollowsTheLiveClauses(t *testing.T) {
	if testing.Short() {
		t.Skip("one thread takes many steps")
	}
	const early, late, limit = 40_000, 160_000, 4 << 20
	c := newLive(t, square, check.LiveOptions{Memory: limit})
	require.NoError(t, weakenings(c, 0, early, true))
	held := c.HeldMemory()
	require.NoError(t, weakenings(c, early, late, true))
	if c.HeldMemory() > held+held/4 || c.Stats().IgnoredDeletions > 0 {
		t.Errorf("%d bytes have grown to %d, with %+v", held, c.HeldMemory(), c.Stats())
	}
	if err := weakenings(newLive(t, square, check.LiveOptions{Memory: limit}), 0, late, false); !errors.Is(err, check.ErrMemory) {
		t.Errorf("with no deletions: got %v", err)
	}
}

func TestLiveGivesNoVerdictOnceItsContextIsDone(t *testing.T) {
	formula := pigeons(3)
	proof := asBinary(prove(rand.New(rand.NewPCG(1, 33)), formula, 12))
	defer check.ShrinkLive(256, false)()
	for calls := 0; ; calls++ {
		c := check.NewLive(lateContext{t.Context(), make(chan struct{}, calls)}, check.LiveOptions{Threads: 4})
		for _, lits := range formula {
			require.NoError(t, c.AddClauses(append(lits, 0)))
		}
		_, _ = c.Write(proof) // Implies returns the error too.
		if err := c.Implies(); err == nil && calls > 0 {
			return
		} else if !errors.Is(err, context.Canceled) {
			t.Fatalf("stopped at call %d: got %v", calls, err)
		}
	}
}
