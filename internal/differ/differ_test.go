package differ

import (
	"flag"
	"os"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/internal/require"
)

var (
	casesFlag   = flag.Int("cases", 0, "cases for each test, instead of its default")
	seedFlag    = flag.Uint64("seed", usualSeed, "seed of the first case; each further case takes the next")
	workersFlag = flag.Int("workers", 0, "workers in every case, instead of a random number")
	deviceFlag  = flag.String("device", "", "run some cases on this backend: opencl or cuda")
	isolateFlag = flag.Bool("isolate", false, "run each case in a process of its own, to shrink a crash")
	childFlag   = flag.Bool("child", false, "be that process: check the case on standard input")
	shrinkFlag  = flag.Duration("shrink", 30*time.Second, "time to spend on shrinking a failure")
)

func TestMain(m *testing.M) {
	// A panic on one of the solver's goroutines cannot be recovered. With this
	// setting its traceback shows the goroutine's labels, which name the seed.
	if err := os.Setenv("GODEBUG", os.Getenv("GODEBUG")+",tracebacklabels=1"); err != nil {
		panic(err)
	}
	debug.SetGCPercent(800) // the heap is tiny, and every solver is garbage at once
	m.Run()
}

func TestFormulasAgainstCadical(t *testing.T) {
	tally := runCampaign(t, Formula, Cadical(require.Tool(t, "cadical", "cadical")), 800)
	if tally == nil {
		return
	}
	// Every counter of these parts must have moved, so a new technique is covered
	// or fails here. The names below make sure that the essential ones exist.
	delete(tally, "share_dropped_full") // Tiny formulas fill no box; package share's tests do.
	for name := range tally {
		if strings.HasPrefix(name, "share_remote") {
			continue // Package cluster's tests have other nodes.
		}
		if strings.HasPrefix(name, propagatorCounters) {
			continue // TestParityAgainstCadical has the formulas for those.
		}
		if part, _, _ := strings.Cut(name, "_"); part == "search" || part == "share" || part == "simplify" {
			wantSeen(t, tally, name)
		}
	}
	wantSeen(t, tally, "answers_sat", "answers_unsat", "lemmas_checked", "lemmas_tested", "repeated_runs", "hostile_rounds", "fallbacks",
		"search_reduced", "search_assists", "search_imports", "search_direct_imports", "share_pool_deleted", "share_pool_rewrites",
		"share_reports_invalid", "simplify_eliminated")
}

func TestSymmetryAgainstCadical(t *testing.T) {
	if tally := runCampaign(t, Symmetric, Cadical(require.Tool(t, "cadical", "cadical")), 400); tally != nil {
		wantSeen(t, tally, "answers_sat", "answers_unsat", "lemmas_checked", "checked_beside", "symmetry_clausal", "symmetry_orbitopal", "symmetry_binaries",
			"symmetry_handovers", "search_imports")
	}
}

func TestParityAgainstCadical(t *testing.T) {
	if tally := runCampaign(t, Parity, Cadical(require.Tool(t, "cadical", "cadical")), 300); tally != nil {
		for name := range tally {
			if strings.HasPrefix(name, "parity_") || strings.HasPrefix(name, propagatorCounters) {
				wantSeen(t, tally, name)
			}
		}
		wantSeen(t, tally, "answers_sat", "answers_unsat", "answers_failed", "models_blocked", "cubes_refuted", "lemmas_tested",
			"parity_withdrawals", "search_propagator_hidden", "search_imports", "simplify_eliminated", "symmetry_clausal")
	}
}

// propagatorCounters is the prefix of the counters that only runs without a proof move.
const propagatorCounters = "search_propagator_"

func TestSessionsAgainstBruteForce(t *testing.T) {
	if tally := runCampaign(t, TinySession, BruteForce, 800); tally != nil {
		wantSeen(t, tally, sessionEvents...)
	}
}

func TestSessionsAgainstCadical(t *testing.T) {
	if tally := runCampaign(t, Session, Cadical(require.Tool(t, "cadical", "cadical")), 200); tally != nil {
		wantSeen(t, tally, append(sessionEvents, "share_pool_deleted", "share_pool_rewrites")...)
	}
}

func TestPatternsAgainstCadical(t *testing.T) {
	if tally := runCampaign(t, Pattern, Cadical(require.Tool(t, "cadical", "cadical")), 150); tally != nil {
		wantSeen(t, tally, "answers_sat", "answers_failed", "answers_unknown", "models_blocked", "simplify_eliminated", "search_imports")
	}
}

func TestCubesAgainstCadical(t *testing.T) {
	if tally := runCampaign(t, CubeFile, Cadical(require.Tool(t, "cadical", "cadical")), 300); tally != nil {
		wantSeen(t, tally, "answers_sat", "answers_unsat", "lemmas_checked", "simplify_eliminated", "search_imports",
			"cubes_refuted", "cubes_with_model", "cubes_rest_with_model", "cubes_rest_refuted")
	}
}

var sessionEvents = []string{
	"answers_sat", "answers_unsat", "answers_failed", "answers_unknown", "lemmas_checked", "lemmas_tested",
	"simplify_eliminated", "simplify_substituted", "search_imports",
}

func wantSeen(t *testing.T, tally Tally, names ...string) {
	t.Helper()
	for _, name := range names {
		if tally[name] == 0 {
			t.Errorf("%s is 0 after all cases: they do not reach that code", name)
		}
	}
}
