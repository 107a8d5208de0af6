package node

// This file has the terms of sharing: how often nodes send clauses, and how many. The leader sets
// them so that neither a member's traffic nor the leader's grows without bound as nodes are added.

import (
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// fewNodes is the number of nodes from which the period grows in proportion. The leader
	// then gets the same number of messages in a second, however many nodes there are.
	fewNodes = 8
	// fewWorkers is the number of workers that gets half of the budget.
	fewWorkers = 8
	// oversupply is how much more the nodes may send than is broadcast. The excess gives the
	// leader a choice, and makes up for repeated clauses.
	oversupply = 3
	// A wire.Status gives the budget for budgetTicks ticks, and a knob gives it for knobTicks.
	budgetTicks, knobTicks = 1_000_000, 1000
)

// SetTerms fills in the period and the budget for a status's nodes and workers.
func SetTerms(s *wire.Status, opts *remote.Options) {
	nodes, workers := float64(s.Nodes), float64(s.Workers)
	s.Period = uint64(float64(opts.RemotePeriod) * max(nodes/fewNodes, 1))
	budget := min(opts.RemoteBudget*workers/(workers+fewWorkers), opts.RemoteTotal/nodes)
	s.Budget = uint64(budget * budgetTicks / knobTicks)
}

// Budget returns the literals that the leader may broadcast for each tick.
func Budget(s wire.Status) float64 { return float64(s.Budget) / budgetTicks }

// Terms returns the terms of a node with so many workers.
func Terms(s wire.Status, workers int) remote.Terms {
	part := min(oversupply*float64(workers)/float64(max(s.Workers, 1)), 1)
	return remote.Terms{Nodes: s.Nodes, Workers: s.Workers, Period: s.Period, Budget: part * float64(s.Budget) / budgetTicks}
}
