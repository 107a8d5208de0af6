package core_test

// This test holds counting's proofs to few live clauses, on which the time of drat-trim depends.

import (
	"bytes"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestCountingDeletesItsLemmasEarly(t *testing.T) {
	for name, recipe := range map[string]gen.Recipe{
		"pigeons": gen.Assigning(1, gen.RandomBigraph(1, 25, 24, 24), 1, gen.Sequential, false),
		"board":   gen.Assigning(1, gen.Board(12, true), 1, gen.Sequential, false),
	} {
		var proof bytes.Buffer
		s := open(t, core.Options{Workers: 1, OneShot: true, Proof: &proof, TextProof: true, Conflicts: 1000}, recipe.Formula())
		if status, err := s.Solve(patient(t)); status != core.Unsatisfiable {
			t.Fatalf("%s: %v, %v", name, status, err)
		}
		shut(t, s)
		var lemmas, live, mostLive int
		for line := range strings.Lines(proof.String()) {
			if line[0] == 'd' {
				live--
			} else {
				lemmas, live = lemmas+1, live+1
			}
			mostLive = max(mostLive, live)
		}
		stats, err := check.Proof(t.Context(), recipe.Formula(), &proof, name, check.Options{Partial: true})
		if err != nil || !stats.Refutes || stats.IgnoredDeletions > 0 || 3*mostLive > lemmas {
			t.Errorf("%s: %v, %+v, with up to %d of %d lemmas live", name, err, stats, mostLive, lemmas)
		}
	}
}
