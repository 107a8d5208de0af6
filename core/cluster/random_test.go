package cluster

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

var (
	cases    = flag.Int("cases", 6, "random formulas to solve on three nodes")
	dratTrim = flag.String("drat-trim", "", "path of drat-trim, to check every lemma of their proofs with")
)

func randomFormula(seed uint64) gen.Recipe {
	switch seed % 5 {
	case 0:
		return gen.Aliased(seed, 2, gen.KSAT(seed, 150, 650, 3))
	case 1:
		return gen.Shuffled(seed, gen.Miter(5, 5, seed%2 == 0))
	case 2:
		return gen.Factor(12, 4_000_001+2*seed)
	case 3:
		return gen.Bounds(seed, 60, 8, 900)
	}
	return gen.Shuffled(seed, gen.KSAT(seed, 60, 590, 4))
}

// Nodes of all kinds go through many revisions, and the leader's workers are held back so
// that the answer mostly comes from another.
func TestRandomFormulasGetTheAnswerOfOneMachine(t *testing.T) {
	for seed := range uint64(*cases) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := gen.Rand(seed)
			options := func() core.Options {
				solver := hurried(1 + rng.IntN(2))
				solver.Share = []core.Share{core.ShareHybrid, core.ShareHybrid, core.ShareTrigger, core.ShareGlue}[rng.IntN(4)]
				solver.Knobs["simplify-first"], solver.Knobs["simplify-interval"] = float64(rng.IntN(2)), float64(5+rng.IntN(50))
				solver.Knobs["factor-gain"], solver.Knobs["remote-budget"] = 1, float64(1+rng.IntN(200))
				return solver
			}
			leading := options()
			leading.LearnLength, leading.Learn = 1000, func([]core.Lit) { time.Sleep(100 * time.Microsecond) }
			if seed%2 == 1 {
				leading.Checker = check.NewLive(t.Context(), check.LiveOptions{Threads: 2})
			}
			r := newRun(t, randomFormula(seed), leading, Options{MinNodes: 3}, seed%3 > 0)
			want := answerOf(t, r.formula)
			r.add(options(), Options{})
			r.add(options(), Options{})
			proof := r.solve(want)
			if *dratTrim != "" && proof != nil {
				checkEveryLemma(t, randomFormula(seed), proof)
			}
		})
	}
}

// Only the other nodes have matrices, and they keep their rows from revision to revision.
func TestNodesReasonOnXORs(t *testing.T) {
	hidden := uint64(0)
	for seed := range uint64(*cases) / 3 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f, leading := gen.Hashed(seed, 56, 112, 34), hurried(1)
			leading.Knobs["parity"] = 0
			leading.LearnLength, leading.Learn = 1000, func([]core.Lit) { time.Sleep(100 * time.Microsecond) }
			r := newRun(t, gen.From(f), leading, Options{MinNodes: 3}, false)
			for lits := range f.XORs() {
				require.NoError(t, r.solver.AddXOR(lits...))
			}
			r.add(hurried(1), Options{})
			r.add(hurried(2), Options{})
			r.solve(answerOf(t, f))
			hidden += r.solver.Stats().Counters["search_propagator_hidden"]
		})
	}
	if hidden == 0 && *cases > 2 {
		t.Error("no node has hidden a variable")
	}
}

func answerOf(t *testing.T, f *dimacs.Formula) core.Status {
	s, err := core.New(core.Options{Workers: 1})
	require.NoError(t, err)
	for lits := range f.All() {
		require.NoError(t, s.AddClause(lits...))
	}
	for lits := range f.XORs() {
		require.NoError(t, s.AddXOR(lits...))
	}
	status, err := s.Solve(t.Context())
	require.NoError(t, err)
	require.NoError(t, s.Close())
	return status
}

func checkEveryLemma(t *testing.T, formula gen.Recipe, proof []byte) {
	var text bytes.Buffer
	require.NoError(t, formula.Write(&text))
	cnfPath, proofPath := filepath.Join(t.TempDir(), "cnf"), filepath.Join(t.TempDir(), "proof")
	require.NoError(t, os.WriteFile(cnfPath, text.Bytes(), 0o600))
	require.NoError(t, os.WriteFile(proofPath, proof, 0o600))
	if out, _ := exec.CommandContext(t.Context(), *dratTrim, cnfPath, proofPath, "-i", "-f").CombinedOutput(); !bytes.Contains(out, []byte("s VERIFIED")) {
		t.Errorf("drat-trim says:\n%s", out)
	}
}

// The pigeons have the symmetry, and the multiplier keeps the nodes busy.
func TestOnlyTheLeaderFixesSymmetriesAndOnlyWhereOneMachineWould(t *testing.T) {
	with := func(busy gen.Recipe) gen.Recipe {
		return func(b *gen.Builder) {
			gen.Pigeonhole(6, 6)(b)
			busy(b)
		}
	}
	for name, c := range map[string]struct {
		formula                gen.Recipe
		want                   core.Status
		late, proof, sr, fixes bool
	}{
		"late":               {formula: with(needsSearch), want: core.Unsatisfiable, late: true, fixes: true},
		"late, with a model": {formula: with(gen.Factor(15, 32749*30011)), want: core.Satisfiable, late: true},
		"SR":                 {formula: with(needsSearch), want: core.Unsatisfiable, proof: true, sr: true, fixes: true},
		"DRAT":               {formula: with(needsSearch), want: core.Unsatisfiable, proof: true},
	} {
		t.Run(name, func(t *testing.T) {
			solver := hurried(1)
			if solver.SRProof = c.sr; c.late {
				solver.Knobs["symmetry-ticks"], solver.Knobs["symmetry-effort"] = 0, 100
			}
			r := newRun(t, c.formula, solver, Options{MinNodes: 2}, c.proof)
			var theirs core.Stats
			r.nodes.Go(func() { theirs, _ = Join(r.ctx, r.path, hurried(1), Options{}) })
			r.solve(c.want)
			counters := r.solver.Stats().Counters
			units := counters["symmetry_clausal"] + counters["symmetry_orbitopal"]
			if c.want == core.Unsatisfiable && (units > 0) != c.fixes || theirs.Counters["symmetry_ticks"] > 0 {
				t.Errorf("the leader has fixed %d units, and the other node has spent %d ticks", units, theirs.Counters["symmetry_ticks"])
			}
		})
	}
}
