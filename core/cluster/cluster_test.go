package cluster

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// hurried has a small formula go through many revisions, and many broadcasts in each.
func hurried(workers int) core.Options {
	return core.Options{Workers: workers, Knobs: map[string]float64{
		"solo-conflicts": 0, "simplify-interval": 100, "simplify-gap": 0, "period-ticks": 5000, "remote-period": 20000,
		"reduce-interval": 50, "pool-min": 200, "pool-max": 400,
		"fraig-exhaustive": 0, // It would decide the small multipliers with no search.
	}}
}

// run is a leader with a formula, and the nodes that a test has added.
type run struct {
	*Leader
	t        *testing.T
	ctx      context.Context //nolint:containedctx // it bounds a test that hangs
	formula  *dimacs.Formula
	proving  bool
	proof    bytes.Buffer
	checker  *check.Live // nil unless the solver's options have one
	nodes    sync.WaitGroup
	warnings chan error
	ended    atomic.Bool // solve has its answer
}

func newRun(t *testing.T, recipe gen.Recipe, solver core.Options, opts Options, proving bool) *run {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	r := &run{t: t, ctx: ctx, formula: recipe.Formula(), proving: proving, warnings: make(chan error, 100)}
	if proving {
		solver.Proof = &r.proof
	}
	r.checker, _ = solver.Checker.(*check.Live)
	solver.Warn = func(err error) { r.warnings <- err }
	var err error
	r.Leader, err = Lead(t.Context(), filepath.Join(t.TempDir(), "ticket"), solver, opts)
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, r.Close(ctx))
		cancel()
		r.nodes.Wait()
		require.NoError(t, r.solver.Close())
	})
	for lits := range r.formula.All() {
		if require.NoError(t, r.solver.AddClause(lits...)); r.checker != nil {
			require.NoError(t, r.checker.AddClauses(append(slices.Clone(lits), 0)))
		}
	}
	return r
}

// add starts a node that must last until the run ends.
func (r *run) add(solver core.Options, opts Options) {
	r.nodes.Go(func() {
		if _, err := Join(r.ctx, r.path, solver, opts); err != nil {
			r.t.Errorf("a node ends with: %v", err)
		}
	})
}

// solve requires an answer, and checks its model or proof. It returns that proof.
func (r *run) solve(want core.Status) (proof []byte) {
	r.t.Helper()
	status, err := r.solver.Solve(r.ctx)
	r.ended.Store(true)
	if status != want {
		r.t.Fatalf("the answer is %v, %v; want %v", status, err, want)
	}
	require.NoError(r.t, r.Close(r.ctx))
	r.nodes.Wait()
	if _, err := os.Stat(r.path); err == nil {
		r.t.Error("the ticket is left")
	}
	if model, err := r.solver.Model(); err == nil && !gen.Satisfies(r.formula, model.Value) {
		r.t.Error("the model is wrong")
	}
	if want == core.Unsatisfiable && r.checker != nil {
		require.NoError(r.t, r.checker.Implies())
	}
	if want == core.Unsatisfiable && r.proving {
		proof = r.proof.Bytes()
		_, err := check.Proof(r.t.Context(), r.formula, &r.proof, "the proof", check.Options{})
		require.NoError(r.t, err)
	}
	return proof
}

var (
	needsSearch = gen.Miter(5, 5, false)
	endless     = gen.KSAT(1, 900, 4200, 3)
)

func TestOneProofCoversAllNodesInEachSharingMode(t *testing.T) {
	for _, share := range []core.Share{core.ShareHybrid, core.ShareTrigger, core.ShareGlue, core.ShareNone} {
		t.Run(string(share), func(t *testing.T) {
			solver := hurried(1)
			solver.Share = share
			r := newRun(t, needsSearch, solver, Options{MinNodes: 3}, true)
			r.add(solver, Options{})
			solver.Workers = 2
			r.add(solver, Options{})
			r.solve(core.Unsatisfiable)
			s := r.solver.Stats()
			if s.Nodes != 3 || s.NodesLost != 0 || s.Workers != 4 || share == core.ShareNone && s.RemoteClauses > 0 || len(r.warnings) > 0 {
				t.Errorf("%d warnings, and %+v", len(r.warnings), s)
			}
		})
	}
}

