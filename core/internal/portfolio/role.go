package portfolio

// This file has all that a portfolio knows of other machines.

import (
	"context"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Role is a portfolio's place among machines: Alone, or package role's leader or member of a cluster.
type Role interface {
	// Attach comes first, and once.
	Attach(p *Portfolio)
	// Solve does this node's part of a call, with the portfolio's Search or SearchOnce.
	Solve(ctx context.Context, assumptions []dimacs.Lit) (Answer, error)
	// BeginSharing comes before each stage in which the workers share.
	BeginSharing()
	// Switch follows a simplification that has changed the formula. It calls the portfolio's
	// SwitchWorkers, and has the deletions submitted once nobody needs the old formula.
	Switch(to cnf.Renumbered, deletions *proof.Log)
	// RemoteAnswer returns what another node has found, if it has.
	RemoteAnswer() (answer Answer, found bool)

	// The rest is also called during a stage.

	// FirstWorker returns the index of this node's first worker among those of all nodes.
	FirstWorker() int
	// RemoteWorkers returns the number of the other nodes' workers.
	RemoteWorkers() int
	// Simplifies reports whether this node simplifies, and the least ticks between two simplifications.
	Simplifies() (ok bool, leastGap float64)
	// Interrupted reports whether news from another node must end the stage.
	Interrupted() bool
	// ConflictsSpent reports whether all nodes together have reached the conflict limit.
	ConflictsSpent() bool
	// AddFigures adds those of the other nodes. It is safe at any time.
	AddFigures(f *Figures)
}

// Alone returns the role of a portfolio on one machine.
func Alone() Role { return new(alone) }

type alone struct{ p *Portfolio }

func (a *alone) Attach(p *Portfolio)        { a.p = p }
func (*alone) BeginSharing()                {}
func (*alone) RemoteAnswer() (Answer, bool) { return Answer{}, false }
func (*alone) FirstWorker() int             { return 0 }
func (*alone) RemoteWorkers() int           { return 0 }
func (*alone) Simplifies() (bool, float64)  { return true, 0 }
func (*alone) Interrupted() bool            { return false }
func (*alone) ConflictsSpent() bool         { return false }
func (*alone) AddFigures(*Figures)          {}

func (a *alone) Solve(_ context.Context, assumptions []dimacs.Lit) (Answer, error) {
	return a.p.Search(assumptions)
}

func (a *alone) Switch(to cnf.Renumbered, deletions *proof.Log) {
	a.p.SwitchWorkers(to, func() { a.p.Proof.Submit(deletions) })
}
