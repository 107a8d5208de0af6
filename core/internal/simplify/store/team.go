package store

// This file runs parts of a run on several threads.

import "github.com/trigsat/trigsat/core/internal/budget"

// Team is the threads that a run may use. Its methods report false to stop the run.
type Team interface {
	// Resize says how many threads the run needs from now on, its own included.
	Resize(threads int) bool
	// Run calls a task for each index below count, side by side, and waits for all calls. Each call
	// has a pace of its own, which is as Input.Pace. Run returns the sum of their ticks.
	Run(count int, task func(i int, pace func(ticks uint64) bool)) (ticks uint64, ok bool)
}

func (f *Formula) resizeTeam(threads int) {
	if !f.In.Team.Resize(threads) {
		budget.End(budget.Stopped)
	}
}

// sideBySide runs a task on each of some threads. The formula does not change meanwhile. A task counts
// its work in the budget that owner returns for it. sideBySide returns how each task has ended.
func (f *Formula) sideBySide(count int, owner func(i int) *budget.Budget, task func(i int)) []budget.Ending {
	endings := make([]budget.Ending, count)
	ticks, ok := f.In.Team.Run(count, func(i int, pace func(ticks uint64) bool) {
		b := owner(i)
		*b = budget.New(budget.Terms{Pace: pace, Interval: PaceTicks})
		endings[i] = budget.Run(func() { task(i) })
		pace(b.TakeTicks())
		*b = budget.Budget{Spent: b.Spent} // The pace is gone with the thread.
	})
	if f.teamTicks += ticks; !ok {
		budget.End(budget.Stopped)
	}
	return endings
}
