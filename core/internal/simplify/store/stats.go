package store

// Stats counts what the techniques achieved and what they cost.
type Stats struct {
	Runs  uint64
	Ticks uint64 // all work, loading and building results included
	// Regions counts those that have been simplified side by side.
	Regions uint64
	Fixed   uint64 // units derived, by any technique
	// Propagations counts those of probing, vivification and counting.
	Propagations uint64

	Substituted     uint64 // variables, whichever technique found the equivalence
	SubstituteTicks uint64

	Subsumed     uint64 // clauses, during elimination too
	Strengthened uint64
	SubsumeTicks uint64

	Eliminated       uint64 // variables
	EliminatedByGate uint64 // those of them that a gate defined
	EliminatedByCore uint64 // those that the embedded solver found a definition of
	EliminateTicks   uint64

	Congruent       uint64 // gates whose output was merged or fixed
	CongruenceTicks uint64

	Fraiged              uint64 // signals of a circuit that were merged or fixed
	FraigedByTable       uint64 // those of them that a truth table settled
	FraigedInWindow      uint64 // those that a search of their window settled
	FraigCounterexamples uint64 // patterns that were found to tell two signals apart
	FraigUndecided       uint64 // pairs of signals that were given up
	FraigExhausted       uint64 // cones that were settled by simulating all their patterns
	FraigMiters          uint64 // sweeps of a formula that was taken for a miter
	FraigModels          uint64 // patterns that satisfied the formula
	FraigTicks           uint64

	Failed     uint64 // literals
	ProbeTicks uint64

	Transitive      uint64 // binary clauses removed
	TransitiveTicks uint64

	Vivified    uint64 // clauses shortened
	Implied     uint64 // clauses removed
	VivifyTicks uint64

	Swept      uint64 // units and equivalences
	SweepTicks uint64

	Linear     uint64 // units, equivalences and contradictions from Gaussian elimination
	Solved     uint64 // variables that it removed, with all their constraints
	Linearized uint64 // constraints that became parities, with new variables for their terms
	GaussTicks uint64

	// Refutations by counting: with at-most-one constraints, with those that
	// hold only under a guard, and with at-most-k constraints.
	Unmatched            uint64
	UnmatchedGuarded     uint64
	UnmatchedCardinality uint64
	CountingTicks        uint64

	Factored    uint64 // variables added
	FactorTicks uint64
}
