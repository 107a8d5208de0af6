package verify

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/prooffile"
	"github.com/trigsat/trigsat/internal/require"
)

var unsatisfiable = gen.KSAT(1, 110, 600, 3)

// refute has a solver refute a formula beside a checker, which rests once ctx is done.
// The checker gets only the clauses from one on.
func refute(ctx context.Context, t *testing.T, p *prooffile.File, recipe gen.Recipe, workers, from int) (check.Stats, error) {
	opts := core.Options{Workers: workers, OneShot: true, Deterministic: true, Knobs: map[string]float64{"solo-conflicts": 0}}
	checker, err := Connect(ctx, p, &opts)
	require.NoError(t, err)
	defer checker.Close()
	solver, err := core.New(opts)
	require.NoError(t, err)
	for i, clause := range recipe.Clauses() {
		if require.NoError(t, solver.AddClause(clause...)); i >= from {
			require.NoError(t, checker.AddClauses(append(slices.Clone(clause), 0)))
		}
	}
	require.NoError(t, p.Open())
	_, err = solver.Solve(t.Context())
	if require.NoError(t, solver.Close()); err != nil {
		return check.Stats{}, err
	}
	return checker.Refutation(ctx)
}

// holds has the checker of whole proofs read a file.
func holds(t *testing.T, recipe gen.Recipe, p *prooffile.File) {
	t.Helper()
	file, err := os.Open(p.Target.Path)
	require.NoError(t, err)
	_, err = check.Proof(t.Context(), recipe.Formula(), file, "p", check.Options{Format: p.Format})
	require.NoError(t, err, file.Close())
}

func TestARefutationIsCheckedInEachFormat(t *testing.T) {
	for _, opts := range []prooffile.Options{
		{Verify: true},
		{Verify: true, Target: reserve(t, "p.zst")},
		{Verify: true, Target: reserve(t, "p"), Format: check.SR, Text: true},
		{Format: check.LRAT, Target: reserve(t, "p"), Text: true},
		{Format: check.LRAT, Target: reserve(t, "p.gz"), Verify: true},
	} {
		p := prooffile.New(opts)
		if stats, err := refute(t.Context(), t, p, unsatisfiable, 1, 0); err != nil || stats.CoreLemmas == 0 {
			t.Errorf("%+v: %+v, %v", opts, stats, err)
		}
		if p.Target != nil {
			holds(t, unsatisfiable, p)
		}
	}
}

func TestLRATHoldsAndRepeatsForAnyWorkers(t *testing.T) {
	rat := 0
	for _, recipe := range []gen.Recipe{gen.Miter(4, 4, false), gen.Pigeonhole(7, 6), gen.ParityChains(1, 12, false)} {
		for _, workers := range []int{1, 2, 16} {
			var written [2][]byte
			for i := range written {
				p := prooffile.New(prooffile.Options{Format: check.LRAT, Target: reserve(t, "p")})
				stats, err := refute(t.Context(), t, p, recipe, workers, 0)
				require.NoError(t, err)
				holds(t, recipe, p)
				written[i], err = os.ReadFile(p.Target.Path)
				require.NoError(t, err)
				rat += stats.RATLemmas
			}
			if !slices.Equal(written[0], written[1]) {
				t.Errorf("%d workers: the two proofs differ", workers)
			}
		}
	}
	if rat == 0 {
		t.Error("no proof has a RAT step")
	}
}

// The solver has a clause that the checker lacks, and without which the pigeons fit.
func TestAWrongRefutationIsCalledABug(t *testing.T) {
	for _, opts := range []prooffile.Options{{Verify: true}, {Format: check.LRAT, Target: reserve(t, "p")}} {
		p := prooffile.New(opts)
		_, err := refute(t.Context(), t, p, gen.Pigeonhole(5, 4), 2, 1)
		if require.ErrorWith(t, err, "a bug in trigsat"); !errors.As(err, new(*check.Failure)) {
			t.Errorf("got %v", err)
		}
		require.NoError(t, p.Close())
		if _, bytes := p.Size(); bytes > 0 {
			t.Errorf("%d bytes of LRAT were written", bytes)
		}
	}
}

func TestAStoppedCheckGivesNoVerdictAndLeavesTheWholeProof(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := prooffile.New(prooffile.Options{Verify: true, Target: reserve(t, "p")})
	if _, err := refute(ctx, t, p, unsatisfiable, 2, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	holds(t, unsatisfiable, p)
}

// The libraries make a solver with no limit, and set one later.
func TestTheCheckerKeepsToALimitThatComesLater(t *testing.T) {
	opts := core.Options{Workers: 1, OneShot: true}
	checker, err := Connect(t.Context(), prooffile.New(prooffile.Options{Verify: true}), &opts)
	require.NoError(t, err)
	solver, err := core.New(opts)
	require.NoError(t, err)
	require.NoError(t, solver.SetMemory(1<<20))
	if err := checker.AddClauses(slices.Repeat([]core.Lit{1, 2, 0}, 20_000)); !errors.Is(err, check.ErrMemory) {
		t.Errorf("got %v, with %d bytes held", err, checker.HeldMemory())
	}
	require.NoError(t, solver.Close())
}
