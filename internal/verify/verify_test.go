package verify

import (
	"cmp"
	"errors"
	"io"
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
	"github.com/trigsat/trigsat/internal/prooffile"
	"github.com/trigsat/trigsat/internal/require"
)

var unsatisfiable = gen.KSAT(1, 110, 600, 3)

func reserve(t *testing.T, name string) *outfile.File {
	target, err := new(outfile.Set).Reserve(outfile.Proof, filepath.Join(t.TempDir(), name))
	require.NoError(t, err)
	return target
}

// refute has a solver write its proof, and closes the file that it wrote.
func refute(t *testing.T, p *prooffile.File) {
	opts := core.Options{Workers: 1, OneShot: true}
	p.Connect(&opts)
	solver, err := core.New(opts)
	require.NoError(t, err)
	for _, clause := range unsatisfiable.Clauses() {
		require.NoError(t, solver.AddClause(clause...))
	}
	require.NoError(t, p.Open())
	if status, err := solver.Solve(t.Context()); status != core.Unsatisfiable {
		t.Fatal(status, err)
	}
	require.NoError(t, errors.Join(solver.Close(), cmp.Or(p.Draft, p).Close()))
}

func TestARefutationIsCheckedInEachFormat(t *testing.T) {
	for _, opts := range []prooffile.Options{
		{Verify: true},
		{Verify: true, Target: reserve(t, "p.zst")},
		{Format: check.LRAT, Target: reserve(t, "p"), Text: true},
		{Format: check.LRAT, Target: reserve(t, "p.gz"), Verify: true},
	} {
		p, formula := prooffile.New(opts), unsatisfiable.Formula()
		refute(t, p)
		if stats, err := (Checker{Formula: formula}).Refutation(t.Context(), p); err != nil || stats.CoreLemmas == 0 {
			t.Errorf("%+v: %+v, %v", opts, stats, err)
		}
		if opts.Format == check.LRAT {
			file, err := os.Open(opts.Target.Path)
			require.NoError(t, err)
			_, err = check.Proof(t.Context(), formula, file, "p", check.Options{Format: check.LRAT})
			require.NoError(t, errors.Join(err, file.Close()))
		}
	}
}

func TestAWrongRefutationIsCalledABug(t *testing.T) {
	p := prooffile.New(prooffile.Options{Verify: true})
	require.NoError(t, p.Open())
	_, err := io.WriteString(p, "0\n")
	require.NoError(t, errors.Join(err, p.Close()))
	_, err = Checker{Formula: unsatisfiable.Formula()}.Refutation(t.Context(), p)
	if !errors.As(err, new(*check.Failure)) || !strings.Contains(err.Error(), "a bug in trigsat") {
		t.Errorf("got %v", err)
	}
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
