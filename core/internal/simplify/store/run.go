package store

import (
	"maps"
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// State is all that lasts from one run to the next.
type State struct {
	Options Options
	Stats   Stats
	History History
	// Longest is the most elements that an array may have; 0 is all that 32 bits allow.
	Longest int64

	postponement *postponement
}

// History is what one run leaves for the next, in the result's numbering.
type History struct {
	Runs int // without partial ones
	// Partial says that the last run has simplified only the regions. The next does the rest, with the same effort.
	Partial     bool
	searchTicks uint64              // of the last run
	Bound       int                 // clauses that an elimination may add
	Subsumed    int                 // clauses that an unfinished pass of subsumption has covered
	mostRegions int                 // that the formula may still cut into; 0 is no bound
	searched    uint64              // ticks, before all runs so far
	paidSteps   uint64              // of the proof, that those ticks have paid for
	clauses     int                 // in the last result
	due         []VarFlags          // by variable; never changed in place
	progress    map[string]progress // by technique
}

// Run lets schedule load a formula and simplify it, and builds the result. Once
// Pace has returned false, it returns nil and only the statistics have changed.
func (s *State) Run(in Input, schedule func(*Formula)) (result *Result) {
	if s.postponement != nil && !s.postponement.resume(&in) {
		return postponedResult()
	}
	s.postponement = nil
	searched := in.SearchTicks
	if s.History.Partial {
		in.SearchTicks = s.History.searchTicks
	}
	f := &Formula{In: in, Opts: &s.Options, Stats: &s.Stats, History: s.History}
	f.Budget = budget.New(budget.Terms{Pace: f.pace, Interval: PaceTicks})
	f.Proof.out, f.longest = in.Proof, s.Longest
	f.History.searched += searched
	f.History.progress = map[string]progress{}
	maps.Copy(f.History.progress, s.History.progress)
	defer f.release()
	ending := budget.Run(func() {
		f.loadVars()
		schedule(f)
		finished := f.result()
		f.remember(finished)
		f.Check()
		result, s.History = finished, f.History
	})
	s.Stats.Runs++
	s.Stats.Ticks += f.Spent + f.proofTicks + f.teamTicks
	switch ending {
	case budget.Refuted:
		result = &Result{Unsat: true}
	case budget.Overflowed:
		result = &Result{TooLarge: true}
	case budget.Postponed:
		result, s.postponement = postponedResult(), f.postponement
	}
	return result
}

func (f *Formula) pace(ticks uint64) bool {
	f.enough = f.enough || f.In.Enough != nil && f.In.Enough()
	return f.In.Pace == nil || f.In.Pace(ticks)
}

// release ends a run, also one that was stopped. A result shares none of this.
func (f *Formula) release() {
	f.releaseFrom(0)
	f.occs.release()
	release(&f.words, &f.Classes.parent)
	release(&f.Counts)
	f.releaseLists()
	if f.cut != nil {
		f.cut.release()
	}
	f.releaseOutgrown()
}

// remember readies the history for the run that follows a result.
func (f *Formula) remember(res *Result) {
	h := &f.History
	if h.Partial, h.searchTicks = res.Partial, f.In.SearchTicks; !res.Partial {
		h.Runs++
	}
	h.clauses = res.Clauses.Len()
	h.due = make([]VarFlags, len(res.Old))
	for v, old := range res.Old {
		f.Tick(1)
		h.due[v] = f.Flags[old] & dueAll
	}
	for name, p := range h.progress {
		next, _ := slices.BinarySearch(res.Old, p.next)
		p.next = cnf.Var(next)
		h.progress[name] = p
	}
}
