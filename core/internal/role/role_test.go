package role

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/gen"
)

// quiet is a cluster whose other nodes send no clause.
type quiet struct{}

func (quiet) Terms() remote.Terms                      { return remote.Terms{Nodes: 1, Workers: 5, Period: 1000} }
func (quiet) Send(*remote.Parcel, proof.Names, uint64) {}
func (quiet) Receive(remote.Revision) []*remote.Parcel { return nil }
func (quiet) Absorbed()                                {}
func (quiet) Attach(remote.Node)                       {}
func (quiet) FirstWorker() int                         { return 0 }
func (quiet) Pending() bool                            { return false }
func (quiet) Released(remote.Revision)                 {}

func (quiet) Figures() remote.Figures {
	return remote.Figures{Workers: 3, Counters: slices.Repeat([]uint64{1000}, len(remote.CounterNames()))}
}

// fakeLeader has members that find models, with the values that a test gives, of the first revision.
type fakeLeader struct {
	quiet
	mu        sync.Mutex
	models    []func(cnf.Var) cnf.Lit
	findings  []*remote.Finding
	revisions []remote.Revision
	rejected  int
	finished  bool
}

func (*fakeLeader) Await(context.Context) error { return nil }
func (l *fakeLeader) Finish(context.Context)    { l.finished = true }

func (l *fakeLeader) Publish(f remote.Formula) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, value := range l.models {
		found := &remote.Finding{Saved: f.Saved, Reject: func() { l.rejected++ }}
		for v := range cnf.Var(len(f.Names) - 1) {
			found.Values = append(found.Values, value(v+1))
		}
		l.findings = append(l.findings, found)
	}
	l.revisions, l.models = append(l.revisions, f.Revision), nil
}

func (l *fakeLeader) Pending() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.findings) > 0
}

func (l *fakeLeader) Finding() (found *remote.Finding) {
	if len(l.findings) > 0 {
		found, l.findings = l.findings[0], l.findings[1:]
	}
	return found
}

// fakeMember has a leader that sends one formula, and ends the run at the first finding.
type fakeMember struct {
	quiet
	formula remote.Formula
	found   func(remote.Revision, remote.Finding)
}

func (m *fakeMember) Next(context.Context) (remote.Formula, error) { return m.formula, nil }
func (m *fakeMember) Found(r remote.Revision, f remote.Finding)    { m.found(r, f) }

func newPortfolio(t *testing.T, cluster remote.Cluster, clauses *dimacs.Formula, conflicts uint64) *portfolio.Portfolio {
	opts := knob.Defaults[remote.Options]()
	role, err := In(cluster, &opts)
	if err != nil {
		t.Fatal(err)
	}
	cfg := portfolio.Config{
		Config: share.Config{Direct: true, Device: failover.New(failover.Config{})},
		Role:   role, Settings: knob.Defaults[portfolio.Settings](), Workers: 2, Conflicts: conflicts,
	}
	cfg.Settings.SoloConflicts, cfg.Settings.Lucky = 0, false
	p := portfolio.New(cfg)
	t.Cleanup(p.Close)
	for clause := range clauses.All() {
		p.Formula.Add(clause)
	}
	return p
}

func TestLeaderTakesAMembersModelOnlyIfItHolds(t *testing.T) {
	l := &fakeLeader{models: []func(cnf.Var) cnf.Lit{cnf.Var.Neg, cnf.Var.Pos}}
	answer, err := newPortfolio(t, l, gen.Of([][]dimacs.Lit{{1, 2}, {-1, 3}}).Formula(), 0).Solve(t.Context(), nil)
	if err != nil || !answer.Satisfiable || !answer.Model.Value(1) || !answer.Model.Value(2) || l.rejected != 1 || !l.finished {
		t.Errorf("the answer is %+v (%v), with %d models rejected", answer, err, l.rejected)
	}
}

func TestLeaderPublishesEachFormulaAndCountsAllNodesConflicts(t *testing.T) {
	const limit = 20_000
	l := new(fakeLeader)
	hard := gen.KSAT(1, 400, 1800, 3).Formula()
	p := newPortfolio(t, l, hard, limit)
	_, err := p.Solve(t.Context(), nil)
	if f := p.Figures(); !errors.Is(err, portfolio.ErrConflicts) || f.Workers != 5 || f.Search.Conflicts < limit || f.Search.Conflicts > limit+1010 {
		t.Errorf("%d workers had %d conflicts (%v)", f.Workers, f.Search.Conflicts, err)
	}
	if n := len(l.revisions); n < 2 || l.revisions[0] != 1 || l.revisions[n-1] != remote.Revision(n) {
		t.Errorf("the revisions are %v", l.revisions)
	}
	if _, err := p.Solve(t.Context(), []dimacs.Lit{1}); !errors.Is(err, remote.ErrIncremental) {
		t.Errorf("with an assumption, the error is %v", err)
	}
}

func TestMemberTellsWhatItFindsInTheLeadersFormula(t *testing.T) {
	x, y := cnf.Var(1), cnf.Var(2)
	for _, refuted := range []bool{false, true} {
		clauses := new(cnf.Clauses)
		clauses.Add(x.Pos(), y.Pos())
		clauses.Add(x.Neg())
		if refuted {
			clauses.Add(x.Pos(), y.Neg())
		}
		ctx, cancel := context.WithCancel(t.Context())
		m := &fakeMember{formula: remote.Formula{Revision: 7, Names: proof.Names{0, 1, 2}, Renumbered: cnf.Renumbered{Clauses: clauses}}}
		m.found = func(r remote.Revision, f remote.Finding) {
			if cancel(); r != 7 || f.Refuted != refuted || slices.Contains(f.Values, y.Pos()) == refuted {
				t.Errorf("revision %d has the finding %+v", r, f)
			}
		}
		if _, err := newPortfolio(t, m, new(dimacs.Formula), 0).Solve(ctx, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("the error is %v", err)
		}
		cancel()
	}
}

func TestClusterThatIsNeitherIsRefused(t *testing.T) {
	if _, err := In(quiet{}, nil); err == nil {
		t.Error("there is no error")
	}
}
