package role

// This file has the leader. It solves as on one machine, and also publishes as a revision each
// formula that its workers search together.

import (
	"context"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

type leader struct {
	node
	leader remote.Leader

	// The size of the last revision.
	vars int
	end  cnf.Cursor
}

func (l *leader) Solve(ctx context.Context, assumptions []dimacs.Lit) (portfolio.Answer, error) {
	defer l.leader.Finish(ctx)
	if len(assumptions) > 0 {
		return portfolio.Answer{}, remote.ErrIncremental
	}
	if err := l.leader.Await(ctx); err != nil {
		return portfolio.Answer{}, err
	}
	return l.p.Search(nil)
}

// BeginSharing publishes the first formula, or one that has gained clauses. Those clauses need
// not follow from the last revision, so what is learned with them must not reach a node that lacks them.
func (l *leader) BeginSharing() {
	f, first := l.p.Formula, l.gateway.Revision == 0
	if !first && l.vars == f.Vars() && l.end == f.Clauses().End() {
		return
	}
	to := cnf.Renumbered{Clauses: f.Clauses()}
	if !first {
		to.Map, to.Old = make(cnf.Renumbering, l.vars+1), make([]cnf.Var, f.Vars()+1)
		for v := range cnf.Var(l.vars + 1) {
			to.Map[v], to.Old[v] = v.Pos(), v
		}
	}
	l.leader.Publish(l.nextRevision(to, nil))
}

// Switch publishes the simplified formula while the leader's own workers switch to it.
func (l *leader) Switch(to cnf.Renumbered, deletions *proof.Log) {
	if l.gateway.Revision == 0 {
		l.node.Switch(to, deletions) // No other node has a formula yet.
		return
	}
	next := l.nextRevision(to, deletions)
	var publishing sync.WaitGroup
	publishing.Go(func() { l.leader.Publish(next) })
	l.p.SwitchWorkers(to, func() { l.leader.Released(next.Revision) })
	publishing.Wait()
}

// nextRevision numbers the present formula, to which a renumbering has led.
func (l *leader) nextRevision(to cnf.Renumbered, deletions *proof.Log) remote.Formula {
	f := l.p.Formula
	to.Map = to.Map[:min(len(to.Map), l.vars+1)] // The members lack the variables that have come since.
	l.vars, l.end = f.Vars(), f.Clauses().End()
	l.gateway.Revision++
	return remote.Formula{Revision: l.gateway.Revision, Names: slices.Clip(f.Names()), Renumbered: to, Saved: f.SaveWayBack(), Deletions: deletions}
}

// Simplifies leaves time between simplifications to send the formula to all members, at the rate of RemoteTotal.
func (l *leader) Simplifies() (ok bool, leastGap float64) {
	return true, 1000 * float64(l.leader.Terms().Nodes-1) * float64(l.p.Formula.Clauses().Literals()) / l.opts.RemoteTotal
}

// RemoteAnswer checks a member's model. One that fails the check costs only that member.
func (l *leader) RemoteAnswer() (portfolio.Answer, bool) {
	for found := l.leader.Finding(); found != nil; found = l.leader.Finding() {
		if found.Refuted {
			l.p.Formula.Refute()
			return portfolio.Answer{}, true
		}
		model, err := found.Saved.Extend(found.Values)
		if err == nil {
			return portfolio.Answer{Satisfiable: true, Model: model}, true
		}
		found.Reject()
	}
	return portfolio.Answer{}, false
}

func (l *leader) ConflictsSpent() bool {
	return l.p.Conflicts > 0 && l.p.Figures().Search.Conflicts >= l.p.Conflicts
}

func (l *leader) AddFigures(f *portfolio.Figures) {
	others := l.leader.Figures()
	f.Workers, f.Bytes = f.Workers+others.Workers, f.Bytes+others.Bytes
	for _, value := range remote.Counters(&f.Search, &f.Share) {
		*value, others.Counters = *value+others.Counters[0], others.Counters[1:]
	}
}
