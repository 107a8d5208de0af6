package store

// This file gives each technique its part of the run's budget, and keeps its progress between runs.

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Technique is a part of the schedule that has its own budget: its effort times
// the sum of the search's ticks since the last run and a floor.
type Technique struct {
	Name   string // under which its progress is kept between runs
	On     bool
	Effort float64
	Ticks  *uint64 // the counter of its work
	// The floors are in ticks for each word of the formula. With no first floor
	// a technique sits out a run that comes before any search.
	FirstFloor, LaterFloor float64
	// BacksOff is for a technique that cannot tell where the formula changed,
	// and so costs as much when there is nothing to find.
	BacksOff bool
	// Apply reports whether it achieved anything.
	Apply func(*Formula) bool
}

const (
	// PaceTicks is the work between two calls of Pace.
	PaceTicks = 50_000
	// SpareWords is added to a formula's size, so that a small one is finished.
	SpareWords = 30_000
	// longestDelay is the most runs in a row that a technique sits out.
	longestDelay = 7
	// mostEarned is how many times its budget a technique can earn on top.
	mostEarned = 32
)

// progress is what the runs so far have left of one technique.
type progress struct {
	delay  int     // runs to sit out after the next failure
	wait   int     // runs still to sit out
	next   cnf.Var // where its pass over the variables goes on
	passes int     // completed
}

// scaled returns the progress at the same fraction of another number of variables.
func (p progress) scaled(from, to cnf.Var) progress {
	p.next = cnf.Var(uint64(p.next) * uint64(to+1) / uint64(from+1))
	return p
}

// Tick counts work in ticks, each about one cache line touched. It does not return if the
// caller wants the run stopped.
func (f *Formula) Tick(n int) { f.Spend(n) }

// ForProof does work that only a proof needs. Its ticks are paced, but no budget is charged for them.
func (f *Formula) ForProof(work func()) {
	start := f.Spent
	work()
	f.proofTicks += f.Spent - start
	f.Refund(f.Spent - start)
}

// WithinBudget reports whether the technique in hand has ticks and memory to go on.
func (f *Formula) WithinBudget() bool { return f.Spent < f.Limit && f.room >= 0 && !f.enough }

// Allow sets the limit to some ticks from now.
func (f *Formula) Allow(ticks uint64) { f.Limit = f.Spent + ticks }

// Attempt applies a technique, if it is due, and releases the arrays that it owned.
// It returns the ticks spent.
func (f *Formula) Attempt(describe func(*Formula) Technique) (spent uint64) {
	t, start := describe(f), f.Spent
	if !t.On || f.enough {
		return 0
	}
	p := f.History.progress[t.Name]
	if p.wait > 0 {
		p.wait--
	} else if ticks := f.grant(t); ticks > 0 {
		p = f.apply(t, ticks, p)
	}
	f.History.progress[t.Name] = p
	return f.Spent - start
}

func (f *Formula) grant(t Technique) uint64 {
	each := t.LaterFloor
	if f.History.Runs == 0 {
		each = t.FirstFloor
	}
	floor := uint64(each * float64(len(f.words)-f.Garbage+f.cutWords()+SpareWords))
	return uint64(t.Effort * float64(f.In.SearchTicks+floor))
}

func (f *Formula) apply(t Technique, ticks uint64, p progress) progress {
	start := f.Spent + f.togetherTicks
	defer func() { *t.Ticks += f.Spent + f.togetherTicks - start }() // also if the run ends here
	f.Granted, f.Limit, f.Earnable = ticks, f.Spent+ticks, mostEarned*ticks
	f.progress, f.room = p, f.roomToGrow()
	var useful bool
	f.Scope(func() { useful = t.Apply(f) })
	f.returnTeam()
	f.Propagate()
	f.CollectGarbage()
	p = f.progress
	if useful || !t.BacksOff {
		p.delay /= 2
	} else {
		p.wait, p.delay = p.delay, min(2*p.delay+1, longestDelay)
	}
	return p
}

// VarsInTurn yields each active variable at most once, from where the technique
// last left off, until the budget is spent. Setting up is not charged to it.
func (f *Formula) VarsInTurn() iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		p := &f.progress
		f.Allow(f.Granted)
		for left := f.MaxVar(); left > 0 && f.WithinBudget(); left-- {
			f.Tick(1)
			v := p.next
			if v == 0 || v > f.MaxVar() {
				v = 1
			}
			p.next = v + 1
			if v == f.MaxVar() {
				p.passes++
			}
			if f.Active(v) && !yield(v) {
				return
			}
		}
	}
}

// Passes counts how often the technique in hand has been over all the variables.
func (f *Formula) Passes() int { return f.progress.passes }
