package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// A variable is defined by its clauses if they contradict each other once it is
// taken out of them, and the core of that refutation serves as a gate (Fleury
// and Biere, "Mining Definitions in Kissat with Kittens", 2023).

const (
	definitionOccurrences = 100
	definitionTicks       = 10_000
)

// findDefinition reports whether it has put a definition's clauses in e.gate.
func (e *eliminator) findDefinition(v cnf.Var) bool {
	if e.occurrences(v) > definitionOccurrences {
		return false
	}
	s := e.emptyMini()
	for i, side := range e.sides {
		for _, c := range side.clauses {
			s.load(c, e.lits(c), v.Pos()^cnf.Lit(i))
		}
	}
	if s.solve(e.ticks+definitionTicks) != unsatisfiable {
		return false
	}
	e.gate = e.gate[:0]
	for _, c := range s.trace() {
		if origin := s.clauses[c].origin; origin != noRef {
			e.gate = append(e.gate, origin)
		}
	}
	return true
}
