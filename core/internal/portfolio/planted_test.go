package portfolio

// These tests plant unsound clauses among real searches, for the checker that runs beside them to catch.

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

const plantedVars = 200

// withModel takes some thousand conflicts, and has no model once it has the clauses of unsound.
var withModel = gen.KSAT(3, plantedVars, 850, 3).Formula()

func unsound() (clauses [][]cnf.Lit) {
	rng := gen.Rand(1)
	for range 10 * plantedVars {
		var lits []cnf.Lit
		for _, v := range rng.Perm(plantedVars)[:3] {
			lits = append(lits, cnf.Var(v+1).Pos()|cnf.Lit(rng.IntN(2)))
		}
		clauses = append(clauses, lits)
	}
	return clauses
}

// fault is a way for unsound clauses to get into a run.
type fault string

const (
	noFault fault = "no fault"
	// The worker takes the clauses, and adds them to the proof as if it had learned them.
	learnedFalsely fault = "learned falsely"
	// The worker takes the clauses, of which the proof does not know.
	heldInSecret fault = "held in secret"
	// The worker only sends the clauses to the pool, and the proof does not know of them.
	inThePool fault = "in the pool"
)

// faultyLink is the link of the worker that has the fault.
type faultyLink struct {
	cdcl.Link
	prover  cdcl.Prover
	fault   fault
	clauses [][]cnf.Lit
}

func (l *faultyLink) Import() (cnf.Shared, bool) {
	for len(l.clauses) > 0 && l.fault != noFault {
		lits := l.clauses[0]
		if l.clauses = l.clauses[1:]; l.fault == inThePool {
			l.Export(lits, 2)
			continue
		}
		if l.fault == learnedFalsely {
			l.prover.Add(lits)
		}
		return cnf.Shared{Lits: lits, Glue: 2}, true
	}
	return l.Link.Import()
}

// solveWithFault solves withModel. The checker, which may be nil, gets the formula and the proof.
func solveWithFault(t *testing.T, workers, faulty int, f fault, checker *check.Live) (Answer, error) {
	r := newRig(t, workers, new(dimacs.Formula), nil, func(c *Config) {
		c.Direct, c.Pool, c.Proof = f != inThePool, true, proof.NewWriter(io.Discard, false)
		if checker != nil {
			c.Proof = proof.NewHintedWriter(checker, nil, false)
		}
		c.NewHost = func() (backend.TriggerBackend, error) { return new(backend.Reference), nil }
		c.Settings.SoloConflicts, c.Settings.Lucky, c.Settings.SimplifyFirst = 0, false, 0
		c.Settings.Share.Trigger.ScanGroups, c.Settings.Share.Trigger.GroupSize = 1, 2
	})
	r.newSearch = func(index int, link cdcl.Link, prover cdcl.Prover) search {
		if index == faulty {
			link = &faultyLink{link, prover, f, unsound()}
		}
		return cdcl.New(&r.Settings.Search, index, workers, 0, link, prover)
	}
	for lits := range withModel.All() {
		if require.NoError(t, r.Add(lits)); checker != nil {
			require.NoError(t, checker.AddClauses(append(slices.Clone(lits), 0)))
		}
	}
	return r.Solve(t.Context(), nil)
}

func TestTheCheckerCatchesUnsoundClausesWhereverTheyArePlanted(t *testing.T) {
	const workers = 4
	checker := func() *check.Live { return check.NewLive(t.Context(), check.LiveOptions{Threads: workers}) }
	if answer, err := solveWithFault(t, workers, 0, noFault, checker()); !answer.Satisfiable || err != nil {
		t.Fatalf("with no fault the answer is %+v, %v", answer, err)
	}
	for _, f := range []fault{learnedFalsely, heldInSecret, inThePool} {
		for faulty := range workers {
			t.Run(fmt.Sprint(f, " by worker ", faulty), func(t *testing.T) {
				if answer, err := solveWithFault(t, workers, faulty, f, nil); answer.Satisfiable || err != nil {
					t.Fatalf("the fault has not led to a wrong answer: %v", err)
				}
				if _, err := solveWithFault(t, workers, faulty, f, checker()); !errors.As(err, new(*check.Failure)) {
					t.Errorf("with the checker: got %v", err)
				}
			})
		}
	}
}
