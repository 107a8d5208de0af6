package eliminate

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/subsolver"
)

// A variable is defined by its clauses if they contradict each other once it is
// taken out of them, and the core of that refutation serves as a gate (Fleury
// and Biere, "Mining Definitions in Kissat with Kittens", 2023).

const (
	definitionOccurrences = 100
	definitionTicks       = 10_000
)

// findDefinition reports whether it has put a definition's clauses in e.gate.
func (e *eliminator) findDefinition(v cnf.Var) bool {
	if e.Occurrences(v) > definitionOccurrences {
		return false
	}
	s := e.solver
	s.Reset()
	for i, side := range e.sides {
		for _, c := range side.clauses {
			s.Load(c, e.Lits(c), v.Pos()^cnf.Lit(i))
		}
	}
	if s.Solve(e.Spent+definitionTicks) != subsolver.Unsatisfiable {
		return false
	}
	e.gate = e.gate[:0]
	for _, c := range s.Trace() {
		if origin := s.Origin(c); origin != store.NoRef {
			e.gate = append(e.gate, origin)
		}
	}
	return true
}
