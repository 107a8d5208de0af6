package core_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestProofsOfFourWorkersHold(t *testing.T) {
	formulas := []*dimacs.Formula{
		gen.KSAT(2, 100, 500, 3).Formula(), gen.Miter(3, 4, false).Formula(), gen.Pigeonhole(6, 5).Formula(),
		gen.ParityChains(1, 10, false).Formula(), gen.Factor(7, 8191).Formula(),
	}
	sums := tally{}
	for variant := range 8 {
		text, oneShot, deterministic := variant&1 != 0, variant&2 != 0, variant&4 != 0
		t.Run(fmt.Sprintf("text=%v,oneshot=%v,deterministic=%v", text, oneShot, deterministic), func(t *testing.T) {
			for i, f := range formulas {
				var proof bytes.Buffer
				s := load(t, interleaved(core.Options{
					Workers: 4, Share: shareModes[(i+variant)%2], Proof: &proof, TextProof: text, OneShot: oneShot, Deterministic: deterministic,
					Knobs: eager(oftenSimplified, unhurried, knobs{"simplify-first": float64(i % 2), "simplify-interval": 30, "fraig": 0}),
				}), f)
				wantFailed(t, s, nil)
				// A deletion of what is not there means that copies were miscounted.
				if stats := checkProof(t, f, proof.Bytes()); stats.IgnoredDeletions > 0 {
					t.Errorf("formula %d: %d deletions are of units or of no clause", i, stats.IgnoredDeletions)
				}
				if isText := bytes.IndexByte(proof.Bytes(), 0) < 0; isText != text {
					t.Errorf("formula %d: the proof is in the other encoding", i)
				}
				sums.add(s.Stats())
			}
		})
	}
	sums.wantSome(t, "imports", "direct imports", "simplifications", "share_pool_deleted", "share_pool_rewrites", "search_reduced")
}

// By default each of these proofs needs a step beyond RUP, so the option is what keeps such steps out.
func TestProofWithNoNewVariablesHasOnlyRUPSteps(t *testing.T) {
	for i, recipe := range []gen.Recipe{gen.Pigeonhole(7, 6), gen.ParityChains(1, 12, false)} {
		f := recipe.Formula()
		for _, plain := range []bool{false, true} {
			var proof bytes.Buffer
			s := load(t, core.Options{Workers: 2, OneShot: true, Proof: &proof, TextProof: true, SRProof: i == 0, NoNewVariables: plain}, f)
			wantFailed(t, s, nil)
			stats, highest := checkProof(t, f, proof.Bytes()), 0
			for word := range strings.FieldsSeq(proof.String()) {
				n, _ := strconv.Atoi(word) // The "d" of a deletion counts as 0.
				highest = max(highest, n, -n)
			}
			if beyondRUP := stats.RATLemmas+stats.SRLemmas > 0 || highest > f.Vars; beyondRUP == plain {
				t.Errorf("formula %d, NoNewVariables %v: variable %d of %d, and %+v", i, plain, highest, f.Vars, stats)
			}
		}
	}
}

// Each portion names variables that the call before has eliminated.
func TestLibraryProofCoversAllCalls(t *testing.T) {
	sums := tally{}
	for seed := range uint64(12) {
		var proof bytes.Buffer
		f := new(dimacs.Formula)
		s := load(t, interleaved(core.Options{
			Workers: 4, Proof: &proof, TextProof: seed%2 == 0, Knobs: eager(oftenSimplified, alwaysSimplified),
		}), f)
		const vars = 60
		for i, lits := range gen.KSAT(seed, vars, 6*vars, 3).Clauses() {
			f.Add(lits...)
			if add(t, s, lits...); i%50 == 49 {
				solve(t, s, -lits[0], lits[1])
			}
		}
		wantFailed(t, s, nil)
		if stats := checkProof(t, f, proof.Bytes()); stats.RATLemmas > 0 {
			t.Errorf("seed %d: a library proof has %d RAT steps", seed, stats.RATLemmas)
		}
		sums.add(s.Stats())
	}
	sums.wantSome(t, "simplify_eliminated")
	sums.wantNo(t, "simplify_factored")
}

var errDiskFull = errors.New("the disk is full")

// fullDisk takes so many bytes, and then fails with err, which may be nil.
type fullDisk struct {
	room int
	err  error
}

func (d *fullDisk) Write(p []byte) (int, error) {
	n := min(len(p), d.room)
	if d.room -= n; n < len(p) {
		return n, d.err
	}
	return n, nil
}

func TestFailingProofWriterIsNeverAQuietAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		f    *dimacs.Formula
		disk fullDisk
		want error
	}{
		"empty clause":   {formulaOf(nil), fullDisk{0, errDiskFull}, errDiskFull},
		"opposite units": {formulaOf([]core.Lit{1}, []core.Lit{-1}), fullDisk{0, errDiskFull}, errDiskFull},
		"at the end":     {refutable(), fullDisk{100, errDiskFull}, errDiskFull},
		"short write":    {refutable(), fullDisk{100, nil}, io.ErrShortWrite},
		"in mid-search":  {endless(), fullDisk{100, errDiskFull}, errDiskFull},
	} {
		for _, deterministic := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s,deterministic=%v", name, deterministic), func(t *testing.T) {
				disk, ctx := c.disk, patient(t)
				s := load(t, core.Options{Workers: 3, Proof: &disk, TextProof: true, Deterministic: deterministic}, c.f)
				for range 2 {
					if status, err := s.Solve(ctx); status != core.Unknown || !errors.Is(err, c.want) || ctx.Err() != nil {
						t.Fatalf("Solve = %v, %v; want %v", status, err, c.want)
					}
					if _, err := s.Failed(); !errors.Is(err, core.ErrNoFailed) {
						t.Fatalf("Failed: %v", err)
					}
					disk.room = 1 << 30 // The proof has a hole, so room comes too late.
				}
			})
		}
	}
}

// heapMeter takes a proof, and measures the live heap after each mebibyte of it.
type heapMeter struct {
	written int
	peak    uint64
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func (m *heapMeter) Write(p []byte) (int, error) {
	if m.written>>20 != (m.written+len(p))>>20 {
		m.peak = max(m.peak, liveHeap())
	}
	m.written += len(p)
	return len(p), nil
}

func TestLongProofsOfTechniquesTakeLittleMemory(t *testing.T) {
	for name, c := range map[string]struct {
		recipe gen.Recipe
		sr     bool
	}{
		"contradiction":  {recipe: gen.ParityChains(1, 3000, false)},
		"equivalences":   {recipe: gen.ParityMiter(1, 1000, 2, gen.XORGate, false)},
		"counting":       {recipe: gen.Assigning(1, gen.RandomBigraph(1, 101, 100, 100), 1, gen.Sequential, false)},
		"after symmetry": {recipe: gen.Assigning(1, gen.Board(40, true), 1, gen.Sequential, false), sr: true},
	} {
		var proof heapMeter
		s := open(t, core.Options{Workers: 1, OneShot: true, Proof: &proof, SRProof: c.sr, Conflicts: 100_000}, c.recipe.Formula())
		before := liveHeap()
		status, err := s.Solve(patient(t))
		shut(t, s)
		// The writer's queue may take 16 MiB, in arrays that are half empty.
		if grown := int64(proof.peak - before); status != core.Unsatisfiable || proof.written < 16<<20 || grown > 80<<20 {
			t.Errorf("%s: %v, %v, with a proof of %d MiB and %d MiB more on the heap", name, status, err, proof.written>>20, grown>>20)
		}
	}
}

// Gaussian elimination refutes the chains at once, but only with a long proof.
func TestLongRefutationWaitsForTheSearch(t *testing.T) {
	chains := gen.ParityChains(1, 1200, false)
	for _, easy := range []bool{true, false} {
		f := chains.Formula()
		if easy {
			shift := core.Lit(f.Vars)
			for lits := range gen.KSAT(1, 20, 200, 3).Formula().All() {
				lits = slices.Clone(lits)
				for i, l := range lits {
					lits[i] += shift * max(-1, min(l, 1))
				}
				f.Add(lits...)
			}
		}
		var proofs [2]bytes.Buffer
		for i := range proofs {
			s := load(t, core.Options{Workers: 2, Deterministic: true, OneShot: true, Proof: &proofs[i], Conflicts: 100_000}, f)
			wantFailed(t, s, nil)
			if stats := s.Stats(); stats.Conflicts == 0 || (stats.Counters["simplify_linear"] == 0) != easy {
				t.Errorf("easy %v: %d conflicts, and %d sums", easy, stats.Conflicts, stats.Counters["simplify_linear"])
			}
		}
		if !bytes.Equal(proofs[0].Bytes(), proofs[1].Bytes()) || easy && proofs[0].Len() > 1<<20 {
			t.Errorf("easy %v: the proofs have %d and %d bytes", easy, proofs[0].Len(), proofs[1].Len())
		}
		checkProof(t, f, proofs[0].Bytes())
	}
}
