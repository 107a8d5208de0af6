package cluster

// The leader sets the period and the budget, so that neither a node's traffic nor its
// own grows without bound as nodes are added.

import (
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// fewNodes is the number from which the period grows, which keeps the leader's
	// messages a second the same.
	fewNodes = 8
	// fewWorkers is the number that gets half of the budget.
	fewWorkers = 8
	// oversupply is how much more the nodes may send than is broadcast. It gives the
	// leader a choice, and makes up for repeated clauses.
	oversupply = 3
	// budgetTicks is the ticks that a Status gives the budget for, and knobTicks a knob.
	budgetTicks, knobTicks = 1_000_000, 1000
)

// setTerms fills in the period and the budget for a status's nodes and workers.
func setTerms(s *wire.Status, opts *remote.Options) {
	nodes, workers := float64(s.Nodes), float64(s.Workers)
	s.Period = uint64(float64(opts.RemotePeriod) * max(nodes/fewNodes, 1))
	budget := min(opts.RemoteBudget*workers/(workers+fewWorkers), opts.RemoteTotal/nodes)
	s.Budget = uint64(budget * budgetTicks / knobTicks)
}

// termsFor returns the terms of a node with so many workers.
func termsFor(s *wire.Status, workers int) remote.Terms {
	part := min(oversupply*float64(workers)/float64(max(s.Workers, 1)), 1)
	return remote.Terms{Nodes: s.Nodes, Workers: s.Workers, Period: s.Period, Budget: part * float64(s.Budget) / budgetTicks}
}
