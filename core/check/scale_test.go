package check_test

// These tests hold the checker's work to the size of its job, and its memory to its limit.

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

// span returns the literals from first to last.
func span(first, last dimacs.Lit) (lits clause) {
	for l := first; l <= last; l++ {
		lits = append(lits, l)
	}
	return lits
}

func TestWorkGrowsWithTheProof(t *testing.T) {
	type family func(n dimacs.Lit) (formula []clause, proof []byte, format check.Format)
	for name, build := range map[string]family{
		"a long clause, and a unit against each literal": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			formula := []clause{span(1, n)}
			for _, l := range span(1, n) {
				formula = append(formula, clause{-l})
			}
			return formula, nil, check.DRAT
		},
		"a long clause that the check of one lemma falsifies": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			formula := append(slices.Clone(square[2:]), span(3, n))
			for _, l := range span(3, n) {
				formula = append(formula, clause{1, -l})
			}
			return formula, []byte("1 0\n"), check.DRAT
		},
		"a literal that watches the whole core": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			formula := append(slices.Clone(square[2:]), clause{1, 3}, clause{1, -n})
			for _, l := range span(3, n-1) {
				formula = append(formula, clause{1, -l, l + 1}, clause{1, n + l})
			}
			return formula, []byte("1 0\n"), check.DRAT
		},
		"a long clause whose true literals are taken back one by one": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			long, proof := span(3, n), []step(nil)
			for _, l := range slices.Backward(long) {
				proof = append(proof, step{lits: clause{l}})
			}
			return append(slices.Clone(square), long), asText(append(proof, step{lits: clause{1}})), check.DRAT
		},
		"resolvents whose literals start a long propagation in the core": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			formula, last, proof := append(slices.Clone(square[2:]), clause{1, 3}), clause{1}, []step(nil)
			for _, x := range span(3, n) {
				pivot, z := n+2*x, n+2*x+1
				formula = append(formula, clause{-x, x + 1}, clause{-x, z, pivot}, clause{-x, z, -pivot})
				last, proof = append(last, -z), append(proof, step{lits: clause{-x, z}})
			}
			return append(formula, last), asText(append(proof, step{lits: clause{1}})), check.DRAT
		},
		"LRAT definitions that list no candidate": func(n dimacs.Lit) ([]clause, []byte, check.Format) {
			var proof []hintedStep
			for _, l := range span(4, n) {
				proof = append(proof, hintedStep{step{lits: clause{l, 3}}, int(2 * l), nil}, hintedStep{step{lits: clause{-l, -3}}, int(2*l + 1), nil})
			}
			return square, append(asTextLRAT(proof), "5 1 0 1 2 0\n6 0 5 3 4 0\n"...), check.LRAT
		},
	} {
		ticks := func(n dimacs.Lit) int64 {
			formula, proof, format := build(n)
			ticks, err := check.Ticks(t.Context(), formulaOf(formula), bytes.NewReader(proof), format)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			return ticks
		}
		if small, large := ticks(1000), ticks(10_000); small < 1000 || large > 20*small {
			t.Errorf("%s: %d ticks, and %d at ten times the size", name, small, large)
		}
	}
}

// generated is an endless proof. Before each read it notes the heap's size, which
// includes the garbage.
type generated struct {
	step    func(text []byte, number int64) []byte
	steps   int64
	pending []byte
	peak    uint64
}

func heapBytes() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func (g *generated) Read(p []byte) (int, error) {
	g.peak = max(g.peak, heapBytes())
	for len(g.pending) < len(p) {
		g.steps++
		g.pending = g.step(g.pending, g.steps)
	}
	n := copy(p, g.pending)
	g.pending = g.pending[:copy(g.pending, g.pending[n:])]
	return n, nil
}

