package symmetry

// This file sets the terms of a run's budget. A run that is stopped keeps the clauses that
// it has added by then, since each of them holds by itself.

import "github.com/trigsat/trigsat/core/internal/budget"

// Work is counted in visits, of an edge or a vertex.
const (
	visitsPerTick = 3
	// paceEvery is the visits between two calls of Pace.
	paceEvery = 1 << 14
	// What a run earns is bounded, since the first simplification waits for it: by some visits, more for
	// each literal of the formula, and at most some seconds.
	leastEarnable      = 10_000_000
	earnablePerLiteral = 300
	mostEarnable       = 400_000_000
)

// visitBudget is a run's budget, in visits.
type visitBudget struct {
	budget.Budget
	bound uint64 // what the run could earn at its start
}

func newBudget(in *Input, stats *Stats, credit func() uint64) *visitBudget {
	earnable := min(leastEarnable+earnablePerLiteral*uint64(in.Clauses.Literals()), mostEarnable)
	b := &visitBudget{bound: uint64(in.Earnings * float64(earnable))}
	pace := func(ticks uint64) bool {
		stats.Ticks += ticks
		return in.Pace(ticks)
	}
	b.Budget = budget.New(budget.Terms{PerTick: visitsPerTick, Pace: pace, Interval: paceEvery, Credit: credit})
	b.Earnable = b.bound
	return b
}

func (b *visitBudget) visit(n int) { b.Spend(n) }

// earn rewards a success with further visits.
func (b *visitBudget) earn(visits uint64) {
	b.Limit = max(b.Limit, b.Spent)
	b.Reward(visits)
}

// nearlySpent reports whether the run should make do with the generators that it has.
func (b *visitBudget) nearlySpent() bool { return b.Earnable == 0 && b.Spent+b.bound/8 > b.Limit }
