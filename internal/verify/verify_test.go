package verify

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/require"
)

func reserve(t *testing.T, name string) *outfile.File {
	target, err := new(outfile.Set).Reserve(outfile.Proof, filepath.Join(t.TempDir(), name))
	require.NoError(t, err)
	return target
}

func TestOnlyAProofThatHoldsIsTrimmed(t *testing.T) {
	c := Checker{Formula: gen.Of([][]core.Lit{{1, 2}, {-1, 2}, {1, -2}, {-1, -2}}).Formula()}
	lrat := reserve(t, "p.lrat")
	_, err := c.Proof(t.Context(), strings.NewReader("1 0\n0\n"), "right", check.AnyFormat, lrat)
	require.NoError(t, err)
	if _, err := c.Proof(t.Context(), strings.NewReader("0\n"), "wrong", check.AnyFormat, lrat); !errors.As(err, new(*check.Failure)) {
		t.Errorf("a wrong proof gives %v", err)
	}
	trimmed, err := os.ReadFile(lrat.Path)
	require.NoError(t, err)
	_, err = c.Proof(t.Context(), strings.NewReader(string(trimmed)), "trimmed", check.LRAT, nil)
	require.NoError(t, err)
}

func TestTheFormulaCountsAgainstTheLimit(t *testing.T) {
	const limit = 100 << 20
	var formula dimacs.Formula
	for range 100_000 {
		formula.Add(1, 2, 3)
	}
	// A literal and a clause take 4 bytes each.
	if got, want := (Checker{Formula: &formula, Memory: limit}).room(), machine.SolverMemory(limit)-1_600_000; got != want {
		t.Errorf("the checker gets %d bytes, want %d", got, want)
	}
}

func TestOnlyTheVariablesInUseNeedRoom(t *testing.T) {
	const high = 200_000_000
	for l, want := range map[core.Lit]error{1: nil, high: ErrModelMemory} {
		formula := dimacs.Formula{Vars: high}
		formula.Add(l)
		if err := (Checker{Formula: &formula, Memory: 100 << 20}).Model(t.Context(), strings.NewReader("1 200000000 0\n"), "model"); !errors.Is(err, want) {
			t.Errorf("with the clause %d: got %v, want %v", l, err, want)
		}
	}
}