func TestHeapStaysWithinTheLimit(t *testing.T) {
	const limit = 24 << 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // The checker must not count on a timely collection.
	fixed := func(text string) func([]byte, int64) []byte {
		return func(b []byte, _ int64) []byte { return append(b, text...) }
	}
	numbered := func(text string) func([]byte, int64) []byte {
		return func(b []byte, n int64) []byte { return append(strconv.AppendInt(b, n+4, 10), text...) }
	}
	for name, step := range map[string]func([]byte, int64) []byte{
		"short lemmas":    fixed("1 2 0\n"),
		"blank lines":     fixed("d 1 3 0\n\n"),
		"new variables":   numbered(" -1 -2 0\n"),
		"one long lemma":  fixed("-1 "),
		"witnesses":       fixed("-1 2 -1 3 4 0\n"),
		"LRAT lemmas":     numbered(" 1 2 3 4 5 6 7 8 9 0 1 0\n"),
		"long LRAT hints": func(b []byte, n int64) []byte { return append(b, []string{"5 1 0 ", "1 "}[min(n-1, 1)]...) },
	} {
		runtime.GC()
		proof, before := &generated{step: step}, heapBytes()
		_, err := check.Proof(t.Context(), formulaOf(square), proof, name, check.Options{Memory: limit, LRAT: io.Discard})
		if used := max(proof.peak, heapBytes()) - before; !errors.Is(err, check.ErrMemory) || used > limit*5/4 || used < limit/3 {
			t.Errorf("%s: got %v with a heap of %d bytes", name, err, used)
		}
	}
}

func TestDecompressorsWindowCounts(t *testing.T) {
	const window = 8 << 20
	proof := append(bytes.Repeat([]byte("1 2 0\n"), 100_000), "1 0\n"...)
	var packed bytes.Buffer
	w, err := zstd.NewWriter(&packed, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(proof); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot compress")
	}
	within := func(memory int64, proof io.Reader) error {
		_, err := check.Proof(t.Context(), formulaOf(square), proof, "proof", check.Options{Memory: memory})
		return err
	}
	if err := errors.Join(within(12<<20, bytes.NewReader(proof)), within(24<<20, bytes.NewReader(packed.Bytes()))); err != nil {
		t.Error(err)
	}
	if err := within(12<<20, &packed); !errors.Is(err, check.ErrMemory) {
		t.Errorf("with a window that leaves no room: got %v", err)
	}
}

// Only long lists have stale watches, and only long clauses a saved position. The
// plain LRAT checker in verifyAs confirms each step of a proof that is accepted.
func TestLongListsAndClausesKeepTheCheckSound(t *testing.T) {
	const copies = 80
	accepted := 0
	for seed := range *cases / 4 {
		rng := rand.New(rand.NewPCG(uint64(seed), 12))
		vars := 6 + rng.IntN(5)
		formula := randomFormula(rng, vars)
		proof := prove(rng, formula, vars)
		if seed%2 == 1 {
			proof = damage(rng, formula, proof, vars)
		}
		// Each literal is implied by many new variables, which lengthen some clauses.
		implying := func(l dimacs.Lit) clause {
			first := 1000 + copies*(l+dimacs.Lit(vars))
			return span(first, first+copies-1)
		}
		var padded []clause
		var deletions []step
		for _, c := range formula {
			if len(c) > 0 && rng.IntN(3) == 0 {
				padded = append(padded, slices.Concat(c, implying(c[0])))
			}
		}
		padded = append(padded, formula...)
		for _, l := range slices.Concat(span(-dimacs.Lit(vars), -1), span(1, dimacs.Lit(vars))) {
			for _, v := range implying(l) {
				padded, deletions = append(padded, clause{l, -v}), append(deletions, step{true, clause{l, -v}})
			}
		}
		// Undoing the deletions buries the watches of the earlier lemmas.
		proof = slices.Insert(proof, len(proof)/2, deletions...)
		if _, failure := verifyAs(t, check.DRAT, padded, asBinary(proof)); failure == nil {
			accepted++
		}
	}
	if accepted < *cases/40 {
		t.Errorf("only %d proofs were accepted", accepted)
	}
}

func TestLongClauseImpliesNothingWhileTwoLiteralsAreOpen(t *testing.T) {
	const size = 100
	long := span(1, size)
	formula := []clause{long}
	for _, l := range long {
		formula = append(formula, clause{-l, size + l})
	}
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 13))
		// The first lemma is wrong. The others hold, and move the long clause's watches.
		proof := []step{{lits: without(without(long, long[rng.IntN(size/2)]), long[size/2+rng.IntN(size/2)])}}
		for range 5 {
			l := long[rng.IntN(size)]
			proof = append(proof, step{lits: append(without(long, l), size+l)})
		}
		if _, failure := verdict(t, check.DRAT, formula, asText(append(proof, step{}))); failure == nil || failure.Step != 1 {
			t.Errorf("seed %d: got %v, want a failure at step 1", seed, failure)
		}
	}
}
