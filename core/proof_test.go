package core_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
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
					Knobs: eager(oftenSimplified, unhurried, knobs{"simplify-first": float64(i % 2), "simplify-interval": 30}),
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
