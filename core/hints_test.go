package core_test

// These tests are of Options.Checker: of the hints that it gets, and of the run beside it.

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/hinted"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// hintReader follows hints in their order, and propagates nothing else.
type hintReader struct {
	clauses map[hinted.Key][]core.Lit // deleted ones too
	units   map[core.Lit]bool
}

func (r *hintReader) add(lits []core.Lit) {
	var sum hinted.Sum
	for _, l := range lits {
		sum = sum.With(l)
	}
	if r.clauses[sum.Key()] = slices.Clone(lits); len(lits) == 1 {
		r.units[lits[0]] = true
	}
}

func (r *hintReader) reachesConflict(lemma []core.Lit, hints hinted.Hints) bool {
	isTrue := maps.Clone(r.units)
	for _, l := range lemma {
		if isTrue[l] {
			return true
		}
		isTrue[-l] = true
	}
	for i := range hints.Len() {
		clause, known := r.clauses[hints.At(i)]
		open := slices.DeleteFunc(slices.Clone(clause), func(l core.Lit) bool { return isTrue[-l] })
		if !known || len(open) != 1 {
			return known && len(open) == 0
		}
		isTrue[open[0]] = true
	}
	return false
}

// countHinted returns the lemmas whose hints suffice, those whose hints do not, and those without any.
func countHinted(t *testing.T, f *dimacs.Formula, proof []byte) (good, bad, bare int) {
	r := hintReader{map[hinted.Key][]core.Lit{}, map[core.Lit]bool{}}
	for lits := range f.All() {
		r.add(slices.Compact(slices.Sorted(slices.Values(lits))))
	}
	for len(proof) > 0 {
		s, rest, err := hinted.Next(proof)
		require.NoError(t, err)
		lits, err := s.Lits(nil)
		require.NoError(t, err)
		switch proof = rest; {
		case s.Deletion():
			continue
		case s.Hints.Len() == 0:
			bare++
		case r.reachesConflict(lits, s.Hints):
			good++
		default:
			bad++
		}
		r.add(lits)
	}
	return good, bad, bare
}

// Without simplification, only an empty clause may lack hints.
func TestHintsOfLearnedClausesNeedNoSearch(t *testing.T) {
	sums := tally{}
	for i, f := range []*dimacs.Formula{refutable(), gen.Miter(4, 4, false).Formula(), gen.Factor(8, 32749).Formula()} {
		var proof bytes.Buffer
		s := load(t, core.Options{Workers: 1 + i, Deterministic: true, Checker: &proof, Knobs: eager(unhurried)}, f)
		wantFailed(t, s, nil)
		if good, bad, bare := countHinted(t, f, proof.Bytes()); bad > 0 || bare > 1 || good < int(s.Stats().Conflicts/2) {
			t.Errorf("formula %d: the hints of %d lemmas suffice, those of %d do not, and %d have none", i, good, bad, bare)
		}
		sums.add(s.Stats())
	}
	sums.wantSome(t, "imports", "direct imports", "search_vivify_shortened", "search_units")
}

func TestHintsChangeNeitherTheSearchNorTheProof(t *testing.T) {
	for _, text := range []bool{false, true} {
		var (
			proofs   [2]bytes.Buffer
			counters [2]map[string]uint64
		)
		for i, checker := range []io.Writer{nil, io.Discard} {
			s := load(t, core.Options{
				Workers: 3, Deterministic: true, OneShot: true, Proof: &proofs[i], TextProof: text, Checker: checker, Knobs: eager(oftenSimplified, unhurried),
			}, gen.Miter(4, 4, false).Formula())
			wantFailed(t, s, nil)
			counters[i] = s.Stats().Counters
		}
		if !bytes.Equal(proofs[0].Bytes(), proofs[1].Bytes()) || !maps.Equal(counters[0], counters[1]) {
			t.Errorf("text %v: the proofs have %d and %d bytes, and the counters are %v", text, proofs[0].Len(), proofs[1].Len(), counters)
		}
	}
}

func TestTheCheckersErrorEndsTheCall(t *testing.T) {
	ctx := patient(t)
	s := load(t, core.Options{Workers: 2, Checker: &fullDisk{100, errDiskFull}}, endless())
	if status, err := s.Solve(ctx); status != core.Unknown || !errors.Is(err, errDiskFull) || ctx.Err() != nil {
		t.Errorf("Solve = %v, %v", status, err)
	}
}
