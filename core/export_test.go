package core

// HideClauses keeps the clauses that have been added since the last call from the verifier, as if the solver had made them up.
func (s *Solver) HideClauses() {
	for range s.workers.Load().Formula.GivenFrom(&s.told) {
	}
}
