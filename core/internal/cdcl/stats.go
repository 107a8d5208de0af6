package cdcl

// Stats are a worker's counters. All fields are uint64, so that they can be
// summed and listed by name.
type Stats struct {
	Conflicts, Decisions, Propagations, Restarts uint64
	// Ticks estimates the cache lines touched; the other two are parts of it.
	Ticks, VivifyTicks, WalkTicks uint64

	LearnedLiterals, Minimized, Shrunk, Units       uint64
	ChronoBacktracks, ReusedLevels, RandomDecisions uint64
	Reductions, Reduced                             uint64
	Switches, Assists, Rephasings, Walks            uint64
	ScoreSwitches                                   uint64
	VivifyTried, VivifyShortened, VivifyImplied     uint64

	// A propagator's implied literals and conflicts, the reasons that it was asked for, its part
	// of Ticks, and the variables that it has hidden.
	PropagatorImplied, PropagatorConflicts, PropagatorReasons, PropagatorTicks, PropagatorHidden uint64

	// Imports come from reports, and DirectImports straight from a worker.
	Imports, DirectImports uint64
	// Each import falls in one of the paper's four cases, or is of no use.
	ImportsAttached, ImportsImplying, ImportsLateTrue, ImportsFalse, ImportsSatisfied uint64
	// ImportsRepeated counts clauses that the worker had, and so did not import.
	ImportsRepeated uint64
	// ImportsTriggering counts reported clauses that still trigger on arrival.
	ImportsTriggering uint64
	// Long imports have three literals or more. They count as used on their
	// first use in conflict analysis.
	LongImports, LongImportsUsed, LongDirectImports, LongDirectImportsUsed uint64
}

// searchTicks returns the ticks of the search proper.
func (s *Stats) searchTicks() uint64 { return s.Ticks - s.VivifyTicks - s.WalkTicks }
