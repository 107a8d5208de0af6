package check_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// FuzzProof wants no panic, no refutation of a satisfiable formula, and valid
// LRAT for whatever is accepted.
func FuzzProof(f *testing.F) {
	unsat := pigeons(3)
	for seed := range uint64(3) {
		proof := prove(rand.New(rand.NewPCG(seed, 3)), unsat, 12)
		f.Add(asText(proof))
		f.Add(asBinary(proof))
	}
	f.Fuzz(func(t *testing.T, proof []byte) {
		opts := check.Options{Memory: 16 << 20}
		if _, err := check.Proof(t.Context(), formulaOf(unsat[1:]), bytes.NewReader(proof), "proof", opts); err == nil {
			t.Fatal("a satisfiable formula is refuted")
		}
		var lrat strings.Builder
		opts.LRAT = &lrat
		if _, err := check.Proof(t.Context(), formulaOf(unsat), bytes.NewReader(proof), "proof", opts); err == nil {
			if err := checkLRAT(unsat, lrat.String()); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func FuzzSR(f *testing.F) {
	proof := pigeonsSR(4)
	f.Add(asText(proof))
	f.Add(asBinary(proof))
	f.Add(asText(slices.Insert(proof, 0, step{lits: clause{-5, -5, 2147483647, -5, 2147483646, 6}}, step{true, clause{-5, 2147483647}})))
	fuzzFormat(f, check.SR, pigeons(4))
}

func FuzzLRAT(f *testing.F) {
	for seed := range uint64(3) {
		proof := trimmed(f, pigeons(3), prove(rand.New(rand.NewPCG(seed, 3)), pigeons(3), 12))
		f.Add(asTextLRAT(proof))
		f.Add(asBinaryLRAT(proof))
	}
	huge := []hintedStep{{step{lits: clause{2147483647, 1}}, 1 << 61, nil}, {step{lits: clause{-2147483647}}, 99, []int{-1 << 61, 1 << 60}}}
	f.Add(asTextLRAT(huge))
	f.Add(asBinaryLRAT(huge))
	fuzzFormat(f, check.LRAT, pigeons(3))
}

// fuzzFormat wants no panic, no refutation of a formula with a model, and no
// more allocation than the proof's size accounts for, whatever its numbers say.
func fuzzFormat(f *testing.F, format check.Format, unsat []clause) {
	f.Helper()
	// The first pigeon may stay outside, and all clauses keep their ids.
	sat := slices.Clone(unsat)
	sat[0] = append(slices.Clone(sat[0]), 100)
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	f.Fuzz(func(t *testing.T, proof []byte) {
		for _, asked := range []check.Format{format, check.AnyFormat} {
			opts, before := check.Options{Format: asked, Memory: 16 << 20}, allocated()
			if _, err := check.Proof(t.Context(), formulaOf(sat), bytes.NewReader(proof), "proof", opts); err == nil {
				t.Fatal("a satisfiable formula is refuted")
			}
			_, err := check.Proof(t.Context(), formulaOf(unsat), bytes.NewReader(proof), "proof", opts)
			if used := allocated() - before; !isCompressed(proof) && (used > 8<<20+4096*uint64(len(proof)) || errors.Is(err, check.ErrMemory) && len(proof) < 1<<16) {
				t.Fatalf("%d bytes are allocated for a proof of %d: %v", used, len(proof), err)
			}
		}
	})
}

// isCompressed reports whether data may rightly unpack to far more.
func isCompressed(data []byte) bool {
	in, err := stream.Open(bytes.NewReader(data), 1<<20, nil)
	if err != nil {
		return true
	}
	defer in.Close()
	head, _ := in.Peek(min(len(data), 16))
	return !bytes.Equal(head, data[:min(len(data), 16)])
}
