package inprocess

// This file decides when a simplification is due, and how much work it may do.

import "math"

// Progress is how far a worker's search has come.
type Progress struct {
	Conflicts, Ticks uint64 // since the last simplification ended
	AllTicks         uint64 // since the search began
	LearnedWords     int    // the size of its learned clauses
	Workers          int    // that search on this node
	Threads          int    // for which the stage leaves cores to simplification
	RemoteWorkers    int    // that search on others
}

// Never is the wait for a simplification that no number of conflicts makes due.
const Never = math.MaxInt64

// slowConflict is the ticks that count as a conflict toward the next simplification, so that a
// search with slow conflicts does not starve it.
const slowConflict = 20_000

// ConflictsUntilDue returns how many conflicts the worker may search before it has to ask again.
// It returns 0 if a simplification is due.
//
// The interval grows with the number of simplifications. A switch to a new formula costs every
// worker a pass over its clauses, so there is also a least gap in ticks, which the caller may raise.
func (in *Inprocessor) ConflictsUntilDue(p Progress, leastGap float64) uint64 {
	interval := uint64(float64(in.SimplifyInterval*max(in.simplifications, 1)) / in.countedWorkers(p))
	gap := in.SimplifyGap * float64(max(in.Formula.Clauses().Literals(), p.LearnedWords/2))
	conflicts := max(p.Conflicts, p.Ticks/slowConflict)
	switch {
	case in.partial && in.canSimplify():
		return 0
	case !in.SimplifyRepeat || !in.canSimplify():
		return Never
	case conflicts < interval:
		return interval - conflicts
	case float64(p.Ticks) < max(gap, leastGap):
		return Never // The worker asks again at its next exchange.
	}
	return 0
}

func (in *Inprocessor) canSimplify() bool { return in.MayBegin && !in.tooLarge }

// goodGain is the share of the formula that a simplification removes when it does well.
const goodGain = 0.03

// success returns how well the last simplification has done, from 0 to 1.
func (in *Inprocessor) success() float64 { return min(in.gain/goodGain, 1) }

// countedWorkers returns how many workers' search counts toward the next simplification. While
// simplifications do well, all workers count, since one worker's time then speeds all of them
// up. The number falls to 1 with the gain.
func (in *Inprocessor) countedWorkers(p Progress) float64 {
	return 1 + float64(float64(p.Workers+p.RemoteWorkers-1)*in.success())
}

// briefTicks is an amount of work that delays no simplification by much, whatever the formula.
const briefTicks = 4_000_000

// searchTicks returns the amount of search of which each technique's effort is a share. It is
// one worker's ticks, so that results come soon. If those are under briefTicks, the other
// workers' ticks count too, up to that limit. Otherwise the techniques would stop before
// their first success.
func (in *Inprocessor) searchTicks(p Progress) uint64 {
	own := float64(p.Ticks)
	return uint64(in.SimplifyScale * max(own, min(own*in.countedWorkers(p), briefTicks)))
}

// Threads returns how many cores the next stage has to leave to simplification, the lending worker's included.
// The first run needs its team from the start, so the workers that would rest never load the formula as it was given.
func (in *Inprocessor) Threads() int {
	switch {
	case in.Simplifying():
		return in.simplification.threads
	case in.Due && in.simplifications == 0 && !in.partial && in.canSimplify():
		return in.Simplify.Regions(in.Formula.Clauses().Literals(), in.mostThreads())
	}
	return 1
}

// mostThreads returns how many cores a run may take. The others search on, since they may answer before
// the run ends. The first run may take all of its share, and later ones less as the gain falls.
func (in *Inprocessor) mostThreads() int {
	share := in.SimplifyTeam
	if in.simplifications > 0 {
		share *= in.success()
	}
	return max(int(share*float64(in.Cores)), 1)
}