func TestCountersAreSumsAndTheConflictLimitIsForAll(t *testing.T) {
	const limit = 6000
	solver := hurried(1)
	solver.Conflicts = limit
	var r *run
	solver.Progress = func(core.Stats) { // The other node has nearly all the conflicts.
		require.Eventually(t, "the limit is reached", func() bool { return r.solver.Stats().Conflicts >= limit })
	}
	r = newRun(t, endless, solver, Options{MinNodes: 2, Timeout: time.Minute}, false)
	var theirs core.Stats
	r.nodes.Go(func() { theirs, _ = Join(r.ctx, r.path, hurried(1), Options{}) })
	if _, err := r.solver.Solve(r.ctx); !errors.Is(err, core.ErrConflicts) {
		t.Fatal(err)
	}
	r.nodes.Wait()
	s := r.solver.Stats()
	if s.Conflicts < limit || theirs.Conflicts == 0 || s.Conflicts >= limit+theirs.Conflicts || s.RemoteClauses == 0 {
		t.Errorf("%d conflicts, of which %d are the node's, and %d remote clauses", s.Conflicts, theirs.Conflicts, s.RemoteClauses)
	}
}

func TestLeaderSimplifiesNoMoreOftenThanItCanShipTheResult(t *testing.T) {
	simplifications := func(total float64) uint64 {
		solver := hurried(1)
		solver.Conflicts, solver.Knobs["remote-total"] = 1500, total
		r := newRun(t, endless, solver, patient, false)
		r.newFakeMember(1)
		if _, err := r.solver.Solve(r.ctx); !errors.Is(err, core.ErrConflicts) {
			t.Fatal(err)
		}
		return r.solver.Stats().Simplifications
	}
	if narrow, wide := simplifications(1), simplifications(1e6); narrow != 1 || wide < 3 {
		t.Errorf("there are %d simplifications on a narrow network, and %d on a wide one", narrow, wide)
	}
}

func TestWhatAClusterCannotDoIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ticket")
	_, err := Lead(t.Context(), path, core.Options{Deterministic: true}, Options{})
	require.ErrorWith(t, err, "deterministic")
	_, err = Join(t.Context(), path, core.Options{Deterministic: true}, Options{})
	require.ErrorWith(t, err, "deterministic")
	_, err = Join(t.Context(), path, core.Options{Knobs: map[string]float64{"nonesuch": 1}}, Options{})
	require.ErrorWith(t, err, "nonesuch")
	_, err = Lead(t.Context(), path, core.Options{}, Options{Listen: "127.0.0.1"})
	require.ErrorWith(t, err, "HOST:PORT")
	_, err = Lead(t.Context(), filepath.Join(path, "ticket"), core.Options{}, Options{})
	require.ErrorWith(t, err, "cannot write the ticket")

	r := newRun(t, endless, core.Options{}, Options{}, false)
	address, _ := r.Address()
	_, err = Lead(t.Context(), path, core.Options{}, Options{Listen: address})
	require.ErrorWith(t, err, "cannot listen on "+address)
	_, err = r.solver.Solve(r.ctx, 1)
	require.ErrorWith(t, err, "assumptions")
}

func TestLaunchedNodeThatIsLateSeesTheEnd(t *testing.T) {
	r := newRun(t, gen.Of([][]core.Lit{{1}}), core.Options{Workers: 1}, Options{Launched: 2}, false)
	r.nodes.Go(func() {
		require.Eventually(t, "the run has ended", r.ended.Load)
		r.add(core.Options{}, Options{Launched: 2})
	})
	r.solve(core.Satisfiable)
}
