package simplify

// Stats counts what the techniques achieved and what they cost.
type Stats struct {
	Runs  uint64
	Ticks uint64 // all work, loading and building results included
	Fixed uint64 // units derived, by any technique

	Substituted     uint64 // variables, whichever technique found the equivalence
	SubstituteTicks uint64

	Subsumed     uint64 // clauses, during elimination too
	Strengthened uint64
	SubsumeTicks uint64

	Eliminated       uint64 // variables
	EliminatedByGate uint64 // those of them that a gate defined
	EliminateTicks   uint64
}
