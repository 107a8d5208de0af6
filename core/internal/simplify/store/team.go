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

// Threads returns how many threads a technique on the whole formula may use.
func (f *Formula) Threads() int {
	if f.cut != nil {
		return f.cut.count()
	}
	return f.Opts.Regions(f.Literals(), f.In.Threads)
}

// Together runs a task on each of some threads, at most as many as Threads returns. The tasks' ticks count
// for the technique in hand, which keeps the team until it ends. A task may only read the formula.
func (f *Formula) Together(count int, task func(i int, b *budget.Budget)) {
	if count == 1 {
		task(0, &f.Budget)
		return
	}
	if f.cut == nil && !f.borrowsTeam {
		f.borrowsTeam = true
		f.resizeTeam(f.Threads())
	}
	before := f.teamTicks
	f.withBudgets(count, task)
	f.togetherTicks += f.teamTicks - before
	f.Limit -= min(f.Limit, f.teamTicks-before)
}

// returnTeam gives up the team that Together has taken for a formula that is not cut.
func (f *Formula) returnTeam() {
	if f.borrowsTeam {
		f.borrowsTeam = false
		f.resizeTeam(1)
	}
}

// withBudgets is sideBySide for tasks that have no budgets of their own.
func (f *Formula) withBudgets(count int, task func(i int, b *budget.Budget)) {
	budgets := make([]struct {
		budget.Budget
		_ [64]byte // Each thread writes to cache lines of its own.
	}, count)
	f.sideBySide(count, func(i int) *budget.Budget { return &budgets[i].Budget }, func(i int) { task(i, &budgets[i].Budget) })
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
